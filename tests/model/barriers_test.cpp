// The model on one queue, against traces whose verdict follows from the specification.
#include "model/examples.hpp"
#include "support/catch.hpp"

namespace model::examples {

TEST_CASE("the model wants a write to be available and visible before a read", "[model]") {
    const auto between = [](const Call& call) {
        return safety({use(buffer, copy_write), call, use(buffer, compute_read)});
    };
    CHECK(between(barrier(buffer, copy_write, compute_read)) == "right");
    CHECK(between(barrier(0, copy_write, compute_read)) == "right");
    CHECK(between({}) == "hazard");
    CHECK(between(barrier(buffer, copy_write.stages_only(), compute_read)) == "hazard");
    CHECK(between(barrier(buffer, copy_write, compute_read.stages_only())) == "hazard");
    CHECK(between(barrier(buffer, {stage::blit, access::transfer_write}, compute_read)) == "hazard");
    CHECK(between(barrier(buffer, copy_write, compute_read, bytes(0, 15))) == "hazard");
    CHECK(between(barrier(other_buffer, copy_write, compute_read)) == "hazard");
}

TEST_CASE("the model takes meta stages and accesses apart", "[model]") {
    const auto between = [](Side from, Side to, Side reader) {
        return safety({use(buffer, copy_write), barrier(buffer, from, to), use(buffer, reader)});
    };
    const Side everything{stage::all_commands, access::memory_read | access::memory_write};
    const Side shader_read{stage::all_graphics, access::shader_read};
    CHECK(between(everything, everything, compute_read) == "right");
    CHECK(between(everything, everything, host_read) == "hazard");
    CHECK(between({stage::all_transfer, access::memory_write}, shader_read, fragment_sampled) == "right");
    CHECK(between(copy_write, shader_read, vertex_uniform) == "hazard");
    CHECK(between(copy_write, shader_read, compute_read) == "hazard");
    CHECK(between({stage::bottom_of_pipe, access::memory_write}, everything, compute_read) == "hazard");
}

TEST_CASE("the model spreads execution scopes along the pipeline, but not access scopes", "[model]") {
    const Side vertex{stage::vertex_shader};
    const Side fragment{stage::fragment_shader};
    CHECK(safety({use(buffer, vertex_uniform), barrier(buffer, fragment, vertex), use(buffer, fragment_write)}) ==
          "right");
    CHECK(safety({use(buffer, fragment_sampled), barrier(buffer, vertex, fragment), use(buffer, fragment_write)}) ==
          "hazard");
    CHECK(safety({use(buffer, copy_write),
                  barrier(buffer, copy_write, {stage::vertex_shader, access::shader_sampled_read}),
                  use(buffer, fragment_sampled)}) == "hazard");
}

TEST_CASE("the model grants visibility by pairs of stage and access", "[model]") {
    const auto then = [](Side reader) {
        return safety({use(buffer, copy_write), barrier(buffer, copy_write, vertex_uniform),
                       barrier(buffer, copy_write, fragment_sampled), use(buffer, reader)});
    };
    CHECK(then(vertex_uniform) == "right");
    CHECK(then({stage::fragment_shader, access::uniform_read}) == "hazard");
}

TEST_CASE("the model chains calls, but not the entries of one call", "[model]") {
    const Barrier flush = entry(buffer, copy_write, {stage::vertex_shader});
    const Barrier show = entry(buffer, {stage::fragment_shader}, compute_read);
    CHECK(safety({use(buffer, copy_write), Call{{flush}}, Call{{show}}, use(buffer, compute_read)}) == "right");
    CHECK(safety({use(buffer, copy_write), Call{{flush, show}}, use(buffer, compute_read)}) == "hazard");
    CHECK(safety({use(buffer, copy_write), Call{{show}}, Call{{flush}}, use(buffer, compute_read)}) == "hazard");
}

TEST_CASE("the model wants both masks between two writes, unless a read came between", "[model]") {
    const Step write = use(buffer, copy_write);
    CHECK(safety({write, barrier(buffer, copy_write, copy_write), write}) == "right");
    CHECK(safety({write, barrier(buffer, copy_write, copy_write.stages_only()), write}) == "hazard");
    const auto after_read = [&](Side last) {
        return safety({write, barrier(buffer, copy_write, compute_read), use(buffer, compute_read),
                       barrier(buffer, compute_read.stages_only(), last.stages_only()), use(buffer, last)});
    };
    CHECK(after_read(copy_write) == "right");
    CHECK(after_read(copy_write | copy_read) == "hazard");
}

TEST_CASE("the model lets no barrier lean on another range's execution dependency", "[model]") {
    CHECK(safety({use(buffer, compute_read), barrier(buffer, {stage::compute_shader}, {stage::copy}, bytes(0, 8)),
                  use(buffer, copy_write)}) == "hazard");
}

TEST_CASE("the model lets unordered writes overlap each other and nothing else", "[model]") {
    const Step atomic = unordered(use(buffer, compute_write | compute_read));
    CHECK(safety({atomic, atomic}) == "right");
    CHECK(safety({atomic, use(buffer, compute_write)}) == "hazard");
    CHECK(safety({use(buffer, copy_write), barrier(buffer, copy_write, compute_write | compute_read), atomic,
                  unordered(use(buffer, fragment_write))}) == "hazard");
    CHECK(safety({unordered(use(buffer, fragment_write)), atomic, barrier(buffer, compute_write, copy_read),
                  use(buffer, copy_read)}) == "hazard");
}

TEST_CASE("the model treats a transition as a read and a write in no stage", "[model]") {
    const Step write = use(image, copy_write);
    const Step sample = use(image, fragment_sampled, {}, read_only);
    const Call right = transition(image, copy_write, fragment_sampled, general, read_only);
    CHECK(safety({write, right, sample}) == "right");
    CHECK(safety({write, transition(image, {stage::copy}, fragment_sampled, general, read_only), sample}) == "hazard");
    CHECK(safety({use(image, compute_read), transition(image, nothing, fragment_sampled, general, read_only)}) ==
          "hazard");

    const Step later_reader = use(image, compute_read, {}, read_only);
    CHECK(safety({write, right, barrier(image, {stage::fragment_shader}, compute_read), later_reader}) == "right");
    CHECK(safety({write, right, barrier(image, copy_write, compute_read), later_reader}) == "hazard");

    const Call dangling = transition(image, nothing, nothing, general, read_only);
    CHECK(safety({dangling, barrier(image, {stage::all_commands}, compute_read), later_reader}) == "right");
    CHECK(safety({dangling, barrier(image, {stage::all_graphics}, compute_read), later_reader}) == "hazard");
}

TEST_CASE("the model refuses a call whose transition depends on another entry", "[model]") {
    Call twice = transition(image, copy_write, copy_write, general, read_only);
    twice.barriers.push_back(transition(image, {stage::all_commands}, copy_write, read_only, general).barriers[0]);
    CHECK(safety({twice}) == "hazard");

    Call leaning = transition(image, {stage::copy}, fragment_sampled, general, read_only);
    leaning.barriers.push_back(entry(0, copy_write, copy_read));
    CHECK(safety({use(image, copy_write), leaning}) == "hazard");
}

TEST_CASE("the model follows layouts and contents for each subresource", "[model]") {
    const Step write = use(image, copy_write);
    const Step sample = use(image, fragment_sampled, {}, read_only);
    const Call dropping = transition(image, copy_write, fragment_sampled, undefined, read_only);
    CHECK(safety({sample}) == "wrong layout");
    CHECK(safety({transition(image, nothing, fragment_sampled, general, read_only, mips(0, 2)), sample}) ==
          "wrong layout");
    CHECK(safety({transition(image, nothing, copy_read, read_only, general)}) == "wrong layout");
    CHECK(safety({write, dropping, sample}) == "lost contents");
    CHECK(safety({write, dropping, discarding(sample)}) == "right");
    CHECK(safety({write, transition(image, nothing, fragment_sampled, undefined, read_only)}) == "hazard");
}

TEST_CASE("the model counts an attachment write to depth as a write to stencil", "[model]") {
    const Side depth_write{stage::late_fragment_tests, access::depth_stencil_attachment_write};
    Trace both = trace({use(depth, depth_write, {{VK_IMAGE_ASPECT_DEPTH_BIT, 0, 1, 0, 1}}),
                        use(depth, copy_read, {{VK_IMAGE_ASPECT_STENCIL_BIT, 0, 1, 0, 1}})});
    CHECK(verdict(check_safety(both)) == "hazard");
    both.device.separate_depth_stencil_access = true;
    CHECK(verdict(check_safety(both)) == "right");
}

TEST_CASE("the model wants a barrier before the host, and none after its submission", "[model]") {
    const Step write = use(buffer, copy_write);
    CHECK(safety({write, use(buffer, host_read)}) == "hazard");
    CHECK(safety({write, barrier(buffer, copy_write, host_read), use(buffer, host_read)}) == "right");
    CHECK(safety({write, barrier(buffer, copy_write, {stage::host}), use(buffer, host_write)}) == "hazard");
    const Call to_host = barrier(buffer, copy_write, host_write);
    CHECK(safety({write, to_host, use(buffer, host_write), Signal{0, 1}, use(buffer, copy_read)}) == "right");
    CHECK(safety({write, to_host, use(buffer, host_write), use(buffer, copy_read)}) == "hazard");
    CHECK(safety({use(buffer, copy_read), use(buffer, host_write)}) == "right");
}

TEST_CASE("the model refuses barriers that break a valid usage rule", "[model]") {
    const Range depth_alone{{VK_IMAGE_ASPECT_DEPTH_BIT, 0, 1, 0, 1}};
    const Range both{{VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT, 0, 1, 0, 1}};
    const std::vector<Call> invalid{
        barrier(buffer, copy_write, {stage::clear, access::transfer_read}),
        barrier(buffer, copy_write, {stage::all_commands, access::host_read}),
        barrier(buffer, {0, access::transfer_write}, copy_read),
        on(compute, barrier(buffer, color_write, copy_read)),
        on(transfer, barrier(buffer, copy_write, compute_read)),
        barrier(buffer, copy_write, copy_read, bytes(0, 0)),
        barrier(buffer, copy_write, copy_read, bytes(8, 9)),
        barrier(buffer, copy_write, copy_read, bytes(16, VK_WHOLE_SIZE)),
        barrier(image, copy_write, copy_read, mips(2, 2)),
        barrier(image, copy_write, copy_read, depth_alone),
        barrier(depth, copy_write, copy_read, depth_alone),
        barrier(99, copy_write, copy_read),
        transition(image, nothing, copy_read, general, undefined),
        transition(image, host_write, copy_read, read_only, general),
        transition(depth, nothing, copy_read, general, read_only, both),
        transition(depth, nothing, copy_read, general, VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_OPTIMAL, both),
        moving(0, 1, barrier(buffer, host_write, nothing)),
        moving(1, 2, barrier(buffer, copy_write, nothing)),
    };
    for (const Call& call : invalid) {
        INFO(print(call.barriers[0]));
        CHECK(safety({call}) == "invalid barrier");
    }
}

TEST_CASE("the model splits a barrier at an event", "[model]") {
    const std::vector<Barrier> info{entry(buffer, copy_write, compute_read)};
    const Step write = use(buffer, copy_write);
    const Step read = use(buffer, compute_read);
    CHECK(safety({write, SetEvent{1, info}, WaitEvent{1, info}, read}) == "right");
    CHECK(safety({write, SetEvent{1, info}, read}) == "hazard");
    CHECK(safety({SetEvent{1, info}, write, WaitEvent{1, info}, read}) == "hazard");
    CHECK(safety({write, WaitEvent{1, info}}) == "event");
    CHECK(safety({write, SetEvent{1, info}, WaitEvent{1, {entry(buffer, copy_write, copy_read)}}}) == "event");
    CHECK(safety({SetEvent{1, {entry(buffer, copy_write, host_read)}}}) == "invalid barrier");
}

TEST_CASE("the model wants an event's wait, reset and next set in order", "[model]") {
    const std::vector<Barrier> info{entry(buffer, copy_write, compute_read)};
    const SetEvent set{1, info};
    const WaitEvent wait{1, info};
    const ResetEvent reset{1, stage::compute_shader};
    CHECK(safety({set, wait, reset, barrier(0, {stage::compute_shader}, {stage::copy}), set}) == "right");
    CHECK(safety({set, wait, reset, Signal{graphics, 1}, HostWait{graphics, 1}, set}) == "right");
    CHECK(safety({set, wait, reset, set}) == "event");
    CHECK(safety({set, wait, set}) == "event");
    CHECK(safety({set, reset}) == "event");
    CHECK(safety({set, wait, ResetEvent{1, stage::copy}}) == "event");
}

}  // namespace model::examples

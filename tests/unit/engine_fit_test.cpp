// What engines do with sluice's objects: key maps with them, log them, move them, and pass them by their bases.
#include <map>
#include <unordered_map>

#include <sluice/explain.hpp>
#include <sluice/fmt.hpp>
#include <sluice/render_pass.hpp>

#include "scene.hpp"

namespace expect {

namespace {

// Every key must be apart from the others, and equal to its copy.
template <class Key>
void check_keys(const std::vector<Key>& keys) {
    std::map<Key, size_t> ordered;
    std::unordered_map<Key, size_t> hashed;
    std::map<size_t, size_t> hashes;
    for (size_t at = 0; at < keys.size(); ++at)
        ordered[keys[at]] = hashed[keys[at]] = hashes[std::hash<Key>{}(keys[at])] = at;
    CHECK(hashes.size() == keys.size());
    for (size_t at = 0; at < keys.size(); ++at) {
        CHECK(ordered.at(keys[at]) == at);
        CHECK(hashed.at(keys[at]) == at);
    }
}

}  // namespace

TEST_CASE_METHOD(Scene, "ids, usages and tickets key ordered and unordered maps") {
    tracker.remove(buffer);
    const sluice::Buffer in_its_place = add(buffer_info());
    const sluice::Queue first = add_queue(0), second = add_queue(1);
    check_keys<sluice::Image>({{}, image, array, depth});
    check_keys<sluice::Buffer>({{}, buffer, in_its_place});
    check_keys<sluice::Set>({{}, tracker.add_set(fragments_sample), tracker.add_set(fragments_sample)});
    check_keys<sluice::Queue>({{}, first, second, sluice::external_queue, sluice::foreign_queue});
    check_keys<sluice::Ticket>({{}, {first, 1}, {first, 2}, {second, 1}, {second, 0}});
    check_keys<sluice::Usage>({compute_writes, compute_writes.discard(), compute_writes.unordered(), compute_reads,
                               compute_reads.in_layout(READ_ONLY), usage::copy_dst, usage::blit_dst});
    CHECK(sluice::Ticket{first, 1} < sluice::Ticket{first, 2});
}

TEST_CASE_METHOD(Scene, "ids print") {
    CHECK(fmt::format("{}, {}, {}", buffer, image, sluice::Image{}) == "buffer #1, image #2, null image");
    CHECK(fmt::format("{}, {}", tracker.add_set(fragments_sample), add_queue(3)) == "set #0, queue #0");
    CHECK(sluice::to_string(sluice::external_queue) + ", " + sluice::to_string(sluice::foreign_queue) ==
          "external queue, foreign queue");
}

TEST_CASE_METHOD(Scene, "code can declare through Uses and flush through Steps, whatever it was given") {
    sluice::Recorder recorder{tracker};
    sluice::Plan plan{tracker};
    for (sluice::Uses* any : std::initializer_list<sluice::Uses*>{&tracker, &recorder, &plan})
        CHECK(any->use(buffer, compute_writes) == Result::ok);
    for (sluice::Steps* steps : std::initializer_list<sluice::Steps*>{&tracker, &recorder})
        CHECK_THAT(steps->flush(), NoBarrier());
    const Only after_write(from(COMPUTE, STORAGE_WRITE).to(COMPUTE, STORAGE_WRITE));
    CHECK_THAT(recorder.commit(), after_write);
    CHECK_THAT(plan.commit()[0], after_write);

    STATIC_REQUIRE(std::is_same_v<sluice::detail::Steps, sluice::Steps>);
    STATIC_REQUIRE(std::is_same_v<decltype(sluice::Config::on_error), sluice::ErrorCallback>);
    STATIC_REQUIRE(std::is_base_of_v<sluice::Semaphores, sluice::Release>);
}

// NOLINTBEGIN(bugprone-use-after-move): that is the subject

TEST_CASE_METHOD(Scene, "a moved-from recorder refuses every call, and its successor keeps the recording") {
    step(buffer, compute_writes);
    sluice::Recorder first{tracker}, second{tracker};
    first.use(buffer, compute_reads);
    if (GENERATE(false, true))
        second = std::move(first);
    else
        second = sluice::Recorder{std::move(first)};

    CHECK(first.use(image, usage::copy_dst) == Result::invalid_id);
    CHECK(first.flush(cmd).result == Result::invalid_id);
    CHECK(first.commit().result == Result::invalid_id);
    CHECK(sluice::Plan{first}.use(image, usage::copy_dst) == Result::invalid_id);
    CHECK(sluice::RenderPassEffect{VkRenderPassCreateInfo{}}.begin(first, {}).result == Result::invalid_id);
    first.reset();
    CHECK_THAT(second.flush(), NoBarrier());
    sluice::Recorder* const both[] = {&second, &first};
    CHECK(refusal(sluice::commit(both).entry.result) == Result::invalid_id);
    CHECK_THAT(second.commit(), Only(from(COMPUTE, STORAGE_WRITE).to(COMPUTE, STORAGE_READ)));

    first = sluice::Recorder{tracker};
    CHECK(first.use(image, usage::copy_dst) == Result::ok);
}

TEST_CASE_METHOD(Scene, "a moved-from plan adds nothing to its successor") {
    sluice::Plan first{tracker};
    first.use(image, usage::copy_dst);
    sluice::Plan second = std::move(first);
    CHECK(first.use(array, usage::copy_dst) == Result::invalid_id);
    first.end_step();
    CHECK(first.commit().empty());
    const auto batches = second.commit();
    REQUIRE(batches.size() == 1);
    CHECK_THAT(batches[0], Only(from(NONE).to(COPY, TRANSFER_WRITE).layouts(UNDEFINED, TRANSFER_DST).mips(0, 1)));
}

TEST_CASE_METHOD(Scene, "a moved-from tracker adds nothing to its successor, whose recorders go on") {
    sluice::Recorder recorder{tracker};
    sluice::Tracker second = std::move(tracker);
    CHECK(tracker.use(image, usage::copy_dst) == Result::invalid_id);
    CHECK(!tracker.add_buffer(handle<VkBuffer>(9), buffer_info()));
    CHECK(tracker.submit().result == Result::invalid_id);
    CHECK(sluice::Explainer{tracker}.result() == Result::invalid_id);
    CHECK_THAT(second.flush(), NoBarrier());

    recorder.use(image, usage::copy_dst);
    CHECK_THAT(recorder.flush(), NoBarrier());
    CHECK_THAT(recorder.commit(), Only(from(NONE).to(COPY, TRANSFER_WRITE).layouts(UNDEFINED, TRANSFER_DST)));
    CHECK(second.layout(image) == TRANSFER_DST);
}

// NOLINTEND(bugprone-use-after-move)

TEST_CASE_METHOD(Scene, "the self-check finds a state that the fast paths would get wrong") {
    namespace detail = sluice::detail;
    step(array, usage::copy_dst, mips(1));
    step(image, fragments_sample);
    static_cast<void>(tracker.alias(buffer, depth));
    detail::Stream& stream = *detail::Internals::stream(tracker);
    const auto slot_of = [&](auto id) -> detail::Slot& { return *stream.slot_of(detail::Ids::raw(id)); };
    REQUIRE(detail::broken_rule(stream) == nullptr);

    const char* expected = "";
    SECTION("an aliased buffer that skips its checks") {
        slot_of(buffer).attention = detail::Slot::Attention::none;
        expected = "needs the full check";
    }
    SECTION("a settled read of an image that has changed since") {
        slot_of(image).whole.state = {};
        expected = "needs no barrier";
    }
    SECTION("a demand that no flush would find") {
        slot_of(depth).whole.pending = detail::DemandId{1};
        expected = "is listed for the flush";
    }
    SECTION("a run map that nothing refers to") {
        slot_of(array).runs = nullptr;
        slot_of(array).has_rows = false;
        expected = "every leaf";
    }
    const char* broken = detail::broken_rule(stream);
    REQUIRE(broken != nullptr);
    CHECK_THAT(broken, ContainsSubstring(expected));
}

}  // namespace expect

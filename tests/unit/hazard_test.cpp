#include <random>

#include "scene.hpp"

namespace expect {

TEST_CASE_METHOD(Scene, "what was never accessed needs no barrier") {
    CHECK_THAT(step(buffer, compute_reads, ByteRange{0, 16}), NoBarrier());
    CHECK_THAT(step(buffer, compute_writes, ByteRange{16, 16}), NoBarrier());
}

TEST_CASE_METHOD(Scene, "a read waits for the last write once") {
    step(buffer, usage::copy_dst);
    CHECK_THAT(step(buffer, compute_reads), Only(from(COPY, TRANSFER_WRITE).to(COMPUTE, STORAGE_READ).bytes(0, 1024)));
    CHECK_THAT(step(buffer, compute_reads), NoBarrier());
}

TEST_CASE_METHOD(Scene, "visibility is kept as pairs, not as two masks") {
    step(buffer, usage::copy_dst);
    step(buffer, usage::uniform(Shader::vertex));
    step(buffer, usage::storage_read(Shader::fragment));
    CHECK_THAT(step(buffer, usage::storage_read(Shader::vertex)),
               Only(from(COPY, TRANSFER_WRITE).to(VERTEX, STORAGE_READ)));
}

TEST_CASE_METHOD(Scene, "a barrier grants every pair of its step's stages and accesses") {
    step(buffer, usage::copy_dst);
    tracker.use(buffer, usage::uniform(Shader::vertex));
    CHECK_THAT(step(buffer, usage::storage_read(Shader::fragment)),
               Only(from(COPY, TRANSFER_WRITE).to(VERTEX | FRAGMENT, UNIFORM | STORAGE_READ)));
    CHECK_THAT(step(buffer, usage::storage_read(Shader::vertex)), NoBarrier());
}

TEST_CASE_METHOD(Scene, "a wide read covers the narrow ones that it stands for") {
    step(buffer, usage::copy_dst);
    step(buffer, sluice::Usage{VK_PIPELINE_STAGE_2_ALL_GRAPHICS_BIT, VK_ACCESS_2_SHADER_READ_BIT});
    CHECK_THAT(step(buffer, usage::storage_read(Shader::vertex)), NoBarrier());
    CHECK_THAT(step(buffer, usage::uniform(Shader::vertex)), Only(from(COPY, TRANSFER_WRITE).to(VERTEX, UNIFORM)));
}

TEST_CASE_METHOD(Scene, "a write after reads waits for all the readers and flushes nothing") {
    step(buffer, usage::copy_dst);
    step(buffer, compute_reads);
    step(buffer, usage::vertex_buffer);
    SECTION("if it only writes") {
        CHECK_THAT(step(buffer, usage::copy_dst), Only(from(COMPUTE | ATTRIBUTES).to(COPY)));
    }
    SECTION("and names its accesses if it also reads") {
        CHECK_THAT(step(buffer, usage::storage_read_write(Shader::fragment)),
                   Only(from(COMPUTE | ATTRIBUTES).to(FRAGMENT, STORAGE_READ | STORAGE_WRITE)));
    }
}

TEST_CASE_METHOD(Scene, "a read in a write's own step is waited for by the next write, and by no reader") {
    tracker.use(buffer, usage::storage_read(Shader::fragment));
    step(buffer, compute_writes);
    SECTION("at once") {
        CHECK_THAT(step(buffer, usage::copy_dst),
                   Only(from(COMPUTE | FRAGMENT, STORAGE_WRITE).to(COPY, TRANSFER_WRITE)));
    }
    SECTION("after another read") {
        CHECK_THAT(step(buffer, usage::copy_src), Only(from(COMPUTE, STORAGE_WRITE).to(COPY, TRANSFER_READ)));
        CHECK_THAT(step(buffer, usage::clear_dst), Only(from(COPY | FRAGMENT).to(CLEAR)));
    }
}

TEST_CASE_METHOD(Scene, "a later reader chains from the destination of a transition") {
    step(image, usage::color_write);
    CHECK_THAT(step(image, fragments_sample),
               Only(from(COLOR_OUT, COLOR_WRITE).to(FRAGMENT, SAMPLED).layouts(COLOR_TARGET, READ_ONLY)));
    CHECK_THAT(step(image, usage::sampled(Shader::compute)), Only(from(FRAGMENT).to(COMPUTE, SAMPLED)));
    CHECK_THAT(step(image, usage::copy_src),
               Only(from(FRAGMENT | COMPUTE).to(COPY, TRANSFER_READ).layouts(READ_ONLY, TRANSFER_SRC)));
}

TEST_CASE_METHOD(Scene, "discard drops the contents only when a transition is due and every use agrees") {
    step(image, compute_writes);
    SECTION("no transition is due") {
        CHECK_THAT(step(image, compute_writes.discard()),
                   Only(from(COMPUTE, STORAGE_WRITE).to(COMPUTE, STORAGE_WRITE).layouts(GENERAL, GENERAL)));
    }
    SECTION("one use keeps the contents") {
        tracker.use(image, usage::copy_dst.discard());
        CHECK_THAT(step(image, usage::blit_dst),
                   Only(from(COMPUTE, STORAGE_WRITE).to(COPY | BLIT, TRANSFER_WRITE).layouts(GENERAL, TRANSFER_DST)));
    }
    SECTION("all discard") {
        CHECK_THAT(step(image, usage::copy_dst.discard()),
                   Only(from(COMPUTE, STORAGE_WRITE).to(COPY, TRANSFER_WRITE).layouts(UNDEFINED, TRANSFER_DST)));
    }
}

TEST_CASE_METHOD(Scene, "unordered writes overlap each other, and nothing else") {
    step(buffer, usage::clear_dst);
    CHECK_THAT(step(buffer, compute_writes.unordered()), Only(from(CLEAR, TRANSFER_WRITE).to(COMPUTE, STORAGE_WRITE)));
    CHECK_THAT(step(buffer, compute_writes.unordered()), NoBarrier());
    CHECK_THAT(step(buffer, usage::storage_write(Shader::fragment).unordered()),
               Only(from(CLEAR, TRANSFER_WRITE).to(FRAGMENT, STORAGE_WRITE)));
    CHECK_THAT(step(buffer, compute_reads), Only(from(COMPUTE | FRAGMENT, STORAGE_WRITE).to(COMPUTE, STORAGE_READ)));
    CHECK_THAT(step(buffer, compute_writes.unordered()), Only(from(COMPUTE).to(COMPUTE)));
}

TEST_CASE_METHOD(Scene, "bits that sluice doesn't know are synchronized every time") {
    constexpr VkFlags64 unknown = VkFlags64{1} << 62;
    step(buffer, usage::copy_dst.unordered());
    SECTION("an access, as a write") {
        CHECK_THAT(step(buffer, sluice::Usage{COMPUTE, unknown}),
                   Only(from(COPY, TRANSFER_WRITE).to(COMPUTE, unknown)));
        CHECK_THAT(step(buffer, compute_reads), Only(from(COMPUTE, unknown).to(COMPUTE, STORAGE_READ)));
    }
    SECTION("an access among unordered writes") {
        step(buffer, usage::clear_dst);
        step(buffer, usage::copy_dst.unordered());
        CHECK_THAT(step(buffer, sluice::Usage{COMPUTE, unknown}.unordered()),
                   Only(from(CLEAR, TRANSFER_WRITE).to(COMPUTE, unknown)));
    }
    SECTION("a stage") {
        for (int twice = 0; twice < 2; ++twice)
            CHECK_THAT(step(buffer, sluice::Usage{unknown, UNIFORM}),
                       Only(from(COPY, TRANSFER_WRITE).to(unknown, UNIFORM)));
    }
}

TEST_CASE_METHOD(Scene, "the host needs a barrier only from a device write, and never is a source") {
    add_queue(0);
    CHECK_THAT(step(buffer, usage::host_write), NoBarrier());
    CHECK_THAT(step(buffer, usage::copy_src), NoBarrier());
    CHECK_THAT(step(buffer, usage::host_write), NoBarrier());
    static_cast<void>(tracker.submit());
    CHECK_THAT(step(buffer, usage::copy_dst), NoBarrier());
    SECTION("reading") {
        CHECK_THAT(step(buffer, usage::host_read), Only(from(COPY, TRANSFER_WRITE).to(HOST, HOST_READ)));
        CHECK_THAT(step(buffer, usage::host_read), NoBarrier());
        CHECK_THAT(step(buffer, usage::copy_dst), Only(from(COPY, TRANSFER_WRITE).to(COPY, TRANSFER_WRITE)));
    }
    SECTION("writing") {
        CHECK_THAT(step(buffer, usage::host_write), Only(from(COPY, TRANSFER_WRITE).to(HOST, HOST_WRITE)));
        static_cast<void>(tracker.submit());
        CHECK_THAT(step(buffer, compute_reads), NoBarrier());
    }
}

TEST_CASE_METHOD(Scene, "a transition for present has no destination, so the next one waits for everything") {
    step(image, usage::color_write);
    CHECK_THAT(step(image, usage::present), Only(from(COLOR_OUT, COLOR_WRITE).to(NONE).layouts(COLOR_TARGET, PRESENT)));
    CHECK_THAT(step(image, usage::present), NoBarrier());
    CHECK_THAT(step(image, usage::color_write),
               Only(from(ALL_COMMANDS).to(COLOR_OUT, COLOR_WRITE).layouts(PRESENT, COLOR_TARGET)));
}

TEST_CASE_METHOD(Scene, "a read that changes nothing still belongs to its step") {
    step(buffer, usage::copy_dst);
    step(buffer, compute_reads);
    tracker.use(buffer, compute_reads);
    CHECK_THAT(step(buffer, usage::storage_write(Shader::fragment), ByteRange{0, 8}),
               Only(from(COMPUTE).to(COMPUTE | FRAGMENT, STORAGE_READ | STORAGE_WRITE)));
}

TEST_CASE_METHOD(Scene, "an assumed state is the source of the next barrier") {
    SECTION("a write") {
        tracker.assume(image, usage::color_write);
        CHECK(tracker.layout(image) == COLOR_TARGET);
        CHECK_THAT(step(image, fragments_sample),
                   Only(from(COLOR_OUT, COLOR_WRITE).to(FRAGMENT, SAMPLED).layouts(COLOR_TARGET, READ_ONLY)));
    }
    SECTION("a read, which other stages chain from") {
        tracker.assume(image, fragments_sample);
        CHECK_THAT(step(image, fragments_sample), NoBarrier());
        CHECK_THAT(step(image, usage::sampled(Shader::vertex)), Only(from(FRAGMENT).to(VERTEX, SAMPLED)));
    }
    SECTION("a read, beside the readers that sluice saw") {
        step(buffer, compute_reads);
        tracker.assume(buffer, usage::vertex_buffer);
        CHECK_THAT(step(buffer, usage::copy_dst), Only(from(COMPUTE | ATTRIBUTES).to(COPY)));
    }
    SECTION("nothing under way") {
        tracker.assume(array, {NONE, NONE, READ_ONLY}, mips(1, 3));
        CHECK_THAT(step(array, fragments_sample),
                   Only(from(NONE).to(FRAGMENT, SAMPLED).layouts(UNDEFINED, READ_ONLY).mips(0, 1)));
    }
}

TEST_CASE_METHOD(Scene, "states survive the renumbering that a great variety of uses brings about") {
    step(image, usage::color_write);
    step(array, usage::copy_dst, mips(2));
    const sluice::Buffer other = add(buffer_info());
    const auto& rules = sluice::detail::Internals::stream(tracker)->engine.rules;
    std::mt19937_64 random{1};
    for (int n = 0; n < 40'000; ++n)
        step(other, sluice::Usage{COMPUTE | (random() % 256) << 48, n % 2 ? UNIFORM : STORAGE_WRITE});
    REQUIRE(rules.generation() > 0);

    CHECK_THAT(step(image, usage::copy_src),
               Only(from(COLOR_OUT, COLOR_WRITE).to(COPY, TRANSFER_READ).layouts(COLOR_TARGET, TRANSFER_SRC)));
    CHECK_THAT(step(array, usage::copy_dst, mips(2)),
               Only(from(COPY, TRANSFER_WRITE).to(COPY, TRANSFER_WRITE).mips(2, 1)));
}

// A step of this size prefetches its slots.
TEST_CASE_METHOD(Scene, "each of thousands of buffers in one step gets its barrier") {
    std::vector<sluice::Buffer> buffers(5000);
    std::vector<VkBuffer> unserved;
    for (sluice::Buffer& each : buffers) {
        each = add(buffer_info());
        unserved.push_back(handle<VkBuffer>(handles));
        tracker.use(each, usage::copy_dst);
    }
    CHECK_THAT(tracker.flush(), NoBarrier());

    for (const sluice::Buffer each : buffers) tracker.use(each, compute_reads);
    const Barrier expected = from(COPY, TRANSFER_WRITE).to(COMPUTE, STORAGE_READ).bytes(0, 1024);
    const sluice::Batch batch = tracker.flush();
    CHECK(batch.buffers.size() == buffers.size());
    for (const VkBufferMemoryBarrier2& barrier : batch.buffers)
        if (expected.is(barrier)) std::erase(unserved, barrier.buffer);
    CHECK(unserved.empty());
}

TEST_CASE_METHOD(Scene, "a usage and its discarding twin in one step keep the contents, in either order") {
    const bool discard_first = GENERATE(false, true);
    constexpr sluice::Usage copy = usage::copy_dst.in_layout(GENERAL);
    step(image, usage::color_write);
    tracker.use(image, discard_first ? copy.discard() : copy);
    CHECK_THAT(step(image, discard_first ? copy : copy.discard()),
               Only(from(COLOR_OUT, COLOR_WRITE).to(COPY, TRANSFER_WRITE).layouts(COLOR_TARGET, GENERAL)));
}

}  // namespace expect

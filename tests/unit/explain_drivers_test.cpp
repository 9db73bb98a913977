#include "explained.hpp"
#include "on_driver.hpp"

namespace expect {

inline Sentences for_drivers_in(const sluice::Frame& frame) {
    Sentences all;
    for (const sluice::Frame::Step& step : frame.steps)
        for (const sluice::Frame::Barrier& barrier : step.barriers)
            for (const std::string& sentence : barrier.for_drivers)
                all.push_back(sentence.substr(0, sentence.find(':')));
    return all;
}

TEST_CASE("the explainer says which bits are there for which drivers, in every way to record") {
    Explained s{Commands::config(), Scene::spelt};
    const auto declare = [&](sluice::Uses& uses, auto end_step) {
        for (const sluice::Usage& each : {usage::vertex_buffer, usage::copy_dst, usage::storage_read(Shader::vertex)}) {
            uses.use(s.grid, each);
            end_step();
        }
    };
    SECTION("the tracker") {
        declare(s.tracker, [&] { s.tracker.flush(s.cmd); });
    }
    SECTION("a recorder") {
        sluice::Recorder recorder{s.tracker};
        declare(recorder, [&] { recorder.flush(s.cmd); });
        static_cast<void>(recorder.commit());
    }
    SECTION("a plan") {
        sluice::Plan plan{s.tracker};
        declare(plan, [&] { plan.end_step(); });
        static_cast<void>(plan.commit());
    }
    const sluice::Frame frame = s.explainer.end_frame();
    CHECK(for_drivers_in(frame) == Sentences{"TRANSFER_WRITE in the destination is for Turnip and v3dv",
                                             "VERTEX_INPUT in the source is for RADV, AMDVLK and ANV",
                                             "ALL_TRANSFER in the source is for ANV, PanVK and v3dv",
                                             "SHADER_READ in the destination is for ANV and v3dv"});
    CHECK_THAT(sluice::to_string(frame),
               ContainsSubstring("AMDVLK and ANV: a narrow vertex input stage isn't waited for"));
}

TEST_CASE("the explainer credits no driver with a bit that was declared, and no use with a driver's bit") {
    Explained s{Commands::config(), Scene::spelt};
    s.pass("copy", s.grid, usage::copy_dst | usage::transfer_dst);
    s.pass("read", s.grid, compute_reads);
    CHECK(for_drivers_in(s.explainer.end_frame()).empty());

    const sluice::Buffer pool = s.add(buffer_info(), "pool");
    s.pass("copy", pool, usage::copy_dst, ByteRange{0, 64});
    s.pass("fill", pool, usage::clear_dst, ByteRange{64, 64});
    s.pass("first", pool, compute_reads, ByteRange{0, 64});
    s.pass("second", pool, compute_reads, ByteRange{64, 64});
    CHECK(reasons_in(s.explainer.end_frame()) == Sentences{"[first] pool: read after write, copy -> first",
                                                           "[second] pool: read after write, fill -> second"});
}

TEST_CASE("the explainer names the driver that a discard kept its layout for, and still knows of the discard") {
    Explained s{{.driver = radv}, Scene::spelt};
    s.pass("draw", s.lit, usage::color_write);
    s.pass("read", s.lit, compute_reads.discard());
    const sluice::Frame frame = s.explainer.end_frame();
    CHECK(for_drivers_in(frame) == Sentences{"the old layout COLOR_ATTACHMENT_OPTIMAL is for RADV"});
    CHECK(std::ranges::count(frame.advice, sluice::Frame::Advice::Kind::undefined_read, &sluice::Frame::Advice::kind) ==
          1);
}

TEST_CASE("the explainer says what a release, an alias and a global barrier have for a driver") {
    Explained s{{.driver = v3dv}, Scene::spelt};
    const sluice::Queue transfer = s.add_queue(1, VK_QUEUE_TRANSFER_BIT), graphics = s.add_queue(0);
    s.tracker.begin(transfer);
    s.step(s.grid, usage::copy_dst);
    static_cast<void>(s.tracker.submit());
    s.tracker.begin(graphics);
    s.step(s.grid, usage::copy_dst);
    static_cast<void>(s.tracker.alias(s.grid, s.lit));
    s.step(s.lit, usage::color_write);
    static_cast<void>(s.tracker.submit());
    const sluice::Frame frame = s.explainer.end_frame();
    const std::string transfers = "ALL_TRANSFER in the source is for ANV, PanVK and v3dv";
    const std::string global = "the global barrier beside the transition is for v3dv";
    CHECK(for_drivers_in(frame) == Sentences{transfers, transfers, global, transfers, global, transfers});
    CHECK_THAT(sluice::to_string(frame), !ContainsSubstring("no declared use needs it"));
}

}  // namespace expect

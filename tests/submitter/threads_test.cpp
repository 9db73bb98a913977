// Seeded programs on six threads: one for each queue, two loaders, and one that submits their uploads. The seed fixes
// what each thread does, and the scheduler how they meet.
#include <algorithm>
#include <array>
#include <random>
#include <sluice/readback.hpp>
#include <sluice/upload.hpp>
#include <thread>

#include "submitter/scene.hpp"
#include "support/seed_factor.hpp"

namespace submitter_test {
namespace {

using mock::Bytes;

constexpr sluice::Usage streamed_as = usage::sampled(Shader::fragment);
constexpr uint32_t streamed_side = 8, streamed_mips = 2, streamed_layers = 2, streamed_bytes = 96, ring_bytes = 64;

class Dice {
public:
    explicit Dice(uint32_t seed) : engine_(seed) {}

    uint32_t below(size_t limit) { return static_cast<uint32_t>(engine_() % limit); }

    /// A start and a length, which half of the time are all.
    std::array<uint32_t, 2> span_of(uint32_t all) {
        const uint32_t first = below(all);
        return below(2) == 0 ? std::array{0U, all} : std::array{first, 1 + below(all - first)};
    }

    Bytes bytes(size_t count) {
        Bytes made(count);
        for (std::byte& each : made) each = static_cast<std::byte>(below(256));
        return made;
    }

private:
    std::mt19937 engine_;
};

/// What one loader alone writes.
struct Streamed {
    mock::Resource &buffer, &image;
    Bytes bytes = buffer.bytes, texels = image.bytes;  ///< What they should come to hold.
};

class Program : public Scene {
public:
    Program(const mock::Device::Options& options, uint32_t seed) : Scene(options), seed_(seed) {}

    void run() {
        std::thread streamer{[this] {
            while (!are_loaded_) send_uploads();
        }};
        std::array loaders{std::thread{[this] { load(0); }}, std::thread{[this] { load(1); }}};
        std::vector<std::thread> renderers;
        for (const Role role : {graphics, compute, transfer}) renderers.emplace_back([this, role] { render(role); });
        for (std::thread& each : loaders) each.join();
        are_loaded_ = true;
        streamer.join();
        for (std::thread& each : renderers) each.join();
        send_uploads();
    }

    /// Whether a readback finds what the loaders wrote last.
    bool reads_back() {
        sluice::Readback readback{tracker, device.copy_config(), down_.buffer, mapping_of(down_)};
        std::vector<std::pair<Bytes, Bytes>> pieces;
        pieces.reserve(streamed_.size() * (1 + streamed_mips * streamed_layers));
        for (const Streamed& each : streamed_) {
            expect(readback.read(each.buffer.buffer, 0, pieces.emplace_back(Bytes(streamed_bytes), each.bytes).first));
            for (uint32_t place = 0; place < streamed_mips * streamed_layers; ++place) {
                const uint32_t mip = place / streamed_layers, side = streamed_side >> mip;
                auto& [found, wanted] = pieces.emplace_back(Bytes(size_t{side} * side), Bytes{});
                for (uint32_t at = 0; at < side * side; ++at)
                    wanted.push_back(each.texels[texel(place, at % side, at / side)]);
                expect(readback.read(each.image.image, {mip, place % streamed_layers}, found));
            }
        }
        Job reading = job(transfer);
        expect(readback.record(reading.recorder, reading.cmd));
        const sluice::Ticket ticket = submit(transfer, {reading}).ticket;
        is_right = is_right && submitter.wait(ticket) == VK_SUCCESS;
        expect(readback.collect(ticket));
        return std::ranges::all_of(pieces, [](const auto& piece) { return piece.first == piece.second; });
    }

    std::atomic<bool> is_right = true;  ///< No call had a result that it shouldn't.
    std::atomic<size_t> refusals = 0, failures = 0, full_rings = 0;

private:
    static sluice::Mapping mapping_of(mock::Resource& ring) { return {ring.bytes.data(), {.coherent = true}}; }
    static size_t texel(size_t place, size_t x, size_t y) { return (place * streamed_side + y) * streamed_side + x; }

    void expect(Result result) {
        if (result != Result::ok) is_right = false;
    }

    /// Any thread that meets a failure mends it.
    sluice::Submitted submit(Role role, const std::vector<sluice::Recorded>& work,
                             const sluice::SubmitOptions& options = {}) {
        for (;;) {
            sluice::Submitted submitted = submitter.submit(queue(role), work, options);
            if (submitted.result != Result::vulkan_error) return submitted;
            ++failures;
            while (submitter.retry() != VK_SUCCESS) {
            }
            submitted.result = Result::ok;
            if (submitted.ticket.queue) return submitted;
        }
    }

    // The threads of the queues

    void add_random_step(Job& to, Role role, Dice& dice) {
        constexpr std::array usages{usage::copy_src,
                                    usage::copy_dst,
                                    usage::storage_read(Shader::compute),
                                    usage::storage_write(Shader::compute),
                                    usage::sampled(Shader::fragment),
                                    usage::storage_write(Shader::fragment)};
        const size_t pick = dice.below(size_t{2} * (3 - role));
        const sluice::Usage as = pick % 2 != 0 && dice.below(2) == 0 ? usages[pick].discard() : usages[pick];
        const mock::Resource& resource = *shared_[dice.below(shared_.size())];
        const auto [first, count] = dice.span_of(resource.image ? 2 : 8);
        const model::Range range =
            resource.image ? model::Range{{0, 0, 1, first, count}} : model::Range{.offset = first, .size = count};
        // A recorder refuses what it has released itself.
        const Result result = to.step(resource, as, range);
        if (result != Result::released) expect(result);
        if (result != Result::ok || seed_ % 2 == 0 || resource.image || dice.below(6) != 0) return;
        expect(to.recorder.release(resource.buffer, submitter.queue(dice.below(3)), {first, count}));
        to.recorder.flush(to.cmd);
    }

    void draw_frame(Dice& dice) {
        const sluice::SwapchainUse target[] = {{window_.image, device.binary_semaphore(window_.facts.handle),
                                                usage::color_write, device.binary_semaphore()}};
        Job frame = job(graphics);
        const Streamed& shown = streamed_[dice.below(streamed_.size())];
        expect(frame.step(dice.below(2) == 0 ? shown.buffer : shown.image, streamed_as));
        expect(frame.step(window_, usage::color_write.discard()));
        expect(frame.step(window_, usage::present));
        expect(submit(graphics, {frame}, {target}).result);
        while (present(window_, target[0].rendered) != VK_SUCCESS) submitter.retry();
    }

    void render(Role role) {
        Dice dice{seed_ * 8 + role};
        for (int round = 0; round < 12; ++round) {
            std::deque<Job> jobs;
            std::vector<sluice::Recorded> work(1 + dice.below(3));
            for (sluice::Recorded& each : work) {
                each = jobs.emplace_back(job(role));
                for (uint32_t steps = 1 + dice.below(3); steps > 0; --steps) add_random_step(jobs.back(), role, dice);
            }
            if (dice.below(12) == 0) device.fail(dice.below(2) == 0 ? "submit" : "end", 1, VK_ERROR_OUT_OF_HOST_MEMORY);
            const sluice::Submitted submitted = submit(role, work);
            const bool meets_release = seed_ % 2 != 0 && submitted.result == Result::released;
            meets_release ? static_cast<void>(++refusals) : expect(submitted.result);
            if (role == graphics) draw_frame(dice);
            if (dice.below(4) == 0 && submitter.wait(submitted.ticket) != VK_SUCCESS) is_right = false;
        }
    }

    // The loaders, and the thread that serves them

    template <class Write>
    void persist(Write write) {
        Result result = write();
        for (; result == Result::staging_full; result = write()) {
            ++full_rings;
            submitter.wait(uploader_.oldest());
            has_uploads_ = true;
            std::this_thread::yield();
        }
        expect(result);
        has_uploads_ = true;
    }

    /// In one of the three ways that suit its size. `where` is what each of them takes before the data.
    template <class Reserve, class... Where>
    void write(Dice& dice, const Bytes& data, Reserve reserve, const Where&... where) {
        uint64_t progress = 0;
        const uint32_t way = data.size() > ring_bytes ? 0 : dice.below(3);
        persist([&] {
            if (way == 0) return uploader_.write_in_parts(where..., data, streamed_as, progress);
            if (way == 1) return uploader_.write(where..., data, streamed_as);
            sluice::Reservation space = reserve();
            std::this_thread::yield();
            std::copy_n(data.begin(), space.bytes().size(), space.bytes().begin());
            return space.finish();
        });
    }

    void write_bytes(Streamed& to, Dice& dice, std::array<uint32_t, 2> range) {
        const Bytes data = dice.bytes(range[1]);
        const sluice::Buffer id = to.buffer.buffer;
        write(
            dice, data,
            [&] {
                return uploader_.reserve(id, {range[0], range[1]}, streamed_as);
            },
            id, range[0]);
        std::ranges::copy(data, &to.bytes[range[0]]);
    }

    void write_texels(Streamed& to, Dice& dice, uint32_t mip, bool is_whole) {
        const auto span_of = [&](uint32_t all) { return is_whole ? std::array{0U, all} : dice.span_of(all); };
        const std::array x = span_of(streamed_side >> mip), y = span_of(streamed_side >> mip),
                         layers = span_of(streamed_layers);
        const sluice::ImageRegion region{mip, layers[0], layers[1], {int(x[0]), int(y[0]), 0}, {x[1], y[1], 1}};
        const sluice::Pitch pitch{x[1] + dice.below(2)};
        const Bytes data = dice.bytes(pitch.row * y[1] * layers[1]);
        const sluice::Image id = to.image.image;
        write(
            dice, data, [&] { return uploader_.reserve(id, region, pitch, streamed_as); }, id, region, pitch);
        for (size_t row = 0; row < size_t{y[1]} * layers[1]; ++row) {
            const size_t place = mip * streamed_layers + layers[0] + row / y[1];
            std::copy_n(&data[row * pitch.row], x[1], &to.texels[texel(place, x[0], y[0] + row % y[1])]);
        }
    }

    void load(uint32_t loader) {
        Dice dice{seed_ * 8 + 3 + loader};
        Streamed& own = streamed_[loader];
        write_bytes(own, dice, {0, streamed_bytes});
        for (uint32_t mip = 0; mip < streamed_mips; ++mip) write_texels(own, dice, mip, true);
        for (int round = 0; round < 12; ++round) {
            dice.below(2) == 0 ? write_bytes(own, dice, dice.span_of(streamed_bytes))
                               : write_texels(own, dice, dice.below(streamed_mips), false);
        }
    }

    void send_uploads() {
        if (!has_uploads_.exchange(false)) return std::this_thread::yield();
        Job batch = job(transfer);
        expect(uploader_.record(batch.recorder, batch.cmd));
        if (!batch.cmd.commands.empty()) expect(submit(transfer, {batch}).result);
    }

    Streamed add_streamed() {
        return {device.add_buffer(tracker, streamed_bytes),
                device.add_image(tracker, streamed_side, streamed_mips, streamed_layers)};
    }

    uint32_t seed_;
    std::array<mock::Resource*, 4> shared_{&device.add_buffer(tracker, 8), &device.add_buffer(tracker, 8),
                                           &device.add_image(tracker, 2, 1, 2), &device.add_image(tracker, 2, 1, 2)};
    mock::Resource& window_ = device.add_image(tracker, 2, 1, 1);
    mock::Resource &up_ = device.add_buffer(tracker, ring_bytes), &down_ = device.add_buffer(tracker, 512);
    std::array<Streamed, 2> streamed_{add_streamed(), add_streamed()};
    sluice::Uploader uploader_{tracker,         device.copy_config(), up_.buffer,
                               mapping_of(up_), queue(graphics),      queue(transfer)};
    std::atomic<bool> has_uploads_ = false, are_loaded_ = false;
};

std::string messages_of(const mock::Device& device) {
    std::string all;
    for (const auto& [result, text] : device.messages) all += text + '\n';
    return all;
}

}  // namespace

TEST_CASE("threads that submit, present and stream at once make a safe trace, and the right bytes", "[threads]") {
    const mock::Device::Options options{GENERATE(true, false), GENERATE(true, false)};
    size_t refusals = 0, failures = 0, full_rings = 0;
    for (uint32_t seed = 0; seed < 12 * seed_factor(); ++seed) {
        Program program{options, seed};
        program.run();
        const bool has_right_bytes = program.reads_back();
        CAPTURE(options.synchronization2, options.has_three_families, seed, messages_of(program.device));
        REQUIRE(program.is_right);
        REQUIRE(program.device.faults() == "");
        REQUIRE(has_right_bytes);
        CHECK(program.device.presents == 12);
        refusals += program.refusals;
        failures += program.failures;
        full_rings += program.full_rings;
    }
    CHECK((refusals > 0) == options.has_three_families);
    CHECK((failures > 0 && full_rings > 0));
}

TEST_CASE("large writes are copied beside the thread that records", "[threads]") {
    constexpr size_t size = 100'000;
    Scene scene{{.has_three_families = false}};
    mock::Resource &ring = scene.device.add_buffer(scene.tracker, 3 * size),
                   &mesh = scene.device.add_buffer(scene.tracker, 8 * size);
    sluice::Uploader uploader{
        scene.tracker, scene.device.copy_config(), ring.buffer, {ring.bytes.data(), {.coherent = true}}};
    const Bytes data = Dice{1}.bytes(8 * size);
    std::atomic<size_t> next = 0, written = 0;
    const auto load = [&] {
        for (size_t part = next++; part < 8; part = next++, ++written) {
            while (uploader.write(mesh.buffer, part * size, std::span{data}.subspan(part * size, size), streamed_as) ==
                   Result::staging_full)
                std::this_thread::yield();
        }
    };
    std::array loaders{std::thread{load}, std::thread{load}};
    for (bool is_last = false; !is_last;) {
        is_last = written == 8;
        mock::CommandBuffer& cmd = scene.device.command_buffer(0);
        uploader.record(cmd);
        scene.submitter.wait(scene.submitter.submit(scene.queue(graphics), {{nullptr, cmd}}).ticket);
    }
    for (std::thread& each : loaders) each.join();
    CHECK(scene.device.messages.empty());
    CHECK((mesh.bytes == data));
}

}  // namespace submitter_test

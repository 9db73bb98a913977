#include "common/radv.hpp"

#include <charconv>
#include <cstdio>
#include <memory>
#include <string_view>

#ifdef __linux__
#include <unistd.h>
#endif

namespace sample {

#ifdef __linux__
std::string standard_error_of(const std::function<void()>& work) {
    const std::unique_ptr<FILE, int (*)(FILE*)> file{std::tmpfile(), std::fclose};
    if (!file) throw std::runtime_error("can't make a temporary file for the driver's dump");
    {
        struct Restore {
            int original = dup(STDERR_FILENO);
            ~Restore() {
                dup2(original, STDERR_FILENO);
                close(original);
            }
        } const restore;
        dup2(fileno(file.get()), STDERR_FILENO);
        work();
    }
    std::string text(static_cast<size_t>(lseek(fileno(file.get()), 0, SEEK_END)), '\0');
    std::rewind(file.get());
    text.resize(std::fread(text.data(), 1, text.size(), file.get()));
    return text;
}
#else
std::string standard_error_of(const std::function<void()>&) { throw Unsupported("Mesa's dumps need Linux"); }
#endif

namespace radv {
namespace {

struct Packet {
    std::string_view name;
    std::vector<uint32_t> words;  // After its header.
};

// Each word starts a line, in hexadecimal. A header's line ends in the packet's name and a colon. The fields' names
// change between releases, so they aren't read.
std::vector<Packet> packets_in(std::string_view dump) {
    std::vector<Packet> packets;
    for (size_t start = 0, end = 0; (end = dump.find('\n', start)) != std::string_view::npos; start = end + 1) {
        const std::string_view line = dump.substr(start, end - start);
        uint32_t word = 0;
        if (std::from_chars(line.data(), line.data() + line.size(), word, 16).ptr != line.data() + 8) continue;
        if (line.ends_with(':') && line[9] != ' ')
            packets.push_back({line.substr(9, line.find_first_of("(:") - 9)});
        else if (!packets.empty())
            packets.back().words.push_back(word);
    }
    return packets;
}

uint32_t if_bit(uint32_t word, int position, Effect effect) { return (word >> position & 1U) != 0 ? effect : 0U; }

uint32_t effects_of_event(uint32_t word) {
    switch (word & 0x3F) {
    case 0x07: return waits_for_compute;                            // CS_PARTIAL_FLUSH
    case 0x0F: return waits_for_vertex;                             // VS_PARTIAL_FLUSH
    case 0x10: return waits_for_vertex | waits_for_pixel;           // PS_PARTIAL_FLUSH
    case 0x14: return waits_for_shaders | flushes_cb | flushes_db;  // CACHE_FLUSH_AND_INV_TS_EVENT
    case 0x2A:                                                      // FLUSH_AND_INV_DB_DATA_TS, by release
    case 0x2B: return waits_for_shaders | flushes_db;
    case 0x2D: return waits_for_shaders | flushes_cb;  // FLUSH_AND_INV_CB_DATA_TS
    case 0x15:                                         // ZPASS_DONE
    case 0x39: return marks;                           // PIXEL_PIPE_STAT_DUMP
    default: return 0;
    }
}

uint32_t effects_of_dma(const Packet& packet) {
    const bool has_bytes = (packet.words.at(5) & 0x3FFFFFF) != 0;
    const bool only_prefetches = (packet.words.at(0) >> 20 & 3) == 2;
    return !has_bytes ? waits_for_dma : only_prefetches ? 0U : works;
}

uint32_t effects_of(const Packet& packet, bool is_gfx9) {
    const auto& [name, words] = packet;
    if (name.starts_with("DRAW") || name.starts_with("DISPATCH")) return works;
    if (name == "DMA_DATA") return effects_of_dma(packet);
    if (name == "PFP_SYNC_ME") return stalls_prefetcher;
    if (name == "EVENT_WRITE") return effects_of_event(words.at(0));
    if (name == "EVENT_WRITE_ZPASS") return marks;
    if (name == "RELEASE_MEM") {
        const uint32_t word = words.at(0);
        // GFX9 can't flush L2 here without VMEM.
        if (is_gfx9) return effects_of_event(word) | if_bit(word, 15, flushes_l2) | if_bit(word, 15, invalidates_vmem);
        return effects_of_event(word) | if_bit(word, 20, flushes_l2) | if_bit(word, 14, invalidates_vmem) |
               if_bit(word, 30, invalidates_smem);
    }
    if (name == "ACQUIRE_MEM") {
        const uint32_t word = words.at(is_gfx9 ? 0 : 6);
        return stalls_prefetcher | if_bit(word, is_gfx9 ? 23 : 14, flushes_l2) |
               if_bit(word, is_gfx9 ? 22 : 8, invalidates_vmem) | if_bit(word, is_gfx9 ? 27 : 7, invalidates_smem);
    }
    return 0;
}

}  // namespace

std::vector<uint32_t> submit(Commands& cmd) {
    const std::string dump = standard_error_of([&] { cmd.finish(); });
    const size_t begin = dump.find("Main IB begin"), end = dump.find("Main IB end");
    if (begin == std::string::npos || begin != dump.rfind("Main IB begin"))
        throw std::runtime_error("the driver didn't dump one command buffer. It takes RADV 26 under cmake/on_mesa");
    // The preamble always has this packet, which grew a word after GFX9.
    const bool is_gfx9 = dump.find("c0055800 ACQUIRE_MEM") != std::string::npos;
    std::vector<uint32_t> all;
    for (const Packet& packet : packets_in(std::string_view{dump}.substr(begin, end - begin))) {
        // GFX9 needs an occlusion event before each of these, which is no mark.
        if (is_gfx9 && packet.name == "RELEASE_MEM" && !all.empty() && all.back() == marks) all.pop_back();
        if (const uint32_t effects = effects_of(packet, is_gfx9)) all.push_back(effects);
    }
    return all;
}

Counts& Counts::operator+=(const Counts& more) {
    stalls += more.stalls;
    flushes += more.flushes;
    l2_flushes += more.l2_flushes;
    passes += more.passes;
    return *this;
}

StepCounter::StepCounter(const Device& device, uint32_t most_steps)
    : queries_{device, vkCreateQueryPool, vkDestroyQueryPool,
               VkQueryPoolCreateInfo{.sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO,
                                     .queryType = VK_QUERY_TYPE_OCCLUSION,
                                     .queryCount = most_steps + 1}},
      capacity_(most_steps + 1) {
    Commands cmd{device};
    reset(cmd);
}

// In a submission of its own, since a reset does flush.
void StepCounter::reset(Commands& cmd) {
    vkCmdResetQueryPool(cmd, queries_, 0, capacity_);
    radv::submit(cmd);
    steps_ = 0;
}

void StepCounter::begin_step(Commands& cmd, const std::function<void()>& record_barriers) {
    if (steps_ == capacity_) throw std::logic_error("the command buffer has more steps than its counter");
    vkCmdBeginQuery(cmd, queries_, steps_, 0);
    record_barriers();
    vkCmdEndQuery(cmd, queries_, steps_++);
}

std::vector<Counts> StepCounter::submit(Commands& cmd) {
    begin_step(cmd, [] {});
    std::vector<Counts> steps;
    bool is_in_barrier = false, has_stalled = false;
    for (const uint32_t effects : radv::submit(cmd)) {
        if ((effects & marks) != 0) is_in_barrier = !is_in_barrier;
        if ((effects & marks) != 0 && is_in_barrier) {
            steps.emplace_back();
            has_stalled = false;  // Some work, such as a small update, shows as no packet of its own.
        }
        if (steps.empty()) continue;
        const auto has = [&](uint32_t any) { return (effects & any) != 0 ? 1U : 0U; };
        steps.back() += {has_stalled ? 0 : has(waits_for_shaders), has(flushes_cb | flushes_db), has(flushes_l2),
                         is_in_barrier ? has(works) : 0};
        has_stalled = (has_stalled || has(waits_for_shaders) != 0) && has(works) == 0;
    }
    if (steps.size() != steps_) throw std::runtime_error("the driver's dump doesn't show where the steps begin");
    reset(cmd);
    return steps;
}

}  // namespace radv
}  // namespace sample

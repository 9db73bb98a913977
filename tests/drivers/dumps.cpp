#include "drivers/dumps.hpp"

#include <zlib.h>

#include <array>
#include <cstdlib>
#include <filesystem>
#include <memory>
#include <sstream>

namespace drivers_test {
namespace {

using Words = std::vector<uint32_t>;

// Keeps the waits between the last two dispatches that it is told of.
struct LastGap {
    void dispatch() {
        closed = std::exchange(open, {});
        ++dispatches;
    }
    Waits result() const {
        if (dispatches < 2) throw std::runtime_error("the driver's dump lacks the dispatches");
        return closed;
    }

    Waits open, closed;
    size_t dispatches = 0;
};

// The command streams in one of Turnip's files, which is a compressed row of sections: a type, a size and the contents.
std::vector<Words> streams_in(const std::filesystem::path& path) {
    enum Section : uint32_t { buffer_address = 3, stream_address = 6, buffer_contents = 12 };
    const std::unique_ptr<gzFile_s, int (*)(gzFile)> file{gzopen(path.c_str(), "rb"), gzclose};
    std::map<uint64_t, Words> buffers;
    std::vector<Words> streams;
    uint64_t address = 0;
    for (std::array<uint32_t, 2> head{}; gzread(file.get(), head.data(), sizeof head) == sizeof head;) {
        Words words((head[1] + 3) / 4);
        gzread(file.get(), words.data(), head[1]);
        if (head[0] == buffer_address || head[0] == stream_address) address = uint64_t{words.at(2)} << 32 | words[0];
        if (head[0] == stream_address) {
            const auto& [start, buffer] = *std::prev(buffers.upper_bound(address));
            const auto first = buffer.begin() + static_cast<ptrdiff_t>((address - start) / 4);
            streams.emplace_back(first, first + words[1]);
        } else if (head[0] == buffer_contents) {
            buffers[address] = std::move(words);
        }
    }
    return streams;
}

void read_packets(const Words& stream, LastGap& gap) {
    constexpr uint32_t exec_cs = 0x33, event_write = 0x46;
    static const std::map<uint32_t, const char*> waits{
        {0x12, "WAIT_MEM_WRITES"}, {0x13, "WAIT_FOR_ME"}, {0x17, "THREAD_CONTROL"}, {0x26, "WAIT_FOR_IDLE"}};
    static const std::map<uint32_t, const char*> events{
        {0x20, "CCU_CLEAN_DEPTH"}, {0x21, "CCU_CLEAN_COLOR"}, {0x31, "CACHE_CLEAN"}};
    // A packet of type 7 has an opcode, and one of type 4 sets registers.
    for (size_t at = 0; at < stream.size(); at += 1 + (stream[at] & (stream[at] >> 28 == 7 ? 0x3FFF : 0x7F))) {
        if (stream[at] >> 28 != 7) continue;
        const uint32_t opcode = stream[at] >> 16 & 0x7F;
        if (opcode == exec_cs) gap.dispatch();
        if (waits.contains(opcode)) gap.open.insert(waits.at(opcode));
        if (opcode == event_write && events.contains(stream.at(at + 1) & 0xFF))
            gap.open.insert(events.at(stream[at + 1] & 0xFF));
    }
}

}  // namespace

Waits submit_on_nvk(Commands& cmd) {
    std::istringstream dump{sample::standard_error_of([&] { cmd.finish(); })};
    LastGap gap;
    for (std::string word; dump >> word;) {
        if (word.find("_SEND_SIGNALING_PCAS") != std::string::npos) gap.dispatch();
        // The second waits too, unlike its twin that ends in NO_WFI.
        if (word.ends_with("_WAIT_FOR_IDLE") || word.ends_with("_INVALIDATE_SHADER_CACHES")) gap.open.insert("idle");
    }
    return gap.result();
}

Waits submit_on_turnip(Commands& cmd) {
    namespace fs = std::filesystem;
    const char* folder = std::getenv("FD_RD_DUMP_PATH");
    if (folder == nullptr) throw std::runtime_error("Turnip dumps nothing. Start the tests with tests/drivers/run");
    for (const fs::directory_entry& old : fs::directory_iterator{folder}) fs::remove(old);
    cmd.finish();
    LastGap gap;
    for (const fs::directory_entry& file : fs::directory_iterator{folder})
        for (const Words& stream : streams_in(file)) read_packets(stream, gap);
    return gap.result();
}

}  // namespace drivers_test

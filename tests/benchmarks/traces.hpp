// Frames of real programs, as workloads. traces/README.md has the format.
#pragma once

#include <fstream>
#include <sstream>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "workloads.hpp"

namespace bench {

inline constexpr const char* trace_names[] = {"angle-threejs", "zink-terrain", "ffmpeg-filters"};

/// One line: its word, and its numbers.
class TraceLine {
public:
    explicit TraceLine(const std::string& text) {
        std::istringstream fields{text.substr(0, text.find('#'))};
        fields >> word;
        for (std::string field; fields >> field;) numbers_.push_back(std::stoull(field, nullptr, 0));
    }

    sluice::Usage usage() const {
        const sluice::Usage made{numbers_.at(0), numbers_.at(1), static_cast<VkImageLayout>(narrow(2))};
        return narrow(3) != 0 ? made.discard() : made;
    }

    Shape shape() const {
        if (word == "buffer") return {.size = numbers_.at(0)};
        const uint32_t format = narrow(1);
        const bool is_depth = format >= VK_FORMAT_D16_UNORM && format <= VK_FORMAT_D32_SFLOAT_S8_UINT;
        return {0, narrow(5), narrow(6), is_depth, is_depth && format >= VK_FORMAT_S8_UINT};
    }

    Use use() const {
        Use made{narrow(0), static_cast<Verb>(narrow(1))};
        const size_t count = numbers_.size();
        if (count > 2) made.part = {narrow(count - 2), narrow(count - 1)};
        if (count > 4) made.mips = {narrow(3), narrow(4)};
        return made;
    }

    uint32_t narrow(size_t at) const { return static_cast<uint32_t>(numbers_.at(at)); }
    size_t size() const { return numbers_.size(); }

    std::string word;

private:
    std::vector<uint64_t> numbers_;
};

inline std::vector<TraceLine> trace_lines(const std::string& name) {
    std::ifstream file{SLUICE_TESTS_DIR "/benchmarks/traces/" + name + ".trace"};
    std::vector<TraceLine> lines;
    for (std::string text; std::getline(file, text);) lines.emplace_back(text);
    if (lines.empty()) throw std::runtime_error{"can't read the trace " + name};
    return lines;
}

/// Its frames follow each other in `Workload::frame`.
struct Trace : Workload {
    explicit Trace(const std::string& its_name) : Workload{.name = its_name, .usages = {}} {
        Step open;
        for (const TraceLine& line : trace_lines(name)) {
            if (line.word == "usage") usages.push_back(line.usage());
            if (line.word == "image" || line.word == "buffer") resources.push_back(line.shape());
            if (line.word == "u") open.push_back(line.use());
            if (line.word == "step") (frame_starts.empty() ? setup : frame).push_back(std::exchange(open, {}));
            if (line.word == "frame") frame_starts.push_back(frame.size());
        }
        if (frame.empty()) throw std::runtime_error{"no frame is in the trace " + name};
    }

    std::vector<size_t> frame_starts;
};

}  // namespace bench

#include "model/safety.hpp"

#include <utility>

#include "model/machine.hpp"
#include "model/print.hpp"

namespace model {

Findings check_safety(const Trace& trace) {
    Machine machine{trace.device};
    for (const Command& command : trace.commands) {
        if (Findings findings = machine.run_next(command); !findings.empty()) {
            return findings;
        }
    }
    return {};
}

Findings Machine::run_next(const Command& command) {
    std::visit([this](const auto& kind) { run(kind); }, command);
    ++command_;
    return std::exchange(findings_, {});
}

void Machine::report(Fault fault, std::string text) {
    // One fault usually shows in every cell of a range.
    if (findings_.empty() || findings_.back().fault != fault) {
        findings_.push_back({fault, command_, std::move(text)});
    }
}

void Machine::report(Fault fault, const Memory& memory, std::size_t cell, const std::string& text) {
    report(fault, print_cell(memory.resource, cell) + ": " + text);
}

void Machine::report_hazard(const Memory& memory, std::size_t cell, const std::string& later,
                            const Operation& earlier) {
    const std::string what = earlier.stage == no_stage ? "transition or transfer"
                             : earlier.writes == 0     ? print_stages(earlier.stage) + " read"
                                                       : print_stages(earlier.stage) + " write";
    report(Fault::hazard, memory, cell,
           later + " races with the " + what + " at [" + std::to_string(earlier.command) + "]");
}

}  // namespace model

// Says which parts of a barrier are there for a driver.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <sluice/sluice.hpp>

namespace sluice::detail::explain {

// "RADV, ANV and AMDVLK"
inline std::string drivers_text(Drivers drivers) {
    constexpr auto names = std::to_array<std::pair<Drivers, std::string_view>>({{driver::radv, "RADV"},
                                                                                {driver::amdvlk, "AMDVLK"},
                                                                                {driver::anv, "ANV"},
                                                                                {driver::arm, "Arm's driver"},
                                                                                {driver::panvk, "PanVK"},
                                                                                {driver::turnip, "Turnip"},
                                                                                {driver::v3dv, "v3dv"},
                                                                                {driver::moltenvk, "MoltenVK"}});
    std::string text;
    for (const auto& [one, name] : names) {
        if (!(drivers & one)) continue;
        drivers &= ~one;
        text.append(text.empty() ? "" : drivers ? ", " : " and ").append(name);
    }
    return text;
}

inline std::string change_text(const Barrier& before, const Barrier& after) {
    if (after.needs_global != before.needs_global) return "the global barrier beside the transition";
    if (after.old_layout != before.old_layout) return "the old layout " + layout_text(after.old_layout);
    if (after.src != before.src)
        return bits_text(after.src.stages & ~before.src.stages, stage_table) + " in the source";
    const Scope added{after.dst.stages & ~before.dst.stages, after.dst.access & ~before.dst.access};
    const std::string bits = !added.access   ? bits_text(added.stages, stage_table)
                             : !added.stages ? bits_text(added.access, access_table)
                                             : scope_text(added);
    return bits + " in the destination";
}

// A sentence for each change that the spelling makes to the barrier.
inline std::vector<std::string> for_drivers(const Spelling& spelling, const Barrier& exact) {
    std::vector<std::string> sentences;
    spelling.apply(exact, [&](const Remedy& remedy, const Barrier& before, const Barrier& after) {
        sentences.push_back(change_text(before, after) + " is for " + drivers_text(spelling.drivers_of(remedy)) + ": " +
                            std::string{remedy.why});
    });
    return sentences;
}

}  // namespace sluice::detail::explain

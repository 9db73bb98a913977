#pragma once

#include <charconv>
#include <cstdlib>
#include <string_view>

#include "support/catch.hpp"

/// Random tests try so many times their usual seeds.
inline std::size_t seed_factor() {
    const char* variable = std::getenv("SLUICE_SEEDS");
    const std::string_view text = variable == nullptr ? "1" : variable;
    std::size_t factor = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), factor);
    if (error != std::errc{} || end != text.data() + text.size() || factor == 0 || factor > 1'000'000) {
        FAIL("SLUICE_SEEDS must be a whole number from 1 to 1000000, not '" << text << "'");
    }
    return factor;
}

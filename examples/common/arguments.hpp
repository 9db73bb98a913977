#pragma once

#include <cstdint>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <variant>

namespace sample {

/// The command line is wrong.
struct BadArgument : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// A whole number between two limits.
struct Number {
    uint32_t* value;
    uint32_t least, most;
};

/// A file that the sample will write. Its folder must exist.
struct OutputFile {
    std::string* path;
};

/// An option, and the variable that holds its default and receives its value.
struct Option {
    std::string_view name;
    std::variant<bool*, std::string*, Number, OutputFile> target;
    std::string_view help;
};

void parse_arguments(std::span<const char* const> arguments, std::span<const Option> options);

/// A line for each option, with its current value as the default.
std::string describe(std::span<const Option> options);

}  // namespace sample

#include "common/arguments.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <filesystem>

namespace sample {
namespace {

void parse(std::string_view name, const Number& number, std::string_view text) {
    uint32_t value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc{} || end != text.data() + text.size() || value < number.least || value > number.most) {
        throw BadArgument(
            fmt::format("{} takes a number from {} to {}, not '{}'", name, number.least, number.most, text));
    }
    *number.value = value;
}

void parse(std::string_view name, const OutputFile& file, std::string_view text) {
    namespace fs = std::filesystem;
    std::error_code unreadable;
    if (text.empty() || text.starts_with("--") || fs::is_directory(text, unreadable)) {
        throw BadArgument(fmt::format("{} takes the name of a file, not '{}'", name, text));
    }
    const fs::path folder = fs::path{text}.parent_path();
    if (!folder.empty() && !fs::is_directory(folder, unreadable)) {
        throw BadArgument(fmt::format("{}: there is no folder '{}'", name, folder.string()));
    }
    *file.path = text;
}

}  // namespace

void parse_arguments(std::span<const char* const> arguments, std::span<const Option> options) {
    for (size_t i = 0; i < arguments.size(); ++i) {
        const std::string_view name = arguments[i];
        const auto option = std::ranges::find(options, name, &Option::name);
        if (option == options.end()) throw BadArgument(fmt::format("unknown option '{}'", name));
        if (const auto* flag = std::get_if<bool*>(&option->target)) {
            **flag = true;
        } else if (++i == arguments.size()) {
            throw BadArgument(fmt::format("{} needs a value", name));
        } else if (const auto* word = std::get_if<std::string*>(&option->target)) {
            **word = arguments[i];
        } else if (const auto* number = std::get_if<Number>(&option->target)) {
            parse(name, *number, arguments[i]);
        } else {
            parse(name, std::get<OutputFile>(option->target), arguments[i]);
        }
    }
}

std::string describe(std::span<const Option> options) {
    std::string text;
    for (const Option& option : options) {
        std::string form{option.name};
        std::string value;
        if (const auto* number = std::get_if<Number>(&option.target)) {
            form += " N";
            value = std::to_string(*number->value);
        } else if (const auto* file = std::get_if<OutputFile>(&option.target)) {
            form += " FILE";
            value = *file->path;
        } else if (std::holds_alternative<std::string*>(option.target)) {
            form += " NAME";
        }
        text += fmt::format("  {:<15} {}{}\n", form, option.help, value.empty() ? "" : " (default " + value + ")");
    }
    return text;
}

}  // namespace sample

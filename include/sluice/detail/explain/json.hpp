// Writes JSON that is safe inside an HTML script element.
#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace sluice::detail::explain {

struct Json {
    std::string text;
};

inline Json json(const Json& value) { return value; }

template <std::integral Number>
Json json(Number value) {
    return {std::to_string(static_cast<std::uint64_t>(value))};
}

template <class Number>
Json json(const std::optional<Number>& value) {
    return value ? json(*value) : Json{"null"};
}

// With no '<' left, no text can end the element or open a comment in it.
inline Json json(std::string_view value) {
    std::string text = "\"";
    for (const char each : value) {
        const auto code = static_cast<unsigned char>(each);
        if (code < 0x20 || each == '"' || each == '\\' || each == '<')
            text.append("\\u00").append(1, "0123456789abcdef"[code / 16]).append(1, "0123456789abcdef"[code % 16]);
        else
            text += each;
    }
    return {text + '"'};
}

template <class... Values>
Json json_tuple(const Values&... values) {
    std::string text;
    ((text.append(text.empty() ? "[" : ",").append(json(values).text)), ...);
    return {text + ']'};
}

template <class Items, class Convert>
Json json_list(const Items& items, Convert convert) {
    std::string text = "[";
    for (const auto& item : items) text.append(text.size() == 1 ? "" : ",").append(json(convert(item)).text);
    return {text + ']'};
}

}  // namespace sluice::detail::explain

#pragma once

#include <cstdint>
#include <string_view>
#include <type_traits>

#include "list.hpp"

namespace sluice::detail {

// Enough of a string to build messages, without the cost of including <string>.
class Text {
public:
    Text() = default;
    Text(const Text& other) { *this += other; }
    Text(Text&&) noexcept = default;
    Text& operator=(Text&&) noexcept = default;

    template <class Chars>
    requires std::is_convertible_v<const Chars&, std::string_view> Text(const Chars& chars) { *this += chars; }

    static Text number(std::uint64_t value, std::uint64_t base = 10) {
        Text text = value < base ? Text{} : number(value / base, base);
        text.chars_.push_back("0123456789abcdef"[value % base]);
        return text;
    }

    bool empty() const { return chars_.empty(); }
    operator std::string_view() const { return {chars_.begin(), chars_.size()}; }

    Text& operator+=(std::string_view more) {
        chars_.reserve(chars_.size() + more.size());
        for (const char each : more) chars_.push_back(each);
        return *this;
    }

    friend Text operator+(Text a, const Text& b) {
        a += b;
        return a;
    }

private:
    List<char> chars_;
};

}  // namespace sluice::detail

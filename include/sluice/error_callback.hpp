#pragma once

#include "detail/base/language.hpp"
#ifdef SLUICE_DETAIL_CPP20

#include <cstddef>
#include <string_view>
#include <type_traits>

#include "result.hpp"

namespace sluice {

/// Holds any copyable function of `(Result, std::string_view)`, or none. It is what `std::function` would be, whose
/// header alone costs more to compile than all of `<sluice/api.hpp>`.
class ErrorCallback {
public:
    ErrorCallback() = default;
    ErrorCallback(std::nullptr_t) {}

    template <class Function>
    requires(!std::is_same_v<Function, ErrorCallback>) && requires(Function function) {
        function(Result::ok, std::string_view{});
    }
    ErrorCallback(Function function) {
        if constexpr (std::is_pointer_v<Function> || !std::is_empty_v<Function>) {
            if constexpr (std::is_constructible_v<bool, Function>)
                if (!static_cast<bool>(function)) return;
        }
        target_ = new Holder<Function>{static_cast<Function&&>(function)};
    }

    ErrorCallback(const ErrorCallback& other) : target_(other ? other.target_->copy() : nullptr) {}
    ErrorCallback(ErrorCallback&& other) noexcept : target_(other.target_) { other.target_ = nullptr; }
    ErrorCallback& operator=(ErrorCallback other) noexcept {
        Target* const taken = other.target_;
        other.target_ = target_;
        target_ = taken;
        return *this;
    }
    ~ErrorCallback() { delete target_; }

    explicit operator bool() const { return target_ != nullptr; }
    void operator()(Result result, std::string_view message) const { target_->call(result, message); }

private:
    struct Target {
        virtual ~Target() = default;
        virtual Target* copy() const = 0;
        virtual void call(Result result, std::string_view message) = 0;
    };

    template <class Function>
    struct Holder final : Target {
        explicit Holder(Function held) : function(static_cast<Function&&>(held)) {}
        Target* copy() const override { return new Holder{function}; }
        void call(Result result, std::string_view message) override { function(result, message); }
        Function function;
    };

    Target* target_ = nullptr;
};

namespace detail {
using sluice::ErrorCallback;  // Programs written for 0.1 name it here.
}

}  // namespace sluice

#endif

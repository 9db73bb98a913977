#pragma once

#include <cstddef>
#include <string_view>
#include <type_traits>

#include "../result.hpp"
#include "list.hpp"

namespace sluice::detail {

// What std::function<void(Result, std::string_view)> would be, without the cost of including <functional>.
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
        target_ = Owned<Target>{new Holder<Function>{static_cast<Function&&>(function)}};
    }

    ErrorCallback(const ErrorCallback& other) : target_(other ? other.target_->copy() : nullptr) {}
    ErrorCallback(ErrorCallback&&) noexcept = default;
    ErrorCallback& operator=(ErrorCallback other) noexcept {
        target_ = static_cast<Owned<Target>&&>(other.target_);
        return *this;
    }

    explicit operator bool() const { return target_.get() != nullptr; }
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

    Owned<Target> target_;
};

}  // namespace sluice::detail

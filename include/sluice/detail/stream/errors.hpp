// The one way out for error messages.
#pragma once

#include <cstdio>
#include <string>
#include <string_view>

#include "../../error_callback.hpp"
#include "../base/compiler.hpp"
#include "../rule/refusal.hpp"

namespace sluice::detail {

// Sends "sluice: can't `action`: `particulars``reason`", and returns the refusal's result.
SLUICE_DETAIL_COLD inline Result send_error(const ErrorCallback& on_error, const Refusal& refusal,
                                            std::string_view action, std::string_view particulars = {}) {
    std::string message = "sluice: can't ";
    message.append(action).append(": ").append(particulars).append(refusal.reason);
    if (on_error)
        on_error(refusal.result, message);
    else
        static_cast<void>(std::fprintf(stderr, "%s\n", message.c_str()));
    return refusal.result;
}

// Its callback has moved with it, so the message goes to standard error.
inline Result refuse_moved_from() {
    return send_error({}, {Result::invalid_id, "it was moved from. Call the one that it was moved to."},
                      "call a tracker, a recorder or a plan");
}

}  // namespace sluice::detail

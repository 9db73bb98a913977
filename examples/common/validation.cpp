#include "common/validation.hpp"

#include <fmt/core.h>

#include <cstdlib>

namespace sample {
namespace {

#ifdef _WIN32
constexpr char path_separator = ';';
void set_variable(const char* name, const std::string& value) { _putenv_s(name, value.c_str()); }
#else
constexpr char path_separator = ':';
void set_variable(const char* name, const std::string& value) { setenv(name, value.c_str(), 1); }
#endif

}  // namespace

std::vector<Message> Validation::take() {
    const std::scoped_lock lock{mutex_};
    return std::exchange(messages_, {});
}

VkDebugUtilsMessengerCreateInfoEXT Validation::messenger_info() {
    const auto receive = [](VkDebugUtilsMessageSeverityFlagBitsEXT, VkDebugUtilsMessageTypeFlagsEXT,
                            const VkDebugUtilsMessengerCallbackDataEXT* data, void* user) -> VkBool32 {
        auto& self = *static_cast<Validation*>(user);
        const std::scoped_lock lock{self.mutex_};
        self.messages_.push_back({data->pMessageIdName != nullptr ? data->pMessageIdName : "", data->pMessage});
        if (self.print) fmt::print(stderr, "validation: {}: {}\n", self.messages_.back().id, data->pMessage);
        return VK_FALSE;
    };
    return {.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
            .messageSeverity =
                VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
            .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
            .pfnUserCallback = receive,
            .pUserData = this};
}

void configure_layers() {
    // The loader ignores VK_ADD_LAYER_PATH where VK_LAYER_PATH is set.
    const char* variable = std::getenv("VK_LAYER_PATH") != nullptr ? "VK_LAYER_PATH" : "VK_ADD_LAYER_PATH";
    const char* given = std::getenv(variable);
    if (given == nullptr) {
        set_variable(variable, SLUICE_LAYER_DIR);
    } else if (!std::string_view{given}.starts_with(SLUICE_LAYER_DIR)) {
        set_variable(variable, fmt::format("{}{}{}", SLUICE_LAYER_DIR, path_separator, given));
    }

    // Without the first, synchronization validation sees no shader access at all.
    set_variable("VK_LAYER_SYNCVAL_SHADER_ACCESSES_HEURISTIC", "1");
    set_variable("VK_LAYER_SYNCVAL_LOAD_OP_AFTER_STORE_OP_VALIDATION", "1");
    // By default the layer falls silent after ten messages of a kind.
    set_variable("VK_LAYER_ENABLE_MESSAGE_LIMIT", "0");
}

}  // namespace sample

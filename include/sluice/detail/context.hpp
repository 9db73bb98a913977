// What a tracker shares with its recorders and plans, and how all of them report a refused call.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdio>
#include <mutex>
#include <string>
#include <utility>

#include "../config.hpp"
#include "names.hpp"
#include "observer.hpp"
#include "refusal.hpp"
#include "registry.hpp"

namespace sluice::detail {

// The part of a resource that a call names. By default, all of it.
struct Part {
    const VkImageSubresourceRange* subresources = nullptr;
    ByteRange bytes = {};
};

// A call, for its error message.
struct Call {
    const char* action;
    const RawId* id = nullptr;
    const Usage* usage = nullptr;
    Part part = {};
};

struct Context {
    explicit Context(Config given) : config(std::move(given)) {}

    Config config;
    Observer* observer = nullptr;
    std::mutex mutex;  // Held while adding, removing and committing.
    Registry registry;

    // Sends the call's one message.
    SLUICE_DETAIL_COLD Result fail(const Refusal& refusal, const Call& call, const std::string& detail = {}) const {
        std::string message = std::string{"sluice: can't "} + call.action;
        if (call.id) message += " " + resource_text(*call.id);
        if (call.part.subresources) message += ", " + range_text(*call.part.subresources) + ",";
        if (call.part.bytes.offset || call.part.bytes.size != VK_WHOLE_SIZE)
            message += ", " + range_text(call.part.bytes) + ",";
        if (call.usage) message += " as " + usage_text(*call.usage);
        message += ": " + detail + refusal.reason;

        if (config.on_error)
            config.on_error(refusal.result, message);
        else
            static_cast<void>(std::fprintf(stderr, "%s\n", message.c_str()));
        return refusal.result;
    }

    std::string resource_text(RawId id) const {
        Description description;
        if (!registry.read(id, description))
            return id ? "resource #" + std::to_string(index_of(id)) : "a null resource";
        const Shape& shape = description.shape;
        const std::string name = registry.name(id);
        const std::string label = name.empty() ? hex_text(shape.handle) : '"' + name + '"';
        const auto counted = [](std::uint64_t count, const char* unit) {
            return std::to_string(count) + unit + (count == 1 ? "" : "s");
        };
        if (!shape.traits.has(Traits::image)) return "buffer " + label + " (" + counted(shape.length, " byte") + ")";
        return "image " + label + " (" + aspects_text(shape.traits.aspects) + ", " +
               counted(shape.traits.mips, " mip") + ", " + counted(shape.length, " layer") + ")";
    }
};

}  // namespace sluice::detail

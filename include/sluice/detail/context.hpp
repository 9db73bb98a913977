// What a tracker shares with its recorders and plans, and how all of them report a refused call.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdio>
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
    std::string_view name = {};  // Of a resource that has no id yet.
};

struct Context {
    explicit Context(Config given) : config(std::move(given)) {}

    Config config;
    Observer* observer = nullptr;
    Mutex mutex;  // Held while adding, removing and committing.
    Registry registry;

    Queue queue_at(QueueIndex index) const { return Ids::make<Queue>(registry.tag() + index); }

    // Sends the call's one message.
    SLUICE_DETAIL_COLD Result fail(const Refusal& refusal, const Call& call, std::string_view detail = {}) const {
        Text message = Text{"sluice: can't "} + call.action;
        if (!call.name.empty()) message += Text{" \""} + call.name + "\"";
        if (call.id) message += " " + resource_text(*call.id);
        if (call.part.subresources) message += ", " + range_text(*call.part.subresources) + ",";
        if (call.part.bytes.offset || call.part.bytes.size != VK_WHOLE_SIZE)
            message += ", " + range_text(call.part.bytes) + ",";
        if (call.usage) message += " as " + usage_text(*call.usage);
        message += Text{": "} + detail + refusal.reason;

        const std::string_view line = message;
        if (config.on_error)
            config.on_error(refusal.result, line);
        else
            static_cast<void>(std::fprintf(stderr, "%.*s\n", static_cast<int>(line.size()), line.data()));
        return refusal.result;
    }

    Text resource_text(RawId id) const {
        Description description;
        if (!registry.read(id, description)) return id ? "resource #" + Text::number(index_of(id)) : "a null resource";
        const Shape& shape = description.shape;
        const Text name = registry.name(id);
        const Text label = name.empty() ? hex_text(shape.handle) : "\"" + name + "\"";
        const auto counted = [](std::uint64_t count, const char* unit) {
            return Text::number(count) + unit + (count == 1 ? "" : "s");
        };
        if (!shape.traits.has(Traits::image)) return "buffer " + label + " (" + counted(shape.length, " byte") + ")";
        return "image " + label + " (" + aspects_text(shape.traits.aspects) + ", " +
               counted(shape.traits.mips, " mip") + ", " + counted(shape.length, " layer") + ")";
    }
};

}  // namespace sluice::detail

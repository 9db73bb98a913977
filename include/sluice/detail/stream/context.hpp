// What a tracker shares with its recorders and plans, and how all of them report a refused call.
#pragma once

#include <vulkan/vulkan_core.h>

#include <mutex>
#include <string>
#include <string_view>
#include <utility>

#include "../../api/calls.hpp"
#include "../../config.hpp"
#include "../rule/refusal.hpp"
#include "errors.hpp"
#include "names.hpp"
#include "observer.hpp"
#include "queue_directory.hpp"
#include "registry.hpp"
#include "set_table.hpp"

namespace sluice::detail {

// A call, for its error message.
struct Call {
    const char* action;
    const ResourceId* id = nullptr;
    const Usage* usage = nullptr;
    Part part = {};
    std::string_view name = {};  // Of a resource that has no id yet.
    SetId set{};
    bool attaches = false;  // The usage has the layout that a pass names.
};

struct Context {
    explicit Context(Config given) : config(std::move(given)) {}

    Config config;
    Observer* observer = nullptr;
    std::mutex commit_mutex;     // Held while committing to the tracker, and while adding a queue.
    std::mutex resources_mutex;  // Held while the registry changes, and for any look at the sets.
    Registry registry;
    SetTable sets{registry.tag()};
    QueueDirectory queues{registry.tag()};

    // Sends the call's one message.
    SLUICE_DETAIL_COLD Result fail(const Refusal& refusal, const Call& call, std::string_view particulars = {}) const {
        std::string action = call.action;
        if (!call.name.empty()) action.append(" \"").append(call.name).append("\"");
        if (call.id) action += " " + resource_text(*call.id);
        if (call.part.subresources) action += ", " + range_text(*call.part.subresources) + ",";
        if (call.part.bytes.offset || call.part.bytes.size != VK_WHOLE_SIZE)
            action += ", " + range_text(call.part.bytes) + ",";
        if (call.usage) action += " as " + usage_text(*call.usage);
        return send_error(config.on_error, refusal.reason ? refusal : why_unknown(call), action, particulars);
    }

    Refusal why_unknown(const Call& call) const {
        const std::uint64_t id = call.id ? std::uint64_t{*call.id} : std::uint64_t{call.set};
        return {Result::invalid_id, !id ? "its id is null. Check that it was added, and that the call wasn't refused."
                                    : registry.has_given(id)
                                        ? "it was removed. Drop its id, or add it again."
                                        : "its id is another tracker's. Use the id that this tracker gave."};
    }

    std::string resource_text(ResourceId id) const {
        Description description;
        if (!registry.read(id, description))
            return id ? "resource #" + std::to_string(index_of(id)) : "a null resource";
        const Shape& shape = description.shape;
        const std::string name = registry.name(id);
        const std::string label = name.empty() ? hex_text(shape.handle) : "\"" + name + "\"";
        const auto counted = [](std::uint64_t count, const char* unit) {
            return std::to_string(count) + unit + (count == 1 ? "" : "s");
        };
        if (!shape.traits.has(Traits::image)) return "buffer " + label + " (" + counted(shape.length, " byte") + ")";
        return "image " + label + " (" + aspects_text(shape.traits.aspects) + ", " +
               counted(shape.traits.mips, " mip") + ", " + counted(shape.length, " layer") + ")";
    }
};

}  // namespace sluice::detail

#include "model/print.hpp"

#include <bit>
#include <map>

namespace model {
namespace {

using std::to_string;

template <class Facts>
std::string print_mask(std::uint64_t mask, const Facts& facts) {
    std::string text;
    for (const std::uint64_t bit : bits_of(mask)) {
        std::string name = "bit" + to_string(std::countr_zero(bit));
        for (const auto& fact : facts) {
            name = fact.bit == bit ? std::string{fact.name} : name;
        }
        text += (text.empty() ? "" : "|") + name;
    }
    return text.empty() ? "NONE" : text;
}

template <class Count>
std::string print_span(const char* what, Count first, Count count) {
    const bool to_the_end = count == static_cast<Count>(~Count{0});
    if (first == 0 && to_the_end) {
        return "";
    }
    return what + to_string(first) + "+" + (to_the_end ? "rest" : to_string(count));
}

std::string name(Handle handle) { return handle == 0 ? "global" : "#" + to_string(handle); }

std::string on(std::size_t queue) { return "q" + to_string(queue) + " "; }

template <class Item>
std::string lines(const std::vector<Item>& items) {
    std::string text;
    for (const Item& item : items) {
        text += "\n        " + print(item);
    }
    return text;
}

struct CommandPrinter {
    std::string operator()(const Resource& resource) const {
        const std::string shape =
            resource.is_image() ? " image, aspects " + to_string(resource.aspects) + ", " + to_string(resource.mips) +
                                      " mips, " + to_string(resource.layers) + " layers, " + print(resource.layout)
                                : " buffer of " + to_string(resource.bytes);
        return "create " + name(resource.handle) + shape + (resource.concurrent ? ", concurrent" : "");
    }
    std::string operator()(const Step& step) const { return on(step.queue) + "step" + lines(step.accesses); }
    std::string operator()(const Call& call) const { return on(call.queue) + "barrier" + lines(call.barriers); }
    std::string operator()(const Outside& outside) const {
        return on(outside.queue) + "outside: " + print(outside.access) +
               (outside.owner == VK_QUEUE_FAMILY_IGNORED ? "" : ", by an external family");
    }
    std::string operator()(const Signal& signal) const {
        return on(signal.queue) + "signal " + to_string(signal.value) + " after " + print_stages(signal.stages);
    }
    std::string operator()(const Wait& wait) const {
        return on(wait.queue) + "wait for " + on(wait.timeline) + to_string(wait.value) + " before " +
               print_stages(wait.stages);
    }
    std::string operator()(const HostWait& wait) const {
        return "host wait for " + on(wait.timeline) + to_string(wait.value);
    }
    std::string operator()(const HostTouch& touch) const {
        return "host touches " + name(touch.handle) + print(touch.range) + ": " + print_accesses(touch.accesses);
    }
    std::string operator()(const AcquireImage& acquire) const {
        return on(acquire.queue) + "acquire " + name(acquire.handle) + " before " + print_stages(acquire.stages);
    }
    std::string operator()(const Present& present) const {
        return on(present.queue) + "present " + name(present.handle);
    }
    std::string operator()(const Alias& alias) const {
        return "memory of " + name(alias.from) + " goes to " + name(alias.to);
    }
    std::string operator()(const SetEvent& set) const {
        return on(set.queue) + "set event " + to_string(set.event) + lines(set.barriers);
    }
    std::string operator()(const WaitEvent& wait) const {
        return on(wait.queue) + "wait for event " + to_string(wait.event) + lines(wait.barriers);
    }
    std::string operator()(const ResetEvent& reset) const {
        return on(reset.queue) + "reset event " + to_string(reset.event) + " after " + print_stages(reset.stages);
    }
};

}  // namespace

std::string_view name_of(Fault fault) {
    switch (fault) {
    case Fault::hazard: return "hazard";
    case Fault::wrong_layout: return "wrong layout";
    case Fault::lost_contents: return "lost contents";
    case Fault::invalid_barrier: return "invalid barrier";
    case Fault::ownership: return "ownership";
    case Fault::semaphore: return "semaphore";
    case Fault::event: return "event";
    case Fault::needless_barrier: return "needless barrier";
    case Fault::needless_bit: return "needless bit";
    case Fault::needless_transition: return "needless transition";
    case Fault::outside_step: return "outside step";
    case Fault::missed_credit: return "missed credit";
    case Fault::mergeable: return "mergeable";
    case Fault::needless_wait: return "needless wait";
    }
    return {};
}

std::string print_stages(Stages stages) { return print_mask(stages, stage_facts); }

std::string print_accesses(Accesses accesses) { return print_mask(accesses, access_facts); }

std::string print(VkImageLayout layout) {
    static const std::map<VkImageLayout, const char*> names{
        {VK_IMAGE_LAYOUT_UNDEFINED, "UNDEFINED"},
        {VK_IMAGE_LAYOUT_GENERAL, "GENERAL"},
        {VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL, "COLOR_ATTACHMENT"},
        {VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL, "DEPTH_STENCIL_ATTACHMENT"},
        {VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL, "DEPTH_STENCIL_READ_ONLY"},
        {VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL, "SHADER_READ_ONLY"},
        {VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, "TRANSFER_SRC"},
        {VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, "TRANSFER_DST"},
        {VK_IMAGE_LAYOUT_PREINITIALIZED, "PREINITIALIZED"},
        {VK_IMAGE_LAYOUT_PRESENT_SRC_KHR, "PRESENT_SRC"}};
    const auto found = names.find(layout);
    return found == names.end() ? "layout " + to_string(layout) : found->second;
}

std::string print(const Range& range) {
    const VkImageSubresourceRange& part = range.image;
    return (part.aspectMask == 0 ? "" : " aspects " + to_string(part.aspectMask)) +
           print_span(" mips ", part.baseMipLevel, part.levelCount) +
           print_span(" layers ", part.baseArrayLayer, part.layerCount) +
           print_span(" bytes ", range.offset, range.size);
}

std::string print(const Access& access) {
    return name(access.handle) + print(access.range) + ": " + print_stages(access.stages) + "/" +
           print_accesses(access.accesses) +
           (access.layout == VK_IMAGE_LAYOUT_UNDEFINED ? "" : " in " + print(access.layout)) +
           (access.discard ? ", discard" : "") + (access.unordered ? ", unordered" : "");
}

std::string print(const Barrier& barrier) {
    std::string text = name(barrier.handle) + print(barrier.range) + ": " + print_stages(barrier.src_stages) + "/" +
                       print_accesses(barrier.src_accesses) + " -> " + print_stages(barrier.dst_stages) + "/" +
                       print_accesses(barrier.dst_accesses);
    if (barrier.transitions()) {
        text += ", " + print(barrier.old_layout) + " -> " + print(barrier.new_layout);
    }
    if (barrier.transfers()) {
        text += ", family " + to_string(static_cast<int>(barrier.src_family)) + " -> " +
                to_string(static_cast<int>(barrier.dst_family));
    }
    return text;
}

std::string print(const Trace& trace) {
    std::string text;
    for (std::size_t i = 0; i < trace.commands.size(); ++i) {
        text += "[" + to_string(i) + "] " + std::visit(CommandPrinter{}, trace.commands[i]) + "\n";
    }
    return text;
}

std::string print(const Findings& findings) {
    std::string text;
    for (const Finding& finding : findings) {
        text +=
            std::string{name_of(finding.fault)} + " at [" + to_string(finding.command) + "]: " + finding.text + "\n";
    }
    return text;
}

std::string print_cell(const Resource& resource, std::size_t cell) {
    return name(resource.handle) + print(resource.range_of(cell));
}

}  // namespace model

// The three things that the hazard rule works with: the state of a range, a step's demand on it, and a barrier. Each is
// interned, so the rest of the library handles small numbers, and none has padding.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <bit>
#include <cstdint>

#include "../../api/front.hpp"
#include "../../resource.hpp"
#include "../vulkan/bits.hpp"
#include "../vulkan/stage_access_set.hpp"

namespace sluice::detail {

enum StateId : std::uint32_t {};
enum DemandId : std::uint32_t {};   // 0 is none.
enum BarrierId : std::uint32_t {};  // 0 is none.

// One of a tracker's queues, or one of the values after them.
enum QueueIndex : std::uint8_t {};
inline constexpr QueueIndex first_queue{0}, external_owner{limits::queues}, foreign_owner{limits::queues + 1};
inline constexpr QueueIndex nobody{limits::queues + 2};

constexpr QueueIndex& operator++(QueueIndex& queue) { return queue = static_cast<QueueIndex>(queue + 1); }

using QueueMask = std::uint8_t;

constexpr QueueMask mask_of(QueueIndex queue) { return static_cast<QueueMask>(1U << queue); }
constexpr QueueMask without(QueueMask queues, QueueIndex queue) {
    return queues & static_cast<QueueMask>(~mask_of(queue));
}
constexpr bool is_outside(QueueIndex queue) { return queue == external_owner || queue == foreign_owner; }

template <class Visit>
void for_each_queue(QueueMask queues, Visit visit) {
    for (unsigned rest = queues; rest; rest &= rest - 1) visit(static_cast<QueueIndex>(std::countr_zero(rest)));
}

// The family of each QueueIndex.
using Families = std::array<std::uint32_t, nobody + 1>;

// What the rule knows of the device.
struct DeviceFacts {
    Families families{};
    Stages stages_apart = 0;  // Waiting for these doesn't wait for DRAW_INDIRECT, on this driver.
};

struct State {
    // What a range is held back for. The rule refuses uses of some of these.
    enum class Hold : std::uint8_t {
        none,
        aliased,
        released,
        stranded,  // Released with ranges whose contents were given up since, so that no acquire can match.
        in_flight,
        attached,
    };
    // How much of its entry a recorder has seen. `closed` ranges end in their own state, whatever came before.
    enum class Phase : std::uint8_t { known, untouched, open, closed };

    Scope write;              // The last write. A transition is a write in its barrier's destination stages.
    Stages step_reads = 0;    // Other stages that read in that write's own step.
    StageAccessSet visible;   // Who sees that write on its queue.
    Scope before;             // While `unordered`: what each write that joins has to wait for,
    StageAccessSet admitted;  // and those that have.
    // On `orderer`, barriers for other bytes have put these stages after all accesses so far. Those that waited for
    // readers also chain from the barriers before the reads, so their destinations see the write.
    Stages ordered = 0;
    StageAccessSet chained;
    std::array<Stages, limits::queues> reads{};  // Since the write, on each queue.

    VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;
    DemandId entry{};  // In a recorder: what must hold before its command buffer.

    QueueIndex writer{};
    QueueMask readers = 0;  // Queues that have used the range since the write, even without a stage.
    QueueIndex last_reader{};
    QueueIndex orderer{};
    QueueIndex owner = nobody;       // The last queue of the owning family to use it. If released: who may acquire it.
    QueueIndex host_mover = nobody;  // The queue whose unfinished submission moves the write to the host.
    Hold hold = Hold::none;
    Phase phase = Phase::known;
    bool dirty = false;  // The device has written, and the host can't see that yet.
    bool unordered = false;
    bool before_is_read = false;
    bool before_is_aliased = false;
    bool host_will_write = false;   // After the submission of `host_mover`, whose end therefore ends this history.
    bool write_is_aliased = false;  // It went through another resource, so only a global barrier makes it available.
    bool inherits_owner = false;    // In a recorder: only the host has used it, so its owner is the target's.
    std::uint8_t unused = 0;

    void forget_order() {
        ordered = 0;
        chained = {};
    }

    bool is_released() const { return hold == Hold::released || hold == Hold::stranded; }
    bool may_refuse() const { return is_released() || hold == Hold::aliased || is_outside(owner); }
};

// The merged uses of one range in one step, or one of the operations that change a state.
struct Demand {
    enum class Kind : std::uint8_t {
        use,
        release,
        assume,
        hand_over,   // Its memory goes to another resource.
        take_over,   // It gets another resource's memory.
        resume,      // It is an attachment of a pass that was suspended.
        leave_pass,  // Like `assume`, for a render pass object. `pairs` are those that its dependencies serve.
        hold,
        attach,
        end_hold,
        strand,
    };

    UsageMask usages = 0;  // Those that it was merged from, if all have numbers.
    Scope scope;           // The destination of its barrier, the host included.
    Scope write;           // The part of the scope that writes on the device.
    Stages reads = 0;      // The device stages that do anything else.
    StageAccessSet pairs;  // What the device stages really do, which may be less than the scope's cross product.

    VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;
    DemandId other_aspect{};  // What it does to the other one of depth and stencil.
    DemandId ahead{};         // In a plan: later uses that may join its barrier.

    std::uint32_t target_family = 0;

    Kind kind = Kind::use;
    QueueIndex target = nobody;  // Of a release.
    std::uint8_t unnamed = 0;    // Aspects that it covers only because they share a layout. They keep their contents.
    bool image = false;
    bool exclusive = false;
    bool discard = false;
    bool unordered = false;
    bool opaque = false;        // It has a bit that sluice doesn't know, so nothing counts as visible to it.
    bool doubts_reads = false;  // Earlier ones may not have happened, so its barrier names its access even after them.
    bool host_writes = false;
    // What follows waits only for this demand's own stages, so earlier accesses must be chained to those.
    bool chains_earlier_readers = false;
    bool given = false;                 // Sets an interned demand that asks for nothing apart from DemandId 0.
    bool names_no_family = false;       // Concurrent, on a device without synchronization2.
    bool defers_flush = false;          // A hand-over that leaves it to later barriers to make the writes available.
    bool ends_with_transition = false;  // Of the pass that is left.
    bool follows_acquire = false;       // A host use that can't join an entry, since that may have to acquire.
    bool rereads_input = false;         // An entry that stands for reads of an input attachment in several steps.
    bool is_followed = false;           // An entry that its command buffer goes on from.
    bool swapchain = false;
    std::uint8_t lone_aspect = 0;  // The one of depth and stencil that descriptors read, if that is all it does.
    std::array<std::uint8_t, 4> unused{};

    Stages device_stages() const { return scope.stages & ~stage::host; }
    Scope device_scope() const {
        return device_stages() ? Scope{device_stages(), scope.access & ~access::host} : Scope{};
    }
    Scope host_scope() const { return {stage::host, scope.access & (access::host | access::memory)}; }
    bool on_host() const { return (scope.stages & stage::host) != 0; }
    bool writes() const { return write.stages != 0; }
    bool only_reads() const { return kind == Kind::use && !writes() && !host_writes; }
    // Meeting it a second time changes nothing.
    bool can_settle() const {
        // A pass looks for its maps among the step's demands.
        constexpr Access in_pass = access::input | access::shading_rate | access::density;
        return only_reads() && !opaque && !on_host() && !chains_earlier_readers && !ahead && !discard &&
               !(scope.access & in_pass);
    }
    bool reads_input() const { return (scope.access & access::input) != 0; }
    bool reads_memory() const { return (device_scope().access & reading_access) != 0; }
    bool discards() const { return discard && !unnamed && layout != layout::any; }

    bool moves_memory() const { return kind == Kind::hand_over || kind == Kind::take_over; }
    bool gives_up_contents() const { return kind == Kind::use ? discards() : kind == Kind::assume || moves_memory(); }

    // Whether a later step with `other` can share this demand's barrier, needing no order against this step.
    bool shares_barrier_with(const Demand& other) const {
        return layout == other.layout && !opaque && !other.opaque &&
               ((only_reads() && other.only_reads()) || (unordered && other.unordered));
    }
};

struct Barrier {
    enum class Kind : std::uint8_t {
        plain,
        release,   // Recorded here, for an acquire that comes later.
        acquire,   // The second half of such a release, which fixed its range and layouts.
        transfer,  // An acquire here, and a release with the source scope on `queue`.
        global,    // A VkMemoryBarrier2.
    };

    Scope src, dst;
    VkImageLayout old_layout = VK_IMAGE_LAYOUT_UNDEFINED, new_layout = VK_IMAGE_LAYOUT_UNDEFINED;
    std::uint32_t src_family = VK_QUEUE_FAMILY_IGNORED, dst_family = VK_QUEUE_FAMILY_IGNORED;
    Kind kind = Kind::plain;
    QueueIndex queue{};
    bool needs_global = false;  // A VkMemoryBarrier2 with the same masks goes with it.

    // What a driver's spelling may need to know.
    std::uint8_t queue_flags = 0;  // Those of GRAPHICS and COMPUTE that its queue is sure to have.
    VkImageLayout discarded_layout = VK_IMAGE_LAYOUT_UNDEFINED;  // The real one, if `old_layout` discards.
    Scope unnamed_write = {};  // The write that it only orders after reads, and so needn't name.

    friend bool operator==(const Barrier&, const Barrier&) = default;

    bool is_plain() const { return kind == Kind::plain && !needs_global; }
    bool changes_owner() const { return src_family != dst_family; }
    bool changes_resource() const { return old_layout != new_layout || changes_owner(); }
};

}  // namespace sluice::detail

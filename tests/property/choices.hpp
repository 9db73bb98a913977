// The resources, usages and ranges that streams are made of.
#pragma once

#include <sluice/sluice.hpp>

#include "property/stream.hpp"

namespace property {

constexpr model::Stages unknown_stage = 1ULL << 60;
constexpr model::Accesses unknown_access = 1ULL << 62;

/// A resource as both sides know it.
struct Subject {
    static constexpr std::uint32_t extent = 16;

    model::Resource model;

    bool plain = false;  ///< A 2D image with one plane, fit for an attachment.
    bool pool = false;
    bool linear = false;
    bool swapchain = false;
    sluice::Image image{};
    sluice::Buffer buffer{};
    unsigned reading_queues = 0;  ///< One bit for each.
    bool used_in_parts = false;
    bool acquired = false;
    bool aliased_away = false;
    bool released = false;  ///< At some time. From then on the driver can't tell whether a use will be refused.

    /// Calls `call(image)` or `call(buffer)`.
    template <class Call>
    auto with_id(Call call) const {
        return model.is_image() ? call(image) : call(buffer);
    }
    /// Calls `call(image, range)` or `call(buffer, range)`.
    template <class Call>
    auto with_range(const model::Range& range, Call call) const {
        VkImageSubresourceRange part = range.image;
        part.aspectMask = part.aspectMask == 0 ? model.aspects : part.aspectMask;
        return model.is_image() ? call(image, part) : call(buffer, sluice::ByteRange{range.offset, range.size});
    }
};

Subject add_subject(sluice::Tracker& tracker, model::Handle handle, unsigned options, Dice& dice);

struct Choice {
    sluice::Usage usage;
    bool catalogued = true;  ///< A raw usage may not suit the resource.
};

Choice choose_usage(const Subject& subject, unsigned options, Dice& dice);
sluice::Usage choose_marks(sluice::Usage usage, unsigned options, Dice& dice);
model::Range choose_range(const Subject& subject, Dice& dice);
model::Range choose_range(const Subject& subject, sluice::Usage usage, Dice& dice);

/// What the usage means to the model. Stages that the queue lacks are left out, as the library promises.
model::Access access_of(const Subject& subject, sluice::Usage usage, model::Range range, unsigned options,
                        VkQueueFlags queue);

}  // namespace property

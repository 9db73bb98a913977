// A use knows a usage by its key, so two usages that differ must never pass for each other.
#include <map>
#include <vector>

#include "scene.hpp"

namespace expect {

TEST_CASE("usages that differ in a stage, an access, a layout or a mark have different keys") {
    using sluice::Usage;
    using sluice::detail::bit, sluice::detail::UsageWords;
    std::vector<Usage> parts{Usage{0, 0}.discard(), Usage{0, 0}.unordered(), UsageWords::doubting_reads({0, 0})};
    for (int n = 0; n < 64; ++n) parts.insert(parts.end(), {Usage{bit(n), 0}, Usage{0, bit(n)}});
    std::vector<VkImageLayout> layouts{VkImageLayout(16), VkImageLayout(17), VkImageLayout(128)};
    for (const auto& row : sluice::detail::layout_table) layouts.push_back(row.layout);

    std::map<uint64_t, Usage> by_key;
    size_t shared = 0;
    for (const Usage& part : parts)
        for (const VkImageLayout layout : layouts)
            for (const Usage& usage : {part.in_layout(layout), (part | compute_reads).in_layout(layout)})
                shared += by_key.emplace(UsageWords::key(usage), usage).first->second == usage ? 0 : 1;
    CHECK(shared == 0);
    CHECK(by_key.size() > parts.size() * layouts.size());
    CHECK(!by_key.contains(sluice::detail::key_of_no_usage));
}

TEST_CASE_METHOD(Scene, "a usage whose key is only a hash doesn't pass for another with that hash") {
    using sluice::detail::UsageWords;
    // The hash takes in the stages and then the accesses, so other accesses can make up for other stages.
    const auto twin_of = [](const sluice::Usage& usage, VkFlags64 stages) {
        const uint64_t gap = sluice::detail::hash_words({usage.stages()}) ^ sluice::detail::hash_words({stages});
        return sluice::Usage{stages, usage.access() ^ gap ^ gap >> 32};
    };
    const sluice::Usage read{VK_PIPELINE_STAGE_2_TRANSFORM_FEEDBACK_BIT_EXT,
                             VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_READ_BIT_EXT};
    const sluice::Usage twin = twin_of(read, COPY);
    REQUIRE(UsageWords::key(twin) == UsageWords::key(read));

    const sluice::Buffer counters = add(buffer_info(1024, ~VkBufferUsageFlags{0}));
    const ByteRange range = GENERATE(ByteRange{}, ByteRange{0, 8});
    step(counters, compute_writes);
    CHECK_THAT(step(counters, read), Only(from(COMPUTE, STORAGE_WRITE).to(read.stages(), read.access())));
    CHECK_THAT(step(counters, read, range), NoBarrier());
    CHECK(refusal(tracker.use(counters, twin, range)) == Result::invalid_usage);
}

}  // namespace expect

// How each format is laid out in a buffer that is copied to or from an image.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <cstdint>

namespace sluice::detail {

struct TexelBlock {
    std::uint8_t size = 0;  // In bytes. 0 means that the format is unknown.
    std::array<std::uint8_t, 3> texels = {1, 1, 1};
    std::array<std::uint8_t, 3> subsampling = {1, 1, 1};  // How much smaller than the image this plane is.
};

// Formats go by number, since older headers lack the names of newer ones.
namespace formats {

struct Run {
    int first, last;
    TexelBlock block;
};

inline constexpr auto runs = std::to_array<Run>({
    {1, 1, {1}},                               // R4G4
    {2, 8, {2}},                               // 16-bit packed
    {9, 15, {1}},                              // R8
    {16, 22, {2}},                             // R8G8
    {23, 36, {3}},                             // R8G8B8
    {37, 69, {4}},                             // R8G8B8A8, A2R10G10B10
    {70, 76, {2}},                             // R16
    {77, 83, {4}},                             // R16G16
    {84, 90, {6}},                             // R16G16B16
    {91, 97, {8}},                             // R16G16B16A16
    {98, 100, {4}},                            // R32
    {101, 103, {8}},                           // R32G32
    {104, 106, {12}},                          // R32G32B32
    {107, 109, {16}},                          // R32G32B32A32
    {110, 112, {8}},                           // R64
    {113, 115, {16}},                          // R64G64
    {116, 118, {24}},                          // R64G64B64
    {119, 121, {32}},                          // R64G64B64A64
    {122, 123, {4}},                           // B10G11R11, E5B9G9R9
    {124, 124, {2}},                           // D16
    {125, 126, {4}},                           // X8_D24, D32
    {127, 127, {1}},                           // S8
    {128, 128, {2}},                           // The depth of D16_S8
    {129, 130, {4}},                           // The depth of D24_S8 and D32_S8
    {131, 134, {8, {4, 4, 1}}},                // BC1
    {135, 138, {16, {4, 4, 1}}},               // BC2, BC3
    {139, 140, {8, {4, 4, 1}}},                // BC4
    {141, 146, {16, {4, 4, 1}}},               // BC5 to BC7
    {147, 150, {8, {4, 4, 1}}},                // ETC2 RGB and RGBA1
    {151, 152, {16, {4, 4, 1}}},               // ETC2 RGBA8
    {153, 154, {8, {4, 4, 1}}},                // EAC R11
    {155, 156, {16, {4, 4, 1}}},               // EAC R11G11
    {1000156000, 1000156001, {4, {2, 1, 1}}},  // G8B8G8R8_422
    {1000156007, 1000156007, {2}},             // R10X6
    {1000156008, 1000156008, {4}},
    {1000156009, 1000156009, {8}},
    {1000156010, 1000156011, {8, {2, 1, 1}}},
    {1000156017, 1000156017, {2}},  // R12X4
    {1000156018, 1000156018, {4}},
    {1000156019, 1000156019, {8}},
    {1000156020, 1000156021, {8, {2, 1, 1}}},
    {1000156027, 1000156028, {8, {2, 1, 1}}},  // G16B16G16R16_422
    {1000340000, 1000340001, {2}},             // A4R4G4B4
    {1000460000, 1000460000, {1}},             // R8_BOOL
    {1000460001, 1000460001, {2}},             // BFLOAT16
    {1000460002, 1000460003, {1}},             // FLOAT8
    {1000464000, 1000464000, {4}},             // R16G16_SFIXED5
    {1000470000, 1000470000, {2}},             // A1B5G5R5
    {1000470001, 1000470001, {1}},             // A8
});

inline constexpr auto astc_2d = std::to_array<std::array<std::uint8_t, 3>>({{4, 4, 1},
                                                                            {5, 4, 1},
                                                                            {5, 5, 1},
                                                                            {6, 5, 1},
                                                                            {6, 6, 1},
                                                                            {8, 5, 1},
                                                                            {8, 6, 1},
                                                                            {8, 8, 1},
                                                                            {10, 5, 1},
                                                                            {10, 6, 1},
                                                                            {10, 8, 1},
                                                                            {10, 10, 1},
                                                                            {12, 10, 1},
                                                                            {12, 12, 1}});
inline constexpr auto astc_3d = std::to_array<std::array<std::uint8_t, 3>>(
    {{3, 3, 3}, {4, 3, 3}, {4, 4, 3}, {4, 4, 4}, {5, 4, 4}, {5, 5, 4}, {5, 5, 5}, {6, 5, 5}, {6, 6, 5}, {6, 6, 6}});

// `kind` counts through 3PLANE_420, 2PLANE_420, 3PLANE_422, 2PLANE_422, 3PLANE_444 and 2PLANE_444.
constexpr TexelBlock plane(unsigned component_size, unsigned kind, VkImageAspectFlags aspect) {
    const auto narrow = [](unsigned value) { return static_cast<std::uint8_t>(value); };
    if (aspect == VK_IMAGE_ASPECT_PLANE_0_BIT) return {narrow(component_size)};
    return {narrow(component_size << kind % 2), {1, 1, 1}, {narrow(kind < 4 ? 2 : 1), narrow(kind < 2 ? 2 : 1), 1}};
}

}  // namespace formats

// `aspect` must be one of the format's.
constexpr TexelBlock texel_block(VkFormat format, VkImageAspectFlags aspect) {
    if (aspect == VK_IMAGE_ASPECT_STENCIL_BIT) return {1};
    const int number = format;
    for (const formats::Run& run : formats::runs)
        if (number >= run.first && number <= run.last) return run.block;

    // The rest come in families with a pattern.
    unsigned nth = 0;
    const auto among = [&](unsigned first, unsigned count) {
        nth = static_cast<unsigned>(number) - first;
        return nth < count;
    };
    if (among(157, 28)) return {16, formats::astc_2d[nth / 2]};
    if (among(1000066000, 14)) return {16, formats::astc_2d[nth]};
    if (among(1000288000, 30)) return {16, formats::astc_3d[nth / 3]};
    if (among(1000054000, 8)) return nth % 2 ? TexelBlock{8, {4, 4, 1}} : TexelBlock{8, {8, 4, 1}};  // PVRTC
    if (among(1000609000, 12)) return {static_cast<std::uint8_t>(2U << nth % 3)};  // R10X6_UINT to R14X2
    if (among(1000156002, 5)) return formats::plane(1, nth, aspect);
    if (among(1000156012, 5) || among(1000156022, 5) || among(1000156029, 5)) return formats::plane(2, nth, aspect);
    if (among(1000330000, 4)) return formats::plane(nth ? 2 : 1, 5, aspect);
    if (among(1000609012, 2)) return formats::plane(2, 2 * nth + 1, aspect);
    return {};
}

}  // namespace sluice::detail

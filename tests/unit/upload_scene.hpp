#pragma once

#include <algorithm>
#include <sluice/readback.hpp>
#include <sluice/text.hpp>
#include <sluice/upload.hpp>

#include "support/catch.hpp"
#include "unit/simulated_device.hpp"

namespace upload_test {

namespace usage = sluice::usage;
using simulated::Aspect;
using simulated::Buffer;
using simulated::Bytes;
using simulated::Image;
using simulated::image_info;
using simulated::noise;
using sluice::ImageRegion;
using sluice::Result;

inline constexpr sluice::Usage sampled = usage::sampled(sluice::Shader::fragment);
inline constexpr sluice::Usage uniform = usage::uniform(sluice::Shader::vertex);
inline constexpr VkFormat rgba = VK_FORMAT_R8G8B8A8_UNORM;
inline constexpr VkImageAspectFlags depth = VK_IMAGE_ASPECT_DEPTH_BIT, stencil = VK_IMAGE_ASPECT_STENCIL_BIT;

/// An uploader and a readback, both on non-coherent staging memory unless told otherwise.
struct Scene : simulated::Device {
    explicit Scene(size_t ring_size = 4096, bool coherent = false, sluice::Config config = {})
        : Device(std::move(config)),
          ring(buffer("upload ring", ring_size, coherent)),
          return_ring(buffer("readback ring", ring_size, coherent)) {}

    /// Records the uploads, and waits for them.
    void land() {
        REQUIRE(uploader.record(cmd()) == Result::ok);
        finish();
    }

    /// Records the readbacks, waits for them and collects them.
    void fetch() {
        REQUIRE(readback.record(cmd()) == Result::ok);
        const sluice::Ticket ticket = submit();
        wait(ticket);
        REQUIRE(readback.collect(ticket) == Result::ok);
    }

    /// Checks the result, and that its one message has this text.
    void refuses(Result result, Result expected, const std::string& text) {
        CHECK(sluice::to_string(result) == sluice::to_string(expected));
        CHECK_THAT(message(), ContainsSubstring(text));
    }

    Buffer &ring, &return_ring;
    sluice::Uploader uploader{tracker, copy_config(), ring.id, ring.mapping()};
    sluice::Readback readback{tracker, copy_config(), return_ring.id, return_ring.mapping()};
};

inline Bytes patched(Bytes bytes, size_t offset, const Bytes& patch) {
    std::ranges::copy(patch, bytes.data() + offset);
    return bytes;
}

/// The same for a rectangle of an image that is `pitch` bytes wide. `offset` and `width` are in bytes too.
inline Bytes patched(Bytes bytes, size_t pitch, size_t offset, size_t width, const Bytes& patch) {
    for (size_t at = 0; at < patch.size(); ++at) bytes.at(offset + at / width * pitch + at % width) = patch[at];
    return bytes;
}

}  // namespace upload_test

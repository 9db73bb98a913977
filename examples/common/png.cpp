#include "common/png.hpp"

#include <fmt/core.h>
#include <zlib.h>

#include <cstdlib>
#include <string_view>

#include "common/file.hpp"

namespace sample {
namespace {

using Bytes = std::vector<uint8_t>;

/// PNG's filter 4: whichever neighbour is nearest to a plane through all three.
int paeth(int left, int up, int corner) {
    const int guess = left + up - corner;
    const int to_left = std::abs(guess - left);
    const int to_up = std::abs(guess - up);
    const int to_corner = std::abs(guess - corner);
    if (to_left <= to_up && to_left <= to_corner) return left;
    return to_up <= to_corner ? up : corner;
}

Bytes filtered_rows(VkExtent2D extent, std::span<const std::byte> rgba) {
    // Coordinates count from 1, and PNG takes row and column 0 as black.
    const auto at = [&](size_t x, size_t y, size_t channel) {
        return x == 0 || y == 0 ? 0 : static_cast<int>(rgba[((y - 1) * extent.width + x - 1) * 4 + channel]);
    };
    Bytes rows;
    for (size_t y = 1; y <= extent.height; ++y) {
        rows.push_back(4);
        for (size_t x = 1; x <= extent.width; ++x) {
            for (size_t c = 0; c < 3; ++c) {
                const int guess = paeth(at(x - 1, y, c), at(x, y - 1, c), at(x - 1, y - 1, c));
                rows.push_back(static_cast<uint8_t>(at(x, y, c) - guess));
            }
        }
    }
    return rows;
}

Bytes compressed(const Bytes& rows) {
    uLongf size = compressBound(rows.size());
    Bytes packed(size);
    if (compress2(packed.data(), &size, rows.data(), rows.size(), Z_BEST_COMPRESSION) != Z_OK) {
        throw std::runtime_error("zlib could not compress the picture");
    }
    packed.resize(size);
    return packed;
}

void append_big_endian(Bytes& bytes, uint32_t value) {
    for (const int shift : {24, 16, 8, 0}) bytes.push_back(static_cast<uint8_t>(value >> shift));
}

void append_chunk(Bytes& file, std::string_view type, const Bytes& data) {
    append_big_endian(file, count(data));
    const size_t start = file.size();
    file.insert(file.end(), type.begin(), type.end());
    file.insert(file.end(), data.begin(), data.end());
    append_big_endian(file, static_cast<uint32_t>(crc32_z(0, &file[start], file.size() - start)));
}

}  // namespace

void write_png(const std::string& path, VkExtent2D extent, std::span<const std::byte> rgba) {
    Bytes header;
    append_big_endian(header, extent.width);
    append_big_endian(header, extent.height);
    header.insert(header.end(), {8, 2, 0, 0, 0});  // 8-bit RGB, not interlaced

    Bytes file{0x89, 'P', 'N', 'G', '\r', '\n', 0x1A, '\n'};
    append_chunk(file, "IHDR", header);
    append_chunk(file, "IDAT", compressed(filtered_rows(extent, rgba)));
    append_chunk(file, "IEND", {});

    write_file(path, std::as_bytes(std::span{file}));
}

}  // namespace sample

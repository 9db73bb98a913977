#include <sluice/copy.hpp>
#include <sluice/submitter.hpp>

extern sluice::Submitter submitter;
extern sluice::CopyConfig config;
extern sluice::Mapping staging_mapping;
extern sluice::Queue graphics, transfer;
extern std::vector<std::byte> texels;

void wait_for_next_frame();
void announce(sluice::Image loaded);
void give_up(sluice::Image failed);
std::vector<sluice::Image> take_announced();
void start_drawing_with(std::span<const sluice::Image> images);
bool decode_into(std::span<std::byte> out, size_t row_pitch);

// The queues that streams run on, and their submissions as a trace has them.
#pragma once

#include "property/rig.hpp"

namespace property {

/// The timeline of queue i has the handle i + 1, and the acquire semaphore of image h has `first_binary` + h.
constexpr std::uint64_t first_binary = 100;

model::Device device_of(unsigned options);

/// None, if the options ask for none.
std::vector<sluice::Queue> add_queues(sluice::Tracker& tracker, const model::Device& device, unsigned options);

std::size_t index_of(sluice::Queue queue, const std::vector<sluice::Queue>& queues);

/// Appends the submission's releases, its waits, its commands and its signal.
void write_submission(Rig& rig, const sluice::Submission& submission, const std::vector<sluice::Queue>& queues,
                      const std::vector<model::Command>& commands, model::Trace& trace);

/// Without synchronization2, a concurrent resource names its own side IGNORED (09049). The model wants the family.
void name_own_family(Rig& rig, model::Call& call, const model::Trace& trace, std::uint32_t family);

}  // namespace property

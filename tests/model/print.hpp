// Traces and findings as text.
#pragma once

#include <string>

#include "model/trace.hpp"

namespace model {

std::string_view name_of(Fault fault);
std::string print_stages(Stages stages);
std::string print_accesses(Accesses accesses);
std::string print(VkImageLayout layout);
std::string print(const Range& range);
std::string print(const Access& access);
std::string print(const Barrier& barrier);
std::string print(const Trace& trace);
std::string print(const Findings& findings);
std::string print_cell(const Resource& resource, std::size_t cell);

}  // namespace model

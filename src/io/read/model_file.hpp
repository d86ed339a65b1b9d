#pragma once

#include "io/read/nl.hpp"

namespace polybb {

// Reads a Minibex or .nl file, the latter with the .col and .row files beside it. Throws InputError.
// `header` and `objective_number` are as for readNl().
ModelBuilder readModelFile(const std::string& path, NlHeader& header, const Watchdog& watchdog = {},
                           std::optional<std::size_t> objective_number = {});

// Intersects the model with the polytope in a cdd or lrs file. Throws InputError.
void addPolytopeFile(ModelBuilder& builder, const std::string& path);

}  // namespace polybb

#pragma once

#include "io/read/nl.hpp"

namespace polybb {

// Reads a Minibex or .nl file, the latter with the .col and .row files beside it. Throws InputError.
// `header` is set for an .nl file.
ModelBuilder readModelFile(const std::string& path, NlHeader& header, const Watchdog& watchdog = {});

// Intersects the model with the polytope in a cdd or lrs file. Throws InputError.
void addPolytopeFile(ModelBuilder& builder, const std::string& path);

}  // namespace polybb

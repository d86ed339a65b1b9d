#pragma once

#include "io/read/model_builder.hpp"

namespace polybb {

// Reads a polytope in the format of cdd and lrs, by inequalities (.ine) or by vertices (.ext). Throws InputError,
// also if it does not lie in a space of `dimension` coordinates.
PolytopeFile readCdd(std::string_view bytes, const std::string& file_name, std::size_t dimension,
                     const Watchdog& watchdog = {});

}  // namespace polybb

#pragma once

#include "polybb/options.hpp"

namespace polybb {

// Throws InputError, naming the field, if an option is out of range.
void checkOptions(const Options& options);

}  // namespace polybb

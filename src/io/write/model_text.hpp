#pragma once

#include <string>

#include "io/read/model_builder.hpp"

namespace polybb {

// The model, which must have an objective, in the Minibex language. Its variables keep their order, and their names
// where the language allows. Throws InputError if no file can hold it, and Stopped if the watchdog says so.
std::string modelText(const ModelBuilder& builder, Watchdog watchdog = {});

}  // namespace polybb

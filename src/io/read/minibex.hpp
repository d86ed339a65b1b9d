#pragma once

#include <string>
#include <string_view>

#include "io/read/model_builder.hpp"

namespace polybb {

// Reads a model in the Minibex language; see docs/manual/model-language.md. `file_name` is for messages.
// Throws InputError.
ModelBuilder readMinibex(std::string_view bytes, const std::string& file_name, const Watchdog& watchdog = {});

inline Model parseMinibex(std::string_view text, const std::string& file_name) {
  return readMinibex(text, file_name).finish().model;
}

}  // namespace polybb

#pragma once

#include "expr/graph.hpp"
#include "geometry/domain.hpp"

namespace polybb {

// A problem as the user wrote it.
struct Model {
  // The function to minimize: for `maximize`, the negative of the one written.
  Formula objective;
  bool maximize = false;
  Domain domain;
  // A checksum of the text that the model was read from and of the options that change it; 0 if there is no text.
  std::uint64_t source_checksum = 0;
};

}  // namespace polybb

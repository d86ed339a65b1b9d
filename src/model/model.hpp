#pragma once

#include "expr/graph.hpp"
#include "geometry/domain.hpp"

namespace polybb {

// A problem as the user wrote it.
struct Model {
  // The function to minimize: for `maximize`, the negative of the one written.
  // Each nonlinear constraint is a term of it that is 0 where the constraint holds, and undefined elsewhere.
  Formula objective;
  bool maximize = false;
  Domain domain;
  // If there are such terms: the first constraint's place, and what to call it.
  std::string place_of_nonlinear{};
  std::string name_of_nonlinear{};
  // A checksum of the text that the model was read from and of the options that change it; 0 if there is no text.
  std::uint64_t source_checksum = 0;
  // Release 0.2.0 may have read such a model as another, by leaving --relax or --default-bound off that variable.
  bool has_adjusted_objective_variable = false;
};

}  // namespace polybb

#pragma once

#include "structure/rows.hpp"
#include "structure/separable/zones.hpp"

namespace polybb {

// All that the separable relaxation knows of a model. It never changes.
struct SeparableModel {
  SeparableForm form;
  // For each column, on its range over the whole feasible set's box. None for a linear one.
  std::vector<std::vector<Zone>> zones;
  bool has_functions = false;
};

// Nothing unless the relaxation applies and is likely to beat the dense one. Needs RoundUpward.
std::optional<SeparableModel> findSeparableModel(const Decomposition& objective, const FeasibleSet& set,
                                                 Watchdog& watchdog);

}  // namespace polybb

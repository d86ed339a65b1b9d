#pragma once

#include "model/model.hpp"

namespace polybb {

// The format that a checkpoint of this model is written in, and must have for its subsets to be trusted. Format 2 is
// format 1 under another number. It marks the searches of models on which the first release could lose a minimizer:
// where a power's base or a long product may be zero, or all minimizers are sought under an irrational constraint.
// Format 3 is for models with nonlinear constraints, and adds the box of the best point.
// Format 4 is format 3 under another number, for the models whose search release 0.2.0 could spoil. Works in any
// rounding mode.
std::uint32_t leastSoundFormat(const Model& model, bool holds_all_minimizers);

}  // namespace polybb

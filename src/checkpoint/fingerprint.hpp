#pragma once

#include <cstdint>

#include "model/model.hpp"
#include "polybb/options.hpp"

namespace polybb {

// A hash of the mathematics of a model, blind to names, comments and spacing. Checkpoints store it.
std::uint64_t fingerprintOf(const Model& model);

// The tag of the entries that a method makes for a model. Never Entry::kHullOnly.
std::uint64_t layoutTag(Method method, std::uint64_t method_layout, std::uint64_t fingerprint);

}  // namespace polybb

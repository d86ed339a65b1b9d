#pragma once

#include <string>

#include "methods/tails/ray.hpp"
#include "model/model.hpp"

// What the report says of an unbounded set.
namespace polybb {

std::string noteOnRay(const Ray& ray, const Model& model);

// Names the infinite sides of a subset that keeps the gap open.
std::string noteOnOpenSides(const Box& box, const Model& model);

// For a result of findProvedBox(), which cuts `whole`. Nothing if it is too long to print and does not surround `best`.
// Needs RoundUpward.
std::optional<std::string> noteOnProvedBox(const Box& proved, const Box& whole, std::span<const double> best,
                                           const Model& model);

}  // namespace polybb

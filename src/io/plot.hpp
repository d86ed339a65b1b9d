#pragma once

#include <string>

#include "cluster/run.hpp"

namespace polybb {

// The recorded partition as an SVG picture: the whole of it, and a zoom on the best point.
std::string plotSvg(const Model& model, const Outcome& outcome);

}  // namespace polybb

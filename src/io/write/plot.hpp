#pragma once

#include <string>

#include "model/model.hpp"
#include "search/partition.hpp"

namespace polybb {

// The recorded partition as an SVG picture: the whole of it, and a zoom on the best point.
std::string plotSvg(const Model& model, const Partition& partition, const std::vector<double>& best);

}  // namespace polybb

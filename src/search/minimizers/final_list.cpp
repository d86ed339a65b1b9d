#include "search/minimizers/final_list.hpp"

#include <algorithm>
#include <tuple>

namespace polybb {
namespace {

// Finite, since the tree subtracts centres: a half-line counts by its end.
double centreOf(double lower, double upper) {
  if (std::isinf(lower)) return std::isinf(upper) ? 0 : upper;
  return std::isinf(upper) ? lower : 0.5 * lower + 0.5 * upper;
}

}  // namespace

BoundingBox FinalList::shortened(const Box& box) const {
  BoundingBox result{std::vector<double>(variable_count_), std::vector<double>(variable_count_)};
  for (std::size_t i = 0; i < variable_count_; ++i) {
    result.lower[i] = box[i].lower();
    result.upper[i] = box[i].upper();
  }
  return result;
}

void FinalList::addRough(const Box& box) {
  if (nodes_.empty() || variable_count_ == 0) {
    nodes_.push_back({.box = boxes_.size()});
    add(box);
    return;
  }
  std::size_t at = 0;
  while (nodes_[at].first_child != 0) {
    const Node& node = nodes_[at];
    at = node.first_child + (centreOf(box[node.axis].lower(), box[node.axis].upper()) > node.split ? 1 : 0);
  }
  if ((nodes_.size() + 1) / 2 < max_rough_boxes_) {
    splitLeaf(at, box);
    return;
  }
  BoundingBox& near = boxes_[nodes_[at].box];
  for (std::size_t i = 0; i < variable_count_; ++i) {
    near.lower[i] = std::min(near.lower[i], box[i].lower());
    near.upper[i] = std::max(near.upper[i], box[i].upper());
  }
}

void FinalList::splitLeaf(std::size_t leaf, const Box& box) {
  const BoundingBox& old = boxes_[nodes_[leaf].box];
  const auto offset = [&](std::size_t i) {
    return centreOf(box[i].lower(), box[i].upper()) - centreOf(old.lower[i], old.upper[i]);
  };
  std::size_t axis = 0;
  for (std::size_t i = 1; i < variable_count_; ++i) {
    if (std::abs(offset(i)) > std::abs(offset(axis))) axis = i;
  }
  Node low{.box = nodes_[leaf].box};
  Node high{.box = boxes_.size()};
  if (offset(axis) < 0) std::swap(low, high);
  nodes_[leaf] = {.first_child = nodes_.size(),
                  .axis = axis,
                  .split = centreOf(old.lower[axis], old.upper[axis]) + 0.5 * offset(axis)};
  nodes_.push_back(low);
  nodes_.push_back(high);
  add(box);
}

void sortBoxes(std::vector<BoundingBox>& boxes) {
  const auto key = [](const BoundingBox& box) { return std::tie(box.lower, box.upper); };
  std::ranges::sort(boxes, {}, key);
  const auto same = [&](const auto& a, const auto& b) { return key(a) == key(b); };
  boxes.erase(std::unique(boxes.begin(), boxes.end(), same), boxes.end());
}

}  // namespace polybb

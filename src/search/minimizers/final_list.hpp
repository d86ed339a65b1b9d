#pragma once

#include <cstddef>
#include <vector>

#include "numeric/interval.hpp"
#include "polybb/result.hpp"

namespace polybb {

// Collects boxes that together hold every global minimizer.
class FinalList {
 public:
  // Boxes are cut down to the first `variable_count` coordinates.
  explicit FinalList(std::size_t variable_count, std::size_t max_rough_boxes = 4096)
      : variable_count_(variable_count), max_rough_boxes_(max_rough_boxes) {}

  void add(const Box& box) { boxes_.push_back(shortened(box)); }
  // For the open subsets of a stopped search, which may be millions: beyond the limit, a box is joined to a near one.
  void addRough(const Box& box);

  [[nodiscard]] std::vector<BoundingBox> take() { return std::move(boxes_); }

  [[nodiscard]] BoundingBox shortened(const Box& box) const;

 private:
  // A k-d tree over the rough boxes' centres. A leaf has no children.
  struct Node {
    std::size_t box = 0;
    std::size_t first_child = 0;
    std::size_t axis = 0;
    double split = 0;
  };

  void splitLeaf(std::size_t leaf, const Box& box);

  std::size_t variable_count_;
  std::size_t max_rough_boxes_;
  std::vector<BoundingBox> boxes_;
  std::vector<Node> nodes_;
};

// Gives the list one order, however the ranks shared the work, and drops repeats.
void sortBoxes(std::vector<BoundingBox>& boxes);

}  // namespace polybb

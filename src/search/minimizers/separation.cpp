#include "search/minimizers/separation.hpp"

#include <deque>

#include "support/watchdog.hpp"

namespace polybb {
namespace {

// A side is small at this share of its magnitude, or of 1, or of the feasible set's side.
constexpr double kSmallShare = 1e-3;
// A curve of minimizers would take any number of divisions.
constexpr std::size_t kMostDivisions = 600;
// Boxes that may be added for nothing, and for each division that discards a part. A flat objective discards none.
constexpr std::size_t kSpareBoxes = 24;
constexpr std::size_t kBoxesPerDiscard = 4;

bool isSmall(const Box& box, const Box& whole, double factor = 1) {
  for (std::size_t i = 0; i < std::min(box.size(), whole.size()); ++i) {
    const double size = std::min(std::max(1.0, magnitude(box[i])), widthOf(whole[i]));
    if (widthOf(box[i]) > factor * kSmallShare * size + 4 * kUlp * magnitude(box[i])) return false;
  }
  return true;
}

// A minimizer that lies on a cut is in the boxes on both sides.
void addOrJoin(std::vector<Box>& boxes, Box box, const Box& whole) {
  for (Box& other : boxes) {
    if (!std::ranges::equal(box, other, [](const Interval& a, const Interval& b) { return !isEmpty(meet(a, b)); }))
      continue;
    Box both = box;
    std::ranges::transform(box, other, both.begin(), join);
    if (!isSmall(both, whole, 4)) continue;
    other = std::move(both);
    return;
  }
  boxes.push_back(std::move(box));
}

}  // namespace

std::vector<Box> separateMinimizers(std::vector<Entry> closed, const Box& whole,
                                    const std::function<std::vector<Entry>(const Entry&)>& children_of) {
  std::size_t most_boxes = closed.size() + kSpareBoxes;
  std::deque<Entry> waiting(std::make_move_iterator(closed.begin()), std::make_move_iterator(closed.end()));
  std::vector<Box> boxes;
  try {
    for (std::size_t divisions = 0; !waiting.empty() && divisions < kMostDivisions && waiting.size() <= most_boxes;
         waiting.pop_front()) {
      Box hull = waiting.front().subset.hull();
      if (isSmall(hull, whole) || !std::ranges::all_of(hull, isBounded)) {
        addOrJoin(boxes, std::move(hull), whole);
        continue;
      }
      ++divisions;
      std::vector<Entry> children = children_of(waiting.front());
      if (children.size() < 2) most_boxes += kBoxesPerDiscard;
      std::ranges::move(children, std::back_inserter(waiting));
    }
  } catch (const Stopped&) {  // NOLINT(bugprone-empty-catch): the subset in hand is still waiting
  }
  for (const Entry& entry : waiting) boxes.push_back(entry.subset.hull());
  return boxes;
}

}  // namespace polybb

#include "relax/sdp_start.hpp"

namespace polybb {
namespace {

// What has become of an entry of y in the smaller box.
struct EntryImage {
  std::size_t entry = 0;
  int sign = 1;
  double scale = 0;  // the share of its width that is left; 0 if its triangles are of no more use
};

// The row of each slack column.
std::vector<std::size_t> rowsOfSlacks(const Frame& frame, const Constraints& constraints) {
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < constraints.ranges.size(); ++row) {
    const std::size_t slack = frame.size() + rows.size();
    if (slack < constraints.size() && constraints.rows[row][slack] != 0) rows.push_back(row);
  }
  return rows;
}

// A variable that was fixed at an end is the constant 1 or -1, so its triangles live on as products of bounds.
EntryImage imageOfVariable(std::uint32_t i, const Frame& before, const Frame& after) {
  if (after.column_of[i] != Frame::kFixed) return {after.column_of[i] + 1, 1, after.radius[i] / before.radius[i]};
  const double at = (after.centre[i] - before.centre[i]) / before.radius[i];
  return {0, at > 0 ? 1 : -1, std::abs(at) > tuning::kSdpNearEnd ? 1.0 : 0.0};
}

// A box leaves out the rows that it cannot touch and scales the others, so a row is known by its direction.
std::vector<EntryImage> imagesOfEntries(const SdpStart& start, const Frame& frame, const Constraints& constraints) {
  std::vector<EntryImage> images{{0, 1, 1}};
  for (const std::uint32_t i : start.frame.free) images.push_back(imageOfVariable(i, start.frame, frame));
  const std::vector<std::size_t> rows = rowsOfSlacks(frame, constraints);
  const std::size_t width = constraints.rows.width();
  for (const std::size_t old_row : rowsOfSlacks(start.frame, start.constraints)) {
    const double* old_entries = start.constraints.rows[old_row];
    const double old_radius = old_entries[images.size() - 1];
    dense::Vector moved(width);
    for (std::size_t j = 0; j < start.frame.size(); ++j) {
      if (const EntryImage& image = images[j + 1]; image.entry != 0)
        moved[image.entry - 1] = old_entries[j] * image.scale;
    }
    const double length_squared = dense::dot(moved.data(), moved.data(), width);
    EntryImage& image = images.emplace_back();
    for (std::size_t k = 0; k < rows.size() && image.entry == 0; ++k) {
      const double* entries = constraints.rows[rows[k]];
      const double radius = entries[frame.size() + k];
      const double overlap = dense::dot(moved.data(), entries, width);
      const double factor = overlap / (dense::dot(entries, entries, width) - radius * radius);
      if (overlap > 0 && factor * overlap > tuning::kSdpSameRow * length_squared) {
        image = {1 + frame.size() + k, 1, std::min(1.0, factor * radius / old_radius)};
      }
    }
  }
  return images;
}

// Each new entry of y is a linear form of the old ones, so the moments stay semidefinite. An entry that would leave
// [-1, 1] is scaled back.
dense::Matrix carryOverMoments(const SdpStart& start, const Frame& frame, const Constraints& constraints) {
  const std::size_t order = constraints.size() + 1;
  const std::size_t old_order = start.constraints.size() + 1;
  dense::Matrix forms;
  dense::Matrix images;
  forms.setZero(order, old_order);
  images.setZero(order, old_order);
  const std::size_t width = forms.width();
  const auto finish = [&](std::size_t k) {
    dense::combine(images[k], forms[k], start.state.moments[0], old_order, width);
    const double scale = 1 / std::sqrt(std::max(1.0, dense::dot(images[k], forms[k], width)));
    for (std::size_t j = 0; j < old_order; ++j) {
      forms[k][j] *= scale;
      images[k][j] *= scale;
    }
  };
  forms[0][0] = 1;
  finish(0);
  std::size_t entry = 0;
  for (const std::uint32_t i : frame.free) {
    double* form = forms[++entry];
    if (start.frame.column_of[i] == Frame::kFixed) continue;
    form[0] = (start.frame.centre[i] - frame.centre[i]) / frame.radius[i];
    form[start.frame.column_of[i] + 1] = start.frame.radius[i] / frame.radius[i];
    finish(entry);
  }
  for (const std::size_t row : rowsOfSlacks(frame, constraints)) {
    const double radius = -constraints.rows[row][entry];
    double* form = forms[++entry];
    dense::combine(form, constraints.rows[row], forms[1], frame.size(), width);
    form[0] -= midpoint(constraints.ranges[row]);
    for (std::size_t j = 0; j < old_order; ++j) form[j] /= radius;
    finish(entry);
  }
  dense::Matrix moments;
  moments.setZero(order, order);
  for (std::size_t k = 0; k < order; ++k) dense::multiply(moments[k], images[0], order, forms[k], width);
  return moments;
}

}  // namespace

SdpSolver::State carryOver(const SdpStart& start, const Frame& frame, const Constraints& constraints,
                           Watchdog& watchdog) {
  watchdog.poll(constraints.size() * constraints.size() * constraints.size());
  SdpSolver::State state{carryOverMoments(start, frame, constraints), {}, start.state.penalty};
  const std::vector<EntryImage> images = imagesOfEntries(start, frame, constraints);
  for (Triangle triangle : start.state.triangles) {
    for (std::size_t k = 0; k < 3; ++k) {
      const EntryImage& image = images[triangle.entries[k]];
      triangle.entries[k] = static_cast<std::uint16_t>(image.entry);
      triangle.signs[k] = static_cast<std::int8_t>(triangle.signs[k] * image.sign);
      triangle.weight *= image.scale;
    }
    if (triangle.weight > 0 && std::ranges::count(triangle.entries, 0) < 2) state.triangles.push_back(triangle);
  }
  return state;
}

}  // namespace polybb

#include "relax/grid/elimination.hpp"

#include "support/check.hpp"

// Every number here is an upper bound on a depth, and every operation rounds up.
namespace polybb {
namespace {

// Four chains, since each comparison waits for the last. No entry is a NaN.
double greatestOf(const std::vector<double>& row) {
  std::array<double, 4> best{row[0], row[0], row[0], row[0]};
  std::size_t k = 0;
  for (; k + 4 <= row.size(); k += 4) {
    for (std::size_t j = 0; j < 4; ++j) best[j] = std::max(best[j], row[k + j]);
  }
  for (; k < row.size(); ++k) best[0] = std::max(best[0], row[k]);
  return std::max(std::max(best[0], best[1]), std::max(best[2], best[3]));
}

}  // namespace

Elimination::Elimination(const Coupling& coupling, const Grid& grid, const IntervalRows& rows, Watchdog& watchdog)
    : coupling_(coupling),
      grid_(grid),
      rows_(rows),
      watchdog_(watchdog),
      stages_(coupling.buckets.size()),
      prices_(coupling.linear.size()) {
  POLYBB_CHECK(grid.isUsable());
  for (std::size_t b = 0; b < stages_.size(); ++b) {
    const Coupling::Bucket& bucket = coupling.buckets[b];
    const auto add_input = [&](const double* depths, std::span<const std::uint32_t> scope) {
      POLYBB_CHECK(scope.back() == bucket.scope.back());
      Input& input = stages_[b].inputs.emplace_back(Input{depths, {}});
      std::size_t stride = 1;
      for (std::size_t k = scope.size(); k-- > 0; stride *= nodeCount(scope[k])) {
        const auto place = std::ranges::find(bucket.scope, scope[k]);
        POLYBB_CHECK(place != bucket.scope.end());
        input.strides[place - bucket.scope.begin()] = stride;
      }
    };
    for (const std::uint32_t child : bucket.children) {
      const Coupling::Scope& scope = coupling.buckets[child].scope;
      add_input(stages_[child].result.data(), std::span(scope).first(scope.size() - 1));
    }
    for (const std::uint32_t factor : bucket.factors)
      add_input(grid.depths(factor).data(), coupling.factors[factor].scope);
    std::size_t size = 1;
    for (std::size_t k = 0; k + 1 < bucket.scope.size(); ++k) size *= nodeCount(bucket.scope[k]);
    stages_[b].result.resize(size);
  }
}

// The sum of all inputs, with the first `count` variables of the scope at these nodes.
void Elimination::sumRow(const Stage& stage, const Strides& places, std::size_t count) {
  const std::size_t size = stage.linear.size();
  row_.resize(size);
  offsets_.resize(stage.inputs.size());
  double* const row = row_.data();
  const double* before = stage.linear.data();
  if (stage.inputs.empty()) std::copy_n(before, size, row);
  for (std::size_t j = 0; j < stage.inputs.size(); ++j, before = row) {
    std::size_t offset = 0;
    for (std::size_t k = 0; k < count; ++k) offset += places[k] * stage.inputs[j].strides[k];
    offsets_[j] = offset;
    const double* const depths = stage.inputs[j].depths + offset;
    for (std::size_t k = 0; k < size; ++k) row[k] = before[k] + depths[k];
  }
}

// Calls visit(place in the result) with row_ and offsets_ set.
template <class Visitor>
void Elimination::forEachRow(std::size_t bucket, Visitor visit) {
  const Coupling::Scope& scope = coupling_.buckets[bucket].scope;
  const Stage& stage = stages_[bucket];
  Strides places{};
  for (std::size_t place = 0; place < stage.result.size(); ++place) {
    sumRow(stage, places, scope.size() - 1);
    visit(place);
    for (std::size_t k = scope.size() - 1; k > 0 && ++places[k - 1] == nodeCount(scope[k - 1]);) places[--k] = 0;
  }
  const std::size_t work = stage.result.size() * (stage.inputs.size() + 1) * (stage.linear.size() / 3 + 4);
  work_ += static_cast<double>(work);
  watchdog_.poll(work);
}

double Elimination::minimize(std::span<const double> multipliers) {
  depth_ = -addDown(findPrices(rows_, multipliers, prices_), coupling_.constant.lower());
  if (!(depth_ <= Grid::kDeepest)) return -kInfinity;
  for (std::size_t b = 0; b < stages_.size(); ++b) {
    Stage& stage = stages_[b];
    const std::uint32_t variable = coupling_.buckets[b].scope.back();
    const Interval slope = prices_[variable] - coupling_.linear[variable];
    stage.linear.clear();
    for (const double node : grid_.axes()[variable].nodes) {
      const double depth = (slope * node).upper();
      if (!(depth <= Grid::kDeepest)) return -kInfinity;
      stage.linear.push_back(std::max(depth, -Grid::kDeepest));
    }
    forEachRow(b, [&](std::size_t place) { stage.result[place] = greatestOf(row_); });
    if (coupling_.buckets[b].scope.size() == 1) depth_ += stage.result[0];
  }
  return -depth_;
}

std::vector<std::uint32_t> Elimination::minimizer() {
  std::vector<std::uint32_t> nodes(stages_.size());
  for (std::size_t b = stages_.size(); b-- > 0;) {
    const Coupling::Scope& scope = coupling_.buckets[b].scope;
    Strides places{};
    for (std::size_t k = 0; k + 1 < scope.size(); ++k) places[k] = nodes[scope[k]];
    sumRow(stages_[b], places, scope.size() - 1);
    nodes[scope.back()] = static_cast<std::uint32_t>(std::ranges::max_element(row_) - row_.begin());
  }
  return nodes;
}

// A sum that was rounded up, less one of the very numbers that went into it, is at least the sum of the others.
std::vector<std::vector<double>> Elimination::boundsOfCells() {
  std::vector<std::vector<double>> bounds(stages_.size());
  for (std::size_t b = stages_.size(); b-- > 0;) {
    const Coupling::Bucket& bucket = coupling_.buckets[b];
    Stage& stage = stages_[b];
    if (bucket.scope.size() == 1) stage.rest.assign(1, depth_);
    for (std::size_t place = 0; place < stage.rest.size(); ++place) stage.rest[place] -= stage.result[place];
    for (const std::uint32_t child : bucket.children)
      stages_[child].rest.assign(stages_[child].result.size(), -kInfinity);
    std::vector<double> deepest(stage.linear.size(), -kInfinity);
    forEachRow(b, [&](std::size_t place) {
      const auto raise = [&, rest = stage.rest[place]](double* depths) {
        for (std::size_t k = 0; k < row_.size(); ++k) depths[k] = std::max(depths[k], row_[k] + rest);
      };
      raise(deepest.data());
      for (std::size_t j = 0; j < bucket.children.size(); ++j) raise(&stages_[bucket.children[j]].rest[offsets_[j]]);
    });
    for (const std::uint32_t node : grid_.axes()[bucket.scope.back()].first_node)
      bounds[bucket.scope.back()].push_back(-std::max(deepest[node], deepest[node + 1]));
  }
  return bounds;
}

}  // namespace polybb

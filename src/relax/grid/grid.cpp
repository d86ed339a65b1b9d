#include "relax/grid/grid.hpp"

#include "proof/estimators/partial_jet.hpp"
#include "support/check.hpp"

namespace polybb {
namespace {

using Places = std::array<std::size_t, tuning::kMostVariablesOfFactor>;
constexpr std::size_t kNewPlace = std::numeric_limits<std::size_t>::max();

// Visits all places below `sizes` in the first `count` dimensions, with the last running fastest.
template <class Visitor>
void forEachPlace(const Places& sizes, std::size_t count, Visitor visit) {
  for (Places places{};;) {
    visit(places);
    std::size_t k = count;
    while (k > 0 && ++places[k - 1] == sizes[k - 1]) places[--k] = 0;
    if (k == 0) return;
  }
}

// Where each of `items` is in `old`. Both ascend.
template <class Item, class Key>
std::vector<std::size_t> placesIn(const std::vector<Item>& old, const std::vector<Item>& items, Key key) {
  std::vector<std::size_t> places;
  for (const Item& item : items) {
    const auto found = std::ranges::lower_bound(old, key(item), {}, key);
    places.push_back(found != old.end() && key(*found) == key(item) ? found - old.begin() : kNewPlace);
  }
  return places;
}

}  // namespace

Axis::Axis(Box its_cells) : cells(std::move(its_cells)) {
  for (const Interval& cell : cells) {
    if (nodes.empty() || nodes.back() != cell.lower()) nodes.push_back(cell.lower());
    first_node.push_back(static_cast<std::uint32_t>(nodes.size() - 1));
    nodes.push_back(cell.upper());
  }
}

class Grid::Builder {
 public:
  Builder(Grid& grid, const Grid* old, Watchdog& watchdog) : grid_(grid), old_(old), watchdog_(watchdog) {
    const Axis none;
    for (std::size_t i = 0; i < grid.axes_.size(); ++i) {
      const Axis& axis = grid.axes_[i];
      const Axis& before = old != nullptr ? old->axes_[i] : none;
      POLYBB_CHECK(!axis.cells.empty());
      const auto ends = [](const Interval& cell) { return std::pair(cell.lower(), cell.upper()); };
      old_nodes_.push_back(placesIn(before.nodes, axis.nodes, std::identity()));
      old_cells_.push_back(placesIn(before.cells, axis.cells, ends));
      grid.errors_.emplace_back(axis.cells.size());
    }
  }

  Table build(const Coupling::Factor& factor, std::size_t index) {
    factor_ = &factor;
    const auto steps = static_cast<double>(factor.tape.steps.size());
    work_of_value_ = tuning::kWorkOfStep * steps + tuning::kWorkOfFunction * factor.tape.functions.size();
    const Table* old = old_ != nullptr ? &old_->tables_[index] : nullptr;
    Table table;
    fillNodes(table, old);
    fillPatches(table, old);
    return table;
  }

 private:
  [[nodiscard]] std::size_t rank() const { return factor_->scope.size(); }
  [[nodiscard]] const Axis& axis(std::size_t k) const { return grid_.axes_[factor_->scope[k]]; }

  void charge(double work) {
    grid_.work_ += work;
    watchdog_.poll(static_cast<std::size_t>(work));
  }

  // Of the same nodes or cells in the old table.
  template <class Items>
  [[nodiscard]] std::size_t oldPlace(const Places& places, const std::vector<std::vector<std::size_t>>& renamed,
                                     Items Axis::*items) const {
    std::size_t place = 0;
    for (std::size_t k = 0; k < rank(); ++k) {
      const std::uint32_t variable = factor_->scope[k];
      if (renamed[variable][places[k]] == kNewPlace) return kNewPlace;
      place = place * (old_->axes_[variable].*items).size() + renamed[variable][places[k]];
    }
    return place;
  }

  void fillNodes(Table& table, const Table* old) {
    Places sizes{};
    for (std::size_t k = 0; k < rank(); ++k) sizes[k] = axis(k).nodes.size();
    values_.resize(factor_->tape.steps.size());
    forEachPlace(sizes, rank(), [&](const Places& places) {
      if (const std::size_t place = oldPlace(places, old_nodes_, &Axis::nodes); old != nullptr && place != kNewPlace)
        return table.own_depths.push_back(old->own_depths[place]);
      charge(work_of_value_);
      for (std::size_t k = 0; k < rank(); ++k) values_[k] = axis(k).nodes[places[k]];
      const Interval value = factor_->tape.fill(values_);
      table.own_depths.push_back(isEmpty(value) ? kInfinity : -value.lower());
    });
  }

  // A node serves all patches around it, so it takes the greatest depth that one of them asks for.
  void fillPatches(Table& table, const Table* old) {
    Places sizes{};
    corners_.assign(1, 0);
    for (std::size_t k = 0; k < rank(); ++k) {
      sizes[k] = axis(k).cells.size();
      for (std::size_t& corner : corners_) corner *= axis(k).nodes.size();
      for (std::size_t c = corners_.size(); c-- > 0;) corners_.push_back(corners_[c] + 1);
      worst_[k].assign(sizes[k], 0);
    }
    table.depths.assign(table.own_depths.size(), -kDeepest);
    forEachPlace(sizes, rank(), [&](const Places& places) {
      std::size_t first = 0;
      for (std::size_t k = 0; k < rank(); ++k) first = first * axis(k).nodes.size() + axis(k).first_node[places[k]];
      const std::size_t place = oldPlace(places, old_cells_, &Axis::cells);
      const Patch& patch = table.patches.emplace_back(
          old != nullptr && place != kNewPlace ? old->patches[place] : measure(places, &table.own_depths[first]));
      for (const std::size_t corner : corners_) {
        const double depth = patch.is_flat ? patch.lift : patch.lift + table.own_depths[first + corner];
        table.depths[first + corner] = std::max(table.depths[first + corner], orHighest(depth));
      }
      for (std::size_t k = 0; k < rank(); ++k) worst_[k][places[k]] = std::max(worst_[k][places[k]], patch.errors[k]);
    });
    charge(3 * tuning::kWorkOfStep * table.patches.size());
    for (std::size_t k = 0; k < rank(); ++k) {
      for (std::size_t c = 0; c < sizes[k]; ++c) grid_.errors_[factor_->scope[k]][c] += worst_[k][c];
    }
  }

  // Along one axis, a function whose second derivative is at most M >= 0 is at most M h^2 / 8 below its chord.
  // Interpolating one axis after the other adds those errors. That needs the factor to be defined and twice
  // differentiable on the whole patch; elsewhere, and where it is better, the lower end of its range serves.
  Patch measure(const Places& places, const double* own_depths) {
    charge(tuning::kWorkOfJet * work_of_value_ * rank());
    std::array<Interval, tuning::kMostVariablesOfFactor> box;
    for (std::size_t k = 0; k < rank(); ++k) box[k] = axis(k).cells[places[k]];
    const auto as_error = [](double error) { return static_cast<float>(std::min(orHighest(error), 1e30)); };
    Patch curved{0, false};
    Interval range;
    for (std::size_t k = 0; k < rank() && curved.lift < kInfinity; ++k) {
      const Jet jet = jetAlong(factor_->tape, std::span(box).first(rank()), k, jets_);
      range = jet.value;
      if (isEmpty(range)) return {-kDeepest};
      // Lipschitz allows a kink, but the curvature across one is unbounded.
      const bool is_smooth = jet.regularity == Regularity::Lipschitz && isBounded(range) && isBounded(jet.curvature);
      const double width = widthOf(box[k]);
      const double sag = is_smooth ? orHighest(std::max(jet.curvature.upper(), 0.0) * width * width / 8) : kInfinity;
      curved.lift += sag;
      curved.errors[k] = as_error(sag);
    }
    double mean = curved.lift;
    for (const std::size_t corner : corners_) mean += own_depths[corner] / static_cast<double>(corners_.size());
    if (mean < -range.lower()) return curved;
    Patch flat{-range.lower()};
    flat.errors.fill(as_error(widthOf(range) / static_cast<double>(rank())));
    return flat;
  }

  Grid& grid_;
  const Grid* old_;
  Watchdog& watchdog_;
  std::vector<std::vector<std::size_t>> old_nodes_;
  std::vector<std::vector<std::size_t>> old_cells_;

  const Coupling::Factor* factor_ = nullptr;
  double work_of_value_ = 0;
  std::vector<std::size_t> corners_;  // of a patch, as distances in the table from its first
  std::array<std::vector<float>, tuning::kMostVariablesOfFactor> worst_;
  Box values_;
  std::vector<Jet> jets_;
};

Grid::Grid(const Coupling& coupling, std::vector<Axis> axes, const Grid* old, Watchdog& watchdog)
    : axes_(std::move(axes)) {
  Builder builder(*this, old, watchdog);
  for (const Coupling::Factor& factor : coupling.factors) {
    const Table& table = tables_.emplace_back(builder.build(factor, tables_.size()));
    entry_count_ += table.depths.size();
    is_usable_ = is_usable_ && std::ranges::max(table.depths) <= kDeepest;
  }
}

double Grid::errorAt(const Coupling& coupling, std::span<const std::uint32_t> nodes) const {
  double error = 0;
  for (std::size_t f = 0; f < tables_.size(); ++f) {
    std::size_t place = 0;
    for (const std::uint32_t i : coupling.factors[f].scope) place = place * axes_[i].nodes.size() + nodes[i];
    error += std::max(0.0, tables_[f].depths[place] - tables_[f].own_depths[place]);
  }
  return error;
}

}  // namespace polybb

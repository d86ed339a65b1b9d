#pragma once

#include <array>

#include "structure/coupling.hpp"
#include "tuning/couplings.hpp"

// A grid cuts the range of each variable into cells, and has for each factor a table on the cells' ends, the nodes.
// On every product of cells, the factor is at least the multilinear interpolation of its table wherever it is defined.
//
// Tables hold the negatives of those lower bounds, called depths, so that plain sums round to the safe side.
// All of it needs RoundUpward.
namespace polybb {

// The cells of one variable.
struct Axis {
  Axis() = default;
  // The cells ascend, and share at most their ends.
  explicit Axis(Box its_cells);

  Box cells;
  std::vector<double> nodes;
  std::vector<std::uint32_t> first_node;  // of each cell; the other one follows it
};

class Grid {
 public:
  // No depth is below minus this, which also stands for "undefined". So sums of depths neither overflow nor cancel to
  // NaN.
  static constexpr double kDeepest = 1e100;

  // Builds the tables on these axes, with all that `old`, if any, has on the same cells and nodes.
  Grid(const Coupling& coupling, std::vector<Axis> axes, const Grid* old, Watchdog& watchdog);

  [[nodiscard]] const std::vector<Axis>& axes() const { return axes_; }
  // Whether no depth exceeds kDeepest. Otherwise the tables prove nothing.
  [[nodiscard]] bool isUsable() const { return is_usable_; }
  // By the nodes of the factor's variables, of which the last runs fastest.
  [[nodiscard]] std::span<const double> depths(std::size_t factor) const { return tables_[factor].depths; }

  // No proof depends on the rest.
  // The most that the tables lose to the width of one cell.
  [[nodiscard]] double errorOfCell(std::size_t variable, std::size_t cell) const { return errors_[variable][cell]; }
  // What they lose at a node of each variable.
  [[nodiscard]] double errorAt(const Coupling& coupling, std::span<const std::uint32_t> nodes) const;
  [[nodiscard]] std::size_t entryCount() const { return entry_count_; }
  [[nodiscard]] double work() const { return work_; }

 private:
  // At each corner of a product of cells, the depth must reach `lift`, plus the factor's own depth there unless it is
  // flat.
  struct Patch {
    double lift = 0;
    bool is_flat = true;
    std::array<float, tuning::kMostVariablesOfFactor> errors{};
  };
  struct Table {
    std::vector<double> own_depths;  // at least minus the factor, at the nodes where it is defined
    std::vector<Patch> patches;
    std::vector<double> depths;
  };
  class Builder;

  std::vector<Axis> axes_;
  std::vector<Table> tables_;
  std::vector<std::vector<double>> errors_;
  bool is_usable_ = true;
  std::size_t entry_count_ = 0;
  double work_ = 0;
};

}  // namespace polybb

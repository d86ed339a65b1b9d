#pragma once

#include "proof/rounding_cut.hpp"
#include "relax/linear/cut_pool.hpp"

namespace polybb {

// Mixed-integer rounding of single rows, and of rows of the simplex tableau, which gives Gomory's cuts. The rows are
// added up in intervals, so the cuts hold for any multipliers (Cook, Dash, Fukasawa and Goycoolea, 2009): at all points
// of the program's box that satisfy its rows, and at which the whole columns are integers. Needs RoundUpward.
class RoundingCuts {
 public:
  // Both must outlive it.
  RoundingCuts(std::span<const std::uint8_t> is_whole, LinearProgram& program)
      : is_whole_(is_whole), program_(program) {}

  // From the sum of the rows, each times its multiplier. `values` guide the choices.
  std::optional<CutPool::Cut> cutFrom(std::span<const SparseVectors::Entry> multipliers,
                                      std::span<const double> values);
  // Adds the deepest cuts to the pool, from the tableau and from the first `rows` rows. Returns how many.
  std::size_t separate(std::span<const double> values, std::uint32_t rows, CutPool& pool);

 private:
  // A column or a row is end + step * distance, where the distance is not negative.
  struct Distance {
    std::uint32_t number;
    bool is_row;
    double end;
    double step;
    double value;
  };

  [[nodiscard]] double gridOf(std::uint32_t row, double end) const;
  void accumulate(std::uint32_t column, const Interval& amount);
  void addRowOf(std::uint32_t row, const Interval& factor);
  bool takeDistance(Distance distance, const Interval& range, const Interval& coefficient, Interval& least);
  std::optional<double> addUp(std::span<const SparseVectors::Entry> multipliers, std::span<const double> values);
  CutPool::Cut inColumns(double least);
  void consider(std::span<SparseVectors::Entry> multipliers, std::span<const double> values, const CutPool& pool);
  void considerRow(std::uint32_t row, std::span<const double> values, const CutPool& pool);

  std::span<const std::uint8_t> is_whole_;
  LinearProgram& program_;
  Box sums_;
  std::vector<std::uint32_t> touched_;
  std::vector<Distance> distances_;
  std::vector<RoundedTerm> terms_;
  std::vector<std::pair<double, CutPool::Cut>> found_;  // with their depths
};

}  // namespace polybb

#pragma once

#include <vector>

#include "numeric/rational.hpp"
#include "support/watchdog.hpp"

namespace polybb {

// Integer rows in reduced echelon form, built one row at a time by fraction-free elimination.
// Row r holds scale() in column pivots()[r], and zero in every other pivot column.
class Echelon {
 public:
  using Row = std::vector<Integer>;

  // Pivots come from the first `unknowns` columns. Any further ones are right-hand sides.
  explicit Echelon(std::size_t unknowns) : unknowns_(unknowns) {}

  // Returns false, and changes nothing, if the row's first `unknowns` entries depend on the earlier rows.
  bool add(const Row& row, Watchdog& watchdog);

  [[nodiscard]] std::size_t rank() const { return rows_.size(); }
  [[nodiscard]] const std::vector<Row>& rows() const { return rows_; }
  [[nodiscard]] const std::vector<std::size_t>& pivots() const { return pivots_; }
  [[nodiscard]] const Integer& scale() const { return scale_; }
  // The unknowns that are no pivots, in ascending order.
  [[nodiscard]] std::vector<std::size_t> freeColumns() const;

 private:
  std::size_t unknowns_;
  std::vector<Row> rows_;
  std::vector<std::size_t> pivots_;
  Integer scale_ = 1;
};

// The values times their least common denominator.
Echelon::Row clearDenominators(const std::vector<Rational>& values);

}  // namespace polybb

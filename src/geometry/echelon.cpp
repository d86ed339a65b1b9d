#include "geometry/echelon.hpp"

namespace polybb {

bool Echelon::add(const Row& row, Watchdog& watchdog) {
  const std::size_t work_per_row = 30 * row.size() * mpz_size(scale_.get_mpz_t());
  Row reduced(row.size());
  for (std::size_t j = 0; j < row.size(); ++j) {
    if (row[j] != 0) reduced[j] = scale_ * row[j];
  }
  for (std::size_t r = 0; r < rank(); ++r) {
    const Integer& factor = row[pivots_[r]];
    if (factor == 0) continue;
    watchdog.poll(work_per_row);
    for (std::size_t j = 0; j < row.size(); ++j) {
      mpz_submul(reduced[j].get_mpz_t(), factor.get_mpz_t(), rows_[r][j].get_mpz_t());
    }
  }

  // With the largest pivot, rounding the free unknowns moves the others little.
  std::size_t pivot = 0;
  for (std::size_t j = 1; j < unknowns_; ++j) {
    if (mpz_cmpabs(reduced[j].get_mpz_t(), reduced[pivot].get_mpz_t()) > 0) pivot = j;
  }
  if (unknowns_ == 0 || reduced[pivot] == 0) return false;

  // Every entry is a minor of the rows given, so the division leaves no remainder (Bareiss).
  for (Row& old : rows_) {
    watchdog.poll(work_per_row);
    const Integer factor = old[pivot];
    for (std::size_t j = 0; j < old.size(); ++j) {
      if (old[j] == 0 && reduced[j] == 0) continue;
      old[j] *= reduced[pivot];
      mpz_submul(old[j].get_mpz_t(), factor.get_mpz_t(), reduced[j].get_mpz_t());
      mpz_divexact(old[j].get_mpz_t(), old[j].get_mpz_t(), scale_.get_mpz_t());
    }
  }
  scale_ = reduced[pivot];
  pivots_.push_back(pivot);
  rows_.push_back(std::move(reduced));
  return true;
}

std::vector<std::size_t> Echelon::freeColumns() const {
  std::vector<bool> is_pivot(unknowns_);
  for (const std::size_t pivot : pivots_) is_pivot[pivot] = true;
  std::vector<std::size_t> columns;
  for (std::size_t j = 0; j < unknowns_; ++j) {
    if (!is_pivot[j]) columns.push_back(j);
  }
  return columns;
}

Echelon::Row clearDenominators(const std::vector<Rational>& values) {
  Integer denominator = 1;
  for (const Rational& value : values) denominator = lcm(denominator, value.get_den());
  Echelon::Row row;
  row.reserve(values.size());
  for (const Rational& value : values) row.emplace_back(denominator / value.get_den() * value.get_num());
  return row;
}

}  // namespace polybb

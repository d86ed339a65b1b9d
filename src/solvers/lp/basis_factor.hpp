#pragma once

#include "solvers/lp/sparse_vectors.hpp"

namespace polybb {

// A sparse LU factorization of n independent vectors in n coordinates, updated in product form. Each vector has a
// place from 0 to n - 1. It proves nothing.
class BasisFactor {
 public:
  // The first `size` of the vectors are the unit vectors. `basis` names any distinct ones, and becomes the list by
  // place of as many of them as are independent, with unit vectors for what is missing.
  void assign(const SparseVectors& vectors, std::uint32_t size, std::vector<std::uint32_t>& basis);

  // Turns a vector into its coefficients in the basis, by place.
  void express(double* x) const;
  // Turns the wanted product with each vector of the basis into the point that has those products.
  void solve(double* x) const;

  // The vector with these coefficients takes the place.
  void replace(std::uint32_t place, std::span<const double> coefficients);
  // Grows with each replacement. undoTo() takes back those made since it had the given value.
  [[nodiscard]] std::size_t length() const { return pivots_.size(); }
  void undoTo(std::size_t length);
  // Whether the replacements have made a new factorization cheaper than going on.
  [[nodiscard]] bool isStale() const;
  [[nodiscard]] std::size_t workOfSolve() const { return pivots_.size() + steps_.entryCount(); }

 private:
  // One step divides the entry at `place` by a pivot, and subtracts multiples of the outcome from other entries.
  struct Pivot {
    std::uint32_t place;
    double inverse;
  };

  std::uint32_t chooseVector();
  void applyLowerSteps(std::span<const SparseVectors::Entry> vector);
  [[nodiscard]] std::uint32_t choosePlace() const;
  void eliminate(const SparseVectors& vectors, std::uint32_t k, std::vector<std::uint32_t>& basis);

  std::vector<Pivot> pivots_;  // those of L, then those of U from the last, then the replacements
  SparseVectors steps_;
  std::size_t first_length_ = 0;
  std::size_t first_work_ = 0;

  // Scratch space of assign().
  std::vector<Pivot> upper_pivots_;
  SparseVectors upper_steps_;
  SparseVectors users_;                     // by coordinate, the vectors that have it
  std::vector<std::uint32_t> waiting_;      // all but the unit vectors
  std::vector<std::uint32_t> open_counts_;  // by vector, its coordinates without a pivot
  std::vector<std::uint32_t> user_counts_;  // by coordinate, the vectors that have it and still wait
  std::vector<std::uint32_t> lone_vectors_;
  std::vector<std::uint32_t> lone_places_;
  std::vector<std::uint32_t> lower_step_of_;
  std::vector<std::uint64_t> due_steps_;  // one bit each
  std::vector<std::uint32_t> touched_;
  std::vector<std::uint8_t> is_taken_;
  std::vector<double> work_;
  bool is_sorted_ = false;
};

}  // namespace polybb

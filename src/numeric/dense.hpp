#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

// Small dense linear algebra for the inner loop, where sizes change at every subset and are mostly below 30.
// The kernels use the widest vector instructions that pay at such sizes, chosen at run time, and round in the same
// order on every processor. Vectors are padded with zeros to a multiple of four, and `width` is that padded length.
namespace polybb::dense {

constexpr std::size_t padded(std::size_t size) { return (size + 3) / 4 * 4; }

using Vector = std::vector<double>;

inline void setZero(Vector& x, std::size_t size) { x.assign(padded(size), 0.0); }

class Matrix {
 public:
  // Leaves the entries undefined.
  void reshape(std::size_t rows, std::size_t columns) {
    width_ = padded(columns);
    if (entries_.size() < rows * width_) entries_.resize(rows * width_);
  }
  void setZero(std::size_t rows, std::size_t columns) {
    reshape(rows, columns);
    std::fill_n(entries_.begin(), rows * width_, 0.0);
  }
  void assign(const Matrix& other, std::size_t rows) {
    reshape(rows, other.width_);
    std::copy_n(other.entries_.begin(), rows * width_, entries_.begin());
  }
  // Keeps the first `kept_rows` rows, and fills what is new with zeros.
  void enlarge(std::size_t kept_rows, std::size_t rows, std::size_t columns) {
    const Matrix old = *this;
    setZero(rows, columns);
    for (std::size_t i = 0; i < kept_rows; ++i) std::copy_n(old[i], old.width_, (*this)[i]);
  }
  // Makes row `row` the last one, filled with zeros, and keeps those before it.
  double* startRow(std::size_t row) {
    reshape(row + 1, width_);
    std::fill_n((*this)[row], width_, 0.0);
    return (*this)[row];
  }

  [[nodiscard]] std::size_t width() const { return width_; }
  double* operator[](std::size_t row) { return entries_.data() + row * width_; }
  const double* operator[](std::size_t row) const { return entries_.data() + row * width_; }

 private:
  std::vector<double> entries_;
  std::size_t width_ = 0;
};

double dot(const double* x, const double* y, std::size_t width);
// Under RoundUpward, an upper bound.
double sumOfMagnitudes(const double* x, std::size_t width);
// y += factor * x
void addMultiple(double* y, double factor, const double* x, std::size_t width);

// In these, `rows` points at `count` consecutive rows.
// products[i] = rows[i] . x
void multiply(double* products, const double* rows, std::size_t count, const double* x, std::size_t width);
// y = the sum of factors[i] * rows[i]
void combine(double* y, const double* factors, const double* rows, std::size_t count, std::size_t width);
// rows[i] += scale * factors[i] * x
void addOuter(double* rows, std::size_t count, double scale, const double* factors, const double* x, std::size_t width);

// Cholesky's method on the upper triangle of `matrix`, which it overwrites. `inverse_factor` gets rows j with
// j' M j = 1 that are conjugate for M. A pivot below floors[i] is raised to it, and raised[i] says by how much;
// with null `raised` such a pivot makes the function return false instead.
bool conjugateBasis(Matrix& matrix, std::size_t size, const double* floors, double* raised, Matrix& inverse_factor);

}  // namespace polybb::dense

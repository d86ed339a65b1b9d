#include "solvers/local/pivoting.hpp"

#include <algorithm>
#include <cmath>

#include "tuning/constraints.hpp"

namespace polybb {

// Gauss and Jordan's elimination with complete pivoting, on the matrix with a unit matrix beside it.
SquarePart findSquarePart(std::vector<std::vector<double>> matrix, const std::vector<double>& column_sizes) {
  const std::size_t width = column_sizes.size();
  std::vector<double> row_sizes(matrix.size(), tuning::kSmall);
  for (std::size_t i = 0; i < matrix.size(); ++i) {
    for (std::size_t j = 0; j < width; ++j)
      row_sizes[i] = std::max(row_sizes[i], std::abs(matrix[i][j]) * column_sizes[j]);
    matrix[i].resize(width + matrix.size());
    matrix[i][width + i] = 1;
  }
  SquarePart part;
  while (true) {
    double best = tuning::kLeastPivotOfEquations;
    std::size_t row = matrix.size();
    std::size_t column = 0;
    for (std::size_t i = 0; i < matrix.size(); ++i) {
      for (std::size_t j = 0; j < width && row_sizes[i] > 0; ++j) {
        const double size = std::abs(matrix[i][j]) * column_sizes[j] / row_sizes[i];
        if (size > best) std::tie(best, row, column) = std::tuple(size, i, j);
      }
    }
    if (row == matrix.size()) break;
    part.rows.push_back(row);
    part.columns.push_back(column);
    row_sizes[row] = 0;
    const double pivot = matrix[row][column];
    for (double& entry : matrix[row]) entry /= pivot;
    for (std::size_t i = 0; i < matrix.size(); ++i) {
      const double factor = i == row ? 0 : matrix[i][column];
      for (std::size_t j = 0; j < matrix[i].size() && factor != 0; ++j) matrix[i][j] -= factor * matrix[row][j];
    }
  }
  for (const std::size_t row : part.rows) {
    std::vector<double>& line = part.inverse.emplace_back();
    for (const std::size_t other : part.rows) line.push_back(matrix[row][width + other]);
  }
  return part;
}

}  // namespace polybb

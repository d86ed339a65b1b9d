#pragma once

#include <cstddef>
#include <vector>

namespace polybb {

// A well-conditioned square part of a matrix, as large as it has, and its approximate inverse. It proves nothing.
struct SquarePart {
  std::vector<std::size_t> rows;
  std::vector<std::size_t> columns;
  std::vector<std::vector<double>> inverse;  // by its columns, then by its rows
};
// `column_sizes` are about those of the unknowns.
SquarePart findSquarePart(std::vector<std::vector<double>> matrix, const std::vector<double>& column_sizes);

}  // namespace polybb

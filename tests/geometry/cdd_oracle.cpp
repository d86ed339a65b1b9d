#include "geometry/cdd_oracle.hpp"

#include <cddlib/setoper.h>

// After setoper.h, which it needs.
#include <cddlib/cdd.h>

#include <memory>
#include <numeric>
#include <stdexcept>

#include "geometry/random_polytope.hpp"

namespace polybb {
namespace {

using Matrix = std::unique_ptr<dd_MatrixType, decltype(&dd_FreeMatrix)>;
using Polyhedron = std::unique_ptr<dd_PolyhedraType, decltype(&dd_FreePolyhedra)>;

Matrix matrixOf(const std::vector<ExactPoint>& rows, dd_RepresentationType kind) {
  [[maybe_unused]] static const bool kIsReady = (dd_set_global_constants(), true);
  Matrix matrix(dd_CreateMatrix(static_cast<dd_rowrange>(rows.size()), static_cast<dd_colrange>(rows[0].size())),
                dd_FreeMatrix);
  matrix->representation = kind;
  for (std::size_t r = 0; r < rows.size(); ++r) {
    for (std::size_t j = 0; j < rows[r].size(); ++j) mpq_set(matrix->matrix[r][j], rows[r][j].get_mpq_t());
  }
  return matrix;
}

Polyhedron convert(const Matrix& matrix) {
  const RoundToNearest rounding;
  dd_ErrorType error = dd_NoError;
  Polyhedron polyhedron(dd_DDMatrix2Poly(matrix.get(), &error), dd_FreePolyhedra);
  if (error != dd_NoError) throw std::runtime_error("cddlib failed");
  return polyhedron;
}

// Without the first column.
ExactPoint tailOf(const Matrix& matrix, dd_rowrange row) {
  ExactPoint values;
  for (dd_colrange j = 1; j < matrix->colsize; ++j) values.emplace_back(matrix->matrix[row][j]);
  return values;
}

std::size_t affineDimension(std::vector<ExactPoint> points) {
  for (ExactPoint& point : points) point.emplace_back(1);
  dd_rowset no_rows = nullptr;
  dd_colset no_columns = nullptr;
  dd_rowset row_basis = nullptr;
  dd_colset column_basis = nullptr;
  const Matrix matrix = matrixOf(points, dd_Generator);
  set_initialize(&no_rows, matrix->rowsize);
  set_initialize(&no_columns, matrix->colsize);
  const auto rank = dd_MatrixRank(matrix.get(), no_rows, no_columns, &row_basis, &column_basis);
  for (const set_type set : {no_rows, no_columns, row_basis, column_basis}) set_free(set);
  return static_cast<std::size_t>(rank) - 1;
}

}  // namespace

FaceSets facesByCdd(const std::vector<LinearConstraint>& rows, std::size_t variable_count) {
  std::vector<ExactPoint> inequalities;  // b and -a, for b - a.x >= 0
  for (const LinearConstraint& row : rows) {
    const auto add = [&](const Rational& bound, int sign) {
      ExactPoint& entries = inequalities.emplace_back(variable_count + 1);
      entries[0] = sign * bound;
      for (const auto& term : row.terms) entries[term.variable + 1] = -sign * term.coefficient;
    };
    if (row.range.upper) add(*row.range.upper, 1);
    if (row.range.lower) add(*row.range.lower, -1);
  }
  const Polyhedron polyhedron = convert(matrixOf(inequalities, dd_Inequality));
  const Matrix generators(dd_CopyGenerators(polyhedron.get()), dd_FreeMatrix);
  std::vector<ExactPoint> vertices;
  for (dd_rowrange v = 0; v < generators->rowsize; ++v) vertices.push_back(tailOf(generators, v));

  FaceSets faces;
  faces.vertices.insert(vertices.begin(), vertices.end());
  faces.dimension = affineDimension(vertices);
  if (faces.dimension == 0) return faces;
  const std::unique_ptr<dd_SetFamilyType, decltype(&dd_FreeSetFamily)> neighbours(dd_CopyAdjacency(polyhedron.get()),
                                                                                  dd_FreeSetFamily);
  for (std::size_t u = 0; u < vertices.size(); ++u) {
    for (std::size_t v = 0; v < u; ++v) {
      if (set_member(static_cast<long>(v) + 1, neighbours->set[u]) != 0) faces.edges.insert({vertices[u], vertices[v]});
    }
  }
  for (const ExactPoint& inequality : inequalities) {
    std::vector<ExactPoint> tight;
    std::ranges::copy_if(vertices, std::back_inserter(tight), [&](const ExactPoint& x) {
      return std::inner_product(x.begin(), x.end(), inequality.begin() + 1, inequality[0]) == 0;
    });
    if (!tight.empty() && affineDimension(tight) + 1 == faces.dimension)
      faces.facets.emplace(tight.begin(), tight.end());
  }
  return faces;
}

std::vector<LinearConstraint> hullByCdd(const std::vector<ExactPoint>& points) {
  std::vector<ExactPoint> generators = points;
  for (ExactPoint& point : generators) point.insert(point.begin(), 1);
  const Matrix facets(dd_CopyInequalities(convert(matrixOf(generators, dd_Generator)).get()), dd_FreeMatrix);
  std::vector<LinearConstraint> rows;
  for (dd_rowrange r = 0; r < facets->rowsize; ++r) {
    ExactPoint normal = tailOf(facets, r);
    for (Rational& a : normal) a = -a;
    rows.push_back(atMost(normal, Rational(facets->matrix[r][0])));
    if (set_member(r + 1, facets->linset) != 0) rows.back().range.lower = rows.back().range.upper;
  }
  return rows;
}

}  // namespace polybb

#include "geometry/sparse/projection.hpp"

#include "solvers/qp/interior_point.hpp"

namespace polybb {

std::optional<ExactPoint> projectExactly(std::span<const Range> bounds, std::span<const LinearConstraint> rows,
                                         std::span<const double> guess, Watchdog& watchdog) {
  // Relative errors at which a repair is tried, and the largest at which it has a chance.
  constexpr std::array kErrors = {1e-10, 1e-13};
  constexpr double kMostError = 1e-6;
  SparseProgram program;
  for (std::uint32_t j = 0; j < bounds.size(); ++j) {
    program.ranges.push_back(enclose(bounds[j].inner()));
    program.cost.push_back(-guess[j]);
    program.hessian.push_back({j, j, 1});
  }
  for (std::uint32_t i = 0; i < rows.size(); ++i) {
    program.ranges.push_back(enclose(rows[i].range.inner()));
    for (const auto& [variable, coefficient] : rows[i].terms)
      program.rows.push_back({i, variable, coefficient.get_d()});
  }
  if (std::ranges::any_of(program.ranges, isEmpty)) return std::nullopt;
  InteriorPoint solver(std::move(program), watchdog);
  for (const double error : kErrors) {
    if (!solver.improve(error) || solver.best().error > kMostError) break;
    for (const bool snaps : {true, false}) {
      std::vector<Anchor> anchors;
      for (const auto& quantity : solver.best().quantities)
        anchors.push_back({quantity.value, quantity.room(), snaps ? quantity.side : 0});
      if (auto point = repairPoint(bounds, rows, std::move(anchors), watchdog)) return point;
    }
  }
  return std::nullopt;
}

}  // namespace polybb

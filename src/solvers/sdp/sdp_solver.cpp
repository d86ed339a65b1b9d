#include "solvers/sdp/sdp_solver.hpp"

#include <numbers>
#include <utility>

#include "solvers/sdp/separation.hpp"

namespace polybb {
namespace {

// Diagonal entries are stored times this while cuts act, so that the upper triangle has half the whole matrix's norm.
constexpr double kScaleOfDiagonal = 0.5 * std::numbers::sqrt2;

double normOf(const dense::Matrix& matrix, std::size_t order) {
  return std::sqrt(dense::dot(matrix[0], matrix[0], order * matrix.width())) + tolerances::kLeastScale;
}

}  // namespace

// About the point of the equations that is nearest the box's centre. On a simplex that is near a corner, from where the
// products that matter are nearly orthogonal.
void SdpSolver::chooseCoordinates(const Constraints& constraints) {
  const std::size_t count = constraints.ranges.size();
  has_rows_ = count > 0;
  rows_.assign(constraints.rows, count, order_ - 1);
  dense::Vector levels(dense::padded(count));
  std::ranges::transform(constraints.ranges, levels.begin(), [](const Interval& range) { return midpoint(range); });
  const dense::Vector nearest = rows_.solve(levels);
  dense::setZero(centre_, order_);
  double room = 0;
  for (std::size_t i = 1; i < order_; ++i) {
    centre_[i] = std::clamp(nearest[i - 1], -1.0, 1.0);
    room += 1 - std::abs(centre_[i]);
  }
  lead_ = tolerances::kSdpLead * std::sqrt(std::max(room, 1.0) / static_cast<double>(order_));

  work_.setZero(count, order_);
  for (std::size_t row = 0; row < count; ++row) {
    std::copy_n(constraints.rows[row], order_ - 1, work_[row] + 1);
    work_[row][0] = (dense::dot(work_[row], centre_.data(), centre_.size()) - levels[row]) / lead_;
  }
  face_.assign(work_, count, order_);
}

// Takes y y' to z z' for a negative sign, and back for a positive one.
void SdpSolver::shear(dense::Matrix& matrix, double sign) const {
  const auto scale_first = [&](double factor) {
    for (std::size_t i = 0; i < order_; ++i) {
      matrix[0][i] *= factor;
      matrix[i][0] *= factor;
    }
  };
  if (sign > 0) scale_first(1 / lead_);
  dense::addOuter(matrix[1], order_ - 1, sign, &centre_[1], matrix[0], matrix.width());
  for (std::size_t i = 0; i < order_; ++i) {
    dense::addMultiple(matrix[i], sign * matrix[i][0], centre_.data(), matrix.width());
  }
  if (sign < 0) scale_first(lead_);
}

void SdpSolver::start(const QuadraticModel& model, const Constraints& constraints, State state) {
  order_ = model.size() + 1;
  POLYBB_CHECK(order_ > 1 && order_ <= std::numeric_limits<std::uint16_t>::max());
  watchdog_.poll(order_ * order_ * order_);
  hessian_.assign(model.hessian(), model.size());
  chooseCoordinates(constraints);
  costs_.setZero(order_, order_);
  for (std::size_t i = 1; i < order_; ++i) {
    for (std::size_t j = 1; j < order_; ++j) costs_[i][j] = 0.5 * hessian_[i - 1][j - 1];
    const double slope = 0.5 * model.gradient()[i - 1] + dense::dot(costs_[i], centre_.data(), centre_.size());
    costs_[0][i] = costs_[i][0] = slope / lead_;
  }

  state_ = std::move(state);
  const bool is_cold = !(state_.penalty > 0);
  if (is_cold) {
    state_.triangles.clear();
    primal_.setZero(order_, order_);
    primal_[0][0] = lead_ * lead_;
    for (std::size_t i = 1; i < order_; ++i) primal_[i][i] = 1 - std::abs(centre_[i]);
    state_.moments.assign(primal_, order_);
    shear(state_.moments, 1);
  } else {
    primal_.assign(state_.moments, order_);
    shear(primal_, -1);
  }
  const auto end = static_cast<std::uint16_t>(order_);
  for (std::uint16_t i = 1; i < end; ++i) state_.triangles.push_back({{0, i, i}, {1, -1, 1}});
  mergeTriangles(state_.triangles);
  makeCuts();

  // At a solution the dual matrix is the costs less the weighted cuts, and is orthogonal to the primal one.
  const double penalty = std::exchange(state_.penalty, 1);
  dual_.setZero(order_, order_);
  addWeightedCuts(0.5, dual_);
  mirror(dual_);
  const std::size_t length = order_ * dual_.width();
  dense::addMultiple(dual_[0], -1, costs_[0], length);
  dual_[0][0] = 0;
  dual_[0][0] = -dense::dot(dual_[0], primal_[0], length) / (lead_ * lead_);
  scalePenalty(is_cold ? tolerances::kSdpFirstPenalty * normOnFace(dual_) / normOf(primal_, order_) : penalty);
}

// Needs sorted entries.
SdpSolver::Cut SdpSolver::cutOf(const Triangle& triangle) const {
  Cut cut;
  std::array<double, 3> slopes{};
  const auto add = [&](std::size_t i, std::size_t j, double coefficient) {
    if (coefficient == 0) return;
    cut.terms[cut.count++] = {static_cast<std::uint32_t>(i * costs_.width() + j), coefficient};
    cut.reciprocal += coefficient * coefficient;
  };
  const auto& entries = triangle.entries;
  for (const auto& [p, q] : {std::pair(0U, 1U), std::pair(0U, 2U), std::pair(1U, 2U)}) {
    const double sign = triangle.signs[p] * triangle.signs[q];
    const double first = entries[p] == 0 ? 1 : centre_[entries[p]];
    cut.constant += sign * first * centre_[entries[q]];
    slopes[p] += sign * centre_[entries[q]];
    slopes[q] += sign * first;
    if (entries[p] != 0) add(entries[p], entries[q], entries[p] == entries[q] ? sign / kScaleOfDiagonal : sign);
  }
  if (entries[1] == entries[2]) slopes[1] += std::exchange(slopes[2], 0);
  for (std::size_t p = 0; p < 3; ++p) {
    if (entries[p] != 0) add(0, entries[p], slopes[p] / lead_);
  }
  cut.reciprocal = 1 / cut.reciprocal;
  return cut;
}

void SdpSolver::makeCuts() {
  cuts_.clear();
  for (const Triangle& triangle : state_.triangles) cuts_.push_back(cutOf(triangle));
}

void SdpSolver::addWeightedCuts(double factor, dense::Matrix& matrix) const {
  double* entries = matrix[0];
  for (std::size_t k = 0; k < cuts_.size(); ++k) {
    const double move = factor * state_.triangles[k].weight;
    if (move == 0) continue;
    for (std::size_t t = 0; t < cuts_[k].count; ++t) {
      entries[cuts_[k].terms[t].entry] += move * cuts_[k].terms[t].coefficient;
    }
  }
}

// Makes the whole matrix from the upper triangle that cuts act on.
void SdpSolver::mirror(dense::Matrix& matrix) const {
  for (std::size_t i = 0; i < order_; ++i) {
    matrix[i][i] /= kScaleOfDiagonal;
    for (std::size_t j = 0; j < i; ++j) matrix[i][j] = matrix[j][i];
  }
}

// The weights of the last projection are so good a start that one sweep suffices.
void SdpSolver::projectOnCuts() {
  for (std::size_t i = 0; i < order_; ++i) work_[i][i] *= kScaleOfDiagonal;
  const double move_per_weight = 0.5 / state_.penalty;
  addWeightedCuts(move_per_weight, work_);
  double* entries = work_[0];
  for (std::size_t k = 0; k < cuts_.size(); ++k) {
    const Cut& cut = cuts_[k];
    double& weight = state_.triangles[k].weight;
    double value = cut.constant;
    for (std::size_t t = 0; t < cut.count; ++t) value += cut.terms[t].coefficient * entries[cut.terms[t].entry];
    const double change = std::max(-2 * state_.penalty * value * cut.reciprocal, -weight);
    weight += change;
    const double move = move_per_weight * change;
    for (std::size_t t = 0; t < cut.count; ++t) entries[cut.terms[t].entry] += move * cut.terms[t].coefficient;
  }
  mirror(work_);
  work_[0][0] = lead_ * lead_;
}

void SdpSolver::step() {
  watchdog_.poll(order_ * order_ * order_);
  const std::size_t length = order_ * primal_.width();
  work_.assign(primal_, order_);
  dense::addMultiple(work_[0], -1, dual_[0], length);
  dense::addMultiple(work_[0], -1 / state_.penalty, costs_[0], length);
  projectOnCuts();
  dense::addMultiple(dual_[0], tolerances::kSdpOverRelaxation, work_[0], length);
  dense::addMultiple(dual_[0], 1 - tolerances::kSdpOverRelaxation, primal_[0], length);
  work_.assign(dual_, order_);
  face_.decouple(work_, -lead_ * lead_);
  spectrum_.assign(work_, order_);
  spectrum_.findPositivePart(primal_);
  dense::addMultiple(dual_[0], -1, primal_[0], length);
}

// What the dual matrix holds across the face only pays for the equations.
double SdpSolver::normOnFace(const dense::Matrix& matrix) {
  work_.assign(matrix, order_);
  face_.decouple(work_, 0);
  return normOf(work_, order_);
}

void SdpSolver::scalePenalty(double factor) {
  state_.penalty *= factor;
  for (std::size_t k = 0; k < order_ * dual_.width(); ++k) dual_[0][k] /= factor;
}

void SdpSolver::improve() {
  using namespace tolerances;
  std::vector<Triangle>& triangles = state_.triangles;
  std::erase_if(triangles, [](const Triangle& t) { return !(t.weight > 0) && t.entries[1] != t.entries[2]; });
  mergeTriangles(triangles);
  separateTriangles(state_.moments, order_, kSdpNewTriangles * order_, has_rows_, triangles, watchdog_);
  makeCuts();
  dense::Matrix primal_move = primal_;
  dense::Matrix dual_move = dual_;
  for (int k = 0; k < kSdpStepsPerRound; ++k) step();

  // ADMM does best where its two matrices move about equally far.
  dense::addMultiple(primal_move[0], -1, primal_[0], order_ * primal_.width());
  dense::addMultiple(dual_move[0], -1, dual_[0], order_ * dual_.width());
  const double imbalance = kSdpBalance * normOnFace(dual_move) / normOf(primal_move, order_);
  scalePenalty(std::clamp(std::pow(imbalance, kSdpPenaltyResponse), 1 / kSdpPenaltyChange, kSdpPenaltyChange));
  state_.moments.assign(primal_, order_);
  shear(state_.moments, 1);
}

// Before the solver has converged its weights leave the model slightly concave, which heavier squares make up for.
void SdpSolver::findMultipliers(LiftedMultipliers& multipliers) {
  const std::size_t size = order_ - 1;
  watchdog_.poll(size * size * size);
  work_.setZero(order_, order_);
  addWeightedCuts(1, work_);
  mirror(work_);
  dense::Matrix hessian = hessian_;
  for (std::size_t i = 0; i < size; ++i) {
    for (std::size_t j = 0; j < size; ++j) hessian[i][j] -= work_[i + 1][j + 1];
  }
  const double scale = normOf(hessian, size) / std::sqrt(static_cast<double>(size));
  rows_.decouple(hessian, scale, &multipliers.of_rows);
  spectrum_.assign(hessian, size);
  const double shift =
      tolerances::kSdpShiftMargin * std::max(0.0, -spectrum_.leastEigenvalue()) + tolerances::kSdpLeastShift * scale;
  multipliers.triangles = state_.triangles;
  for (Triangle& triangle : multipliers.triangles) {
    if (triangle.entries[1] == triangle.entries[2]) triangle.weight += 0.5 * shift;
  }
}

}  // namespace polybb

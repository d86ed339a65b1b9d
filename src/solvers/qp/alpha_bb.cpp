#include "solvers/qp/alpha_bb.hpp"

namespace polybb {

bool AlphaBb::addEnoughForCircles(const QuadraticModel& model, bool has_equations) {
  const dense::Matrix& hessian = model.hessian();
  bool is_diagonal = true;
  bool has_convex = false;
  bool has_concave = false;
  scale_ = 0;
  is_coupled_.resize(size_);
  for (std::size_t i = 0; i < size_; ++i) {
    const double diagonal = hessian[i][i];
    const double others = dense::sumOfMagnitudes(hessian[i], hessian.width()) - std::abs(diagonal);
    added_[i] = std::max(0.0, others - diagonal);
    is_coupled_[i] = others > 0 || has_equations ? 1 : 0;
    is_diagonal = is_diagonal && others <= 0;
    has_convex = has_convex || diagonal > 0;
    has_concave = has_concave || diagonal < 0;
    scale_ = std::max(scale_, others + std::abs(diagonal));
  }
  // Optional terms need positive curvature to set against their own, and equations need it to pass it on.
  return is_diagonal && (!has_convex || (open_terms_.empty() && !(has_equations && has_concave)));
}

bool AlphaBb::isConvexWithAllTerms(const QuadraticModel& model) {
  work_.assign(model.hessian(), size_);
  for (const OptionalTerm* term : open_terms_) {
    dense::addOuter(work_[0], size_, -2 * term->curvature, term->form.slope, term->form.slope, work_.width());
  }
  // A singular matrix passes too, with a trifle on its diagonal.
  for (std::size_t i = 0; i < size_; ++i) {
    floors_[i] = tolerances::kNoiseOfPivot * std::abs(work_[i][i]) + tolerances::kFloorOfFlatColumn * scale_ +
                 tolerances::kTinyPivot;
    work_[i][i] += tolerances::kSingularMargin * floors_[i];
  }
  return dense::conjugateBasis(work_, size_, floors_.data(), nullptr, factor_);
}

// image_ is the inverse times the direction, and `length_squared` their product.
double AlphaBb::moveAlong(double length_squared, double target, double least, double most) {
  if (!(length_squared > 0)) return 0;
  const double change = std::clamp(target - 1 / length_squared, least, std::max(least, most));
  if (change != 0) {
    dense::addOuter(inverse_[0], size_, -change / (1 + change * length_squared), image_.data(), image_.data(),
                    inverse_.width());
  }
  return change;
}

// Minimizes the loss at the centre, subject to convexity: a small semidefinite program. A few sweeps of coordinate
// descent on loss - barrier * log det, with a falling barrier, come close enough.
void AlphaBb::minimizeLoss(const QuadraticModel& model) {
  double loss = 0;
  for (const OptionalTerm* term : open_terms_) {
    loss += term->height;
    for (std::size_t i = 0; i < size_; ++i) is_coupled_[i] |= term->form.slope[i] != 0 ? 1U : 0U;
  }
  if (!open_terms_.empty()) {  // the model without them is often convex, whatever the circles say
    work_.assign(model.hessian(), size_);
    for (std::size_t i = 0; i < size_; ++i)
      work_[i][i] += floors_[i] = tolerances::kTrialShift * loss / static_cast<double>(size_);
    if (dense::conjugateBasis(work_, size_, floors_.data(), nullptr, factor_)) std::ranges::fill(added_, 0.0);
  }
  double coupled = 0;
  for (std::size_t i = 0; i < size_; ++i) {
    loss += is_coupled_[i] != 0 ? 0.5 * added_[i] : 0;
    coupled += is_coupled_[i];
  }
  if (!(loss > 0)) return;

  double share = tolerances::kFirstBarrier;
  work_.assign(model.hessian(), size_);
  for (std::size_t i = 0; i < size_; ++i) {
    const double margin = share * loss / coupled;
    if (is_coupled_[i] != 0) added_[i] += margin;
    work_[i][i] = is_coupled_[i] != 0 ? work_[i][i] + added_[i] : 1;
    floors_[i] = tolerances::kTinyPivot;
  }
  if (!dense::conjugateBasis(work_, size_, floors_.data(), nullptr, factor_)) return;
  const std::size_t width = factor_.width();
  inverse_.setZero(size_, size_);
  for (std::size_t k = 0; k < size_; ++k) dense::addOuter(inverse_[0], k + 1, 1, factor_[k], factor_[k], width);

  for (int sweep = 0; sweep < tolerances::kAlphaSweeps; ++sweep, share *= tolerances::kBarrierFall) {
    const double barrier = share * loss / coupled;
    loss = 0;
    for (OptionalTerm* term : open_terms_) {
      dense::multiply(image_.data(), inverse_[0], size_, term->form.slope, width);
      const double bend = 2 * term->curvature;
      const double change = moveAlong(dense::dot(image_.data(), term->form.slope, width), barrier * bend / term->height,
                                      -bend * (1 - term->share), bend * term->share);
      term->share = std::clamp(term->share - change / bend, 0.0, 1.0);
      loss += (1 - term->share) * term->height;
    }
    for (std::size_t i = 0; i < size_; ++i) {
      if (is_coupled_[i] == 0) continue;
      std::copy_n(inverse_[i], width, image_.begin());
      added_[i] = std::max(0.0, added_[i] + moveAlong(image_[i], 2 * barrier, -added_[i], kInfinity));
      loss += 0.5 * added_[i];
    }
    watchdog_.poll((size_ + open_terms_.size()) * size_ * size_);
    if (!(loss > 0)) break;
  }
}

void AlphaBb::convexify(QuadraticModel& model, std::span<OptionalTerm> optional_terms, const Constraints& constraints) {
  size_ = model.size();
  for (dense::Vector* vector : {&added_, &floors_, &image_}) dense::setZero(*vector, size_);
  open_terms_.clear();
  for (OptionalTerm& term : optional_terms) {
    if (term.share == 0) open_terms_.push_back(&term);
  }
  bool has_equations = false;
  for (std::size_t r = 0; r < constraints.ranges.size(); ++r) has_equations |= constraints.isEquation(size_ + r);

  if (!addEnoughForCircles(model, has_equations)) {
    bool is_convex = isConvexWithAllTerms(model);
    if (!is_convex && has_equations) {
      for (std::size_t r = 0; r < constraints.ranges.size(); ++r) {
        if (constraints.isEquation(size_ + r)) model.addPenalty(tolerances::kPenaltyWeight * scale_, constraints, r);
      }
      is_convex = isConvexWithAllTerms(model);
    }
    if (is_convex) {
      for (std::size_t i = 0; i < size_; ++i) added_[i] = tolerances::kSingularMargin * floors_[i];
      for (OptionalTerm* term : open_terms_) term->share = 1;
    } else {
      minimizeLoss(model);
    }
  }
  for (OptionalTerm* term : open_terms_) {
    if (term->share > 0) term->addTo(model);
  }
  for (std::size_t i = 0; i < size_; ++i) {
    const double own = dense::sumOfMagnitudes(model.hessian()[i], model.hessian().width());
    model.addCurvature(i, added_[i]);
    // added() guides the branching. Every column gets a margin, however narrow it is, which no division of it removes.
    added_[i] = std::min(added_[i], 4 * own);
  }
  model.endGroup();
}

}  // namespace polybb

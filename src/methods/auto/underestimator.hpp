#pragma once

#include "methods/auto/blame.hpp"
#include "methods/auto/enclosures.hpp"
#include "methods/auto/quadratic_model.hpp"

namespace polybb {

// Builds a quadratic that lies below the objective on a region, in one sweep from the result to the variables.
// Throughout, objective >= model + the sum of weight * slot. Each step is replaced by something below it that is
// linear in its operands, plus squares of their affine enclosures. The error falls with the cube of the width.
class Underestimator {
 public:
  Underestimator(Structure& structure, const Enclosures& enclosures, Watchdog& watchdog);

  // Needs the enclosures of the region. The model is closest around d = reference. Without `with_curvature`, only
  // the polynomial gives squares. Returns false if the region turns out to be empty.
  bool build(const Frame& frame, const dense::Vector& reference, bool with_curvature, QuadraticModel& model);

  // Concave terms that would raise the model. The caller chooses their shares.
  std::vector<OptionalTerm>& optionalTerms() { return optional_terms_; }

  // Whether the last model would be better if the slot, a sum, had a narrower range.
  [[nodiscard]] bool dependsOnRangeOf(std::uint32_t slot) const { return range_matters_[slot] != 0; }

  // `values` are the slots at the point `d`.
  void assignBlame(std::span<const double> values, const dense::Vector& d, Blame& blame) const;

 private:
  static constexpr std::uint32_t kNone = std::numeric_limits<std::uint32_t>::max();

  // One place where the model falls short, to be charged to `operand`.
  struct Shortfall {
    enum class Kind : std::uint8_t { Curve, Product, Width, Pole };
    Kind kind;
    std::uint32_t operand;
    std::uint32_t other;  // the curve's own slot, or the second factor
    double weight;
    Parabola below;  // of a product: its centre and slope are the point of tangency
    double worst;
    double lost = 0;  // to the errors of affine enclosures
    std::uint32_t optional = kNone;
    bool is_tangent = false;
  };

  [[nodiscard]] QuadraticModel::Form formOf(std::uint32_t slot, double centre) const;
  [[nodiscard]] double errorOf(std::uint32_t slot) const;
  [[nodiscard]] double referenceOf(std::uint32_t slot) const;

  void addPolynomial();
  void addRange(std::uint32_t slot, double weight, bool has_pole);
  bool addCurve(std::uint32_t slot, double weight);
  void addBinary(std::uint32_t slot, double weight);
  void addPlane(const Tape::Step& step, double weight, const Enclosures::Plane& plane);
  void addCrossTerm(std::uint32_t u, std::uint32_t v, const Interval& weight);
  double addConvexSquare(double weight, const QuadraticModel::Form& form, double error, double span);
  void offerBump(Shortfall& shortfall, double weight, const Bump& bump);

  Structure& structure_;
  const Enclosures& enclosures_;
  Watchdog& watchdog_;

  const Frame* frame_ = nullptr;
  const dense::Vector* reference_ = nullptr;
  QuadraticModel* model_ = nullptr;
  bool with_curvature_ = true;
  Box weights_;
  std::vector<std::uint8_t> range_matters_;
  dense::Vector mixed_;
  std::vector<OptionalTerm> optional_terms_;
  std::vector<Shortfall> shortfalls_;
};

}  // namespace polybb

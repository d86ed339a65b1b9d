#pragma once

#include "methods/auto/blame.hpp"
#include "methods/auto/enclosures.hpp"
#include "methods/auto/kinks.hpp"

namespace polybb {

// Builds a quadratic that lies below the objective on a region, in one sweep from the result to the variables.
// Throughout, objective >= model + the sum of weight * slot. Each step is replaced by something below it that is
// linear in its operands, plus squares of their affine enclosures. The error falls with the cube of the width.
class Underestimator {
 public:
  Underestimator(Structure& structure, const Enclosures& enclosures, Watchdog& watchdog);

  struct Request {
    // The model is closest around this d.
    const dense::Vector& reference;
    // If not empty, the slots' values at the reference. The model then touches convex parts exactly there, and
    // takes no square that would cost anything there.
    std::span<const double> touching;
    bool with_curvature = true;
    // Bounds sign * slot in place of the objective, unless the sign is 0.
    std::uint32_t slot = 0;
    double sign = 0;
  };
  // Needs the enclosures of the region. Returns false if the region turns out to be empty.
  bool build(const Frame& frame, const Request& request, QuadraticModel& model);

  // What the model leaves out of its convex kinks.
  [[nodiscard]] const std::vector<Kink>& kinks() const { return kinks_; }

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
  bool addPattern(std::uint32_t slot, double weight);
  void addExtremum(std::uint32_t slot, double weight);
  void addKink(Kink kink, std::uint32_t slot, double worst);
  void addBinary(std::uint32_t slot, double weight);
  void addPlane(const Tape::Step& step, double weight, const Enclosures::Plane& plane);
  void addCrossTerm(std::uint32_t u, std::uint32_t v, const Interval& weight);
  double addConvexSquare(double weight, const QuadraticModel::Form& form, double error, double span);
  void offerBump(Shortfall& shortfall, double weight, const Bump& bump);

  Structure& structure_;
  const Enclosures& enclosures_;
  Watchdog& watchdog_;

  const Frame* frame_ = nullptr;
  const Request* request_ = nullptr;
  QuadraticModel* model_ = nullptr;
  Box weights_;
  std::vector<std::uint8_t> range_matters_;
  dense::Vector mixed_;
  std::vector<OptionalTerm> optional_terms_;
  std::vector<Kink> kinks_;
  std::vector<Shortfall> shortfalls_;
};

}  // namespace polybb

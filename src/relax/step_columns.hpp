#pragma once

#include "enclose/enclosures.hpp"
#include "proof/constraints.hpp"
#include "proof/quadratic_model.hpp"

namespace polybb {

// Columns in [-1, 1] for the frame's variables and for some nonlinear steps, and linear statements about slots in terms
// of them. A sum stands for its terms, and any other slot without a column for its range. Needs RoundUpward.
class StepColumns {
 public:
  static constexpr std::uint32_t kNone = Frame::kFixed;

  // The enclosures must outlive the use of the columns. A slot with a nonzero entry in `wanted` gets one if it can.
  void assign(const Enclosures& enclosures, std::span<const std::uint8_t> wanted);

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::uint32_t columnOf(std::uint32_t slot) const { return columns_[slot]; }
  [[nodiscard]] double radiusOf(std::uint32_t slot) const { return radii_[slot]; }
  // Of all slots at the point `d`; approximate.
  void findValues(const dense::Vector& d, std::vector<double>& values) const;

  // Adds c * slot to the statement in hand, for one c in `coefficient`.
  void add(std::uint32_t slot, const Interval& coefficient);
  // These end the statement: it lies in `range`, or it goes into the model. The first returns false if that cannot
  // hold; otherwise `scale` is the factor that the row got, or 0 if it was left out.
  bool finishRow(const Interval& range, Constraints& constraints, double& scale);
  void finishObjective(QuadraticModel& model);

 private:
  // The statement lies in entries . d + the result.
  Interval takeStatement(double* entries);

  const Enclosures* enclosures_ = nullptr;
  std::size_t size_ = 0;
  std::vector<std::uint32_t> columns_;
  std::vector<double> centres_;
  std::vector<double> radii_;
  Interval constant_{0.0};
  Box coefficients_;
  std::vector<std::uint32_t> touched_;
  std::vector<Tape::Term> pending_;
  dense::Vector entries_;
};

}  // namespace polybb

#pragma once

#include "expr/singular/orders.hpp"
#include "expr/tape.hpp"

namespace polybb {

// Encloses the slots of a tape where one of them, the anchor, is small or large, by writing each as a multiple of a
// power of the anchor and of its logarithm. Like all enclosures, these speak of the points where the tape is defined,
// one at a time. The tape has no Curve steps. Needs RoundUpward.
class DominantTerms {
 public:
  // The anchor counts as large from this magnitude on, and as small up to its reciprocal.
  static constexpr double kLargeFrom = 4;

  // Narrows `ranges`, which enclose all slots and are not empty. Returns false if no point is left.
  bool refine(const Tape& tape, std::span<Interval> ranges, std::uint32_t anchor);

  // For the points at which the anchor is not zero and lies in `part`, which has one sign and is all small or all
  // large. Returns false if there is none. The next two are about the last such call, which must have returned true.
  bool expand(const Tape& tape, std::span<const Interval> ranges, std::uint32_t anchor, const Interval& part);
  // In w = |anchor| if that is small, and in w = 1 / |anchor| if it is large.
  [[nodiscard]] Order orderOf(std::uint32_t slot) const { return collapsed(forms_[slot]); }
  // Whether the steps that the anchor needs are all that may be undefined at those points.
  [[nodiscard]] bool isDefinedBeyondAnchor() const { return is_defined_; }

 private:
  // base + order. The base is kept apart so that it can cancel, as in exp(x) - 1.
  struct Form {
    double base = 0;
    Order order;
  };

  bool encloseNaturally(const Tape& tape, std::span<const Interval> ranges, std::uint32_t anchor, const Interval& part);
  void inferOperands(const Tape& tape, std::uint32_t anchor);
  void inferTerms(const Tape& tape, std::uint32_t slot);
  [[nodiscard]] bool isDefined(const Tape& tape, const Tape::Step& step) const;

  [[nodiscard]] Order collapsed(const Form& form) const;
  // `base` plus the orders in `terms_`.
  Form gathered(const Interval& base);
  std::optional<Form> formOf(const Tape& tape, const Tape::Step& step);
  std::optional<Form> formOfFunction(const Unary& function, std::uint32_t operand);
  Form productOf(const Form& a, const Form& b);

  OrderArithmetic arithmetic_{between(2, 2)};
  Box values_;
  Box joined_;
  std::vector<Form> forms_;
  std::vector<bool> follows_anchor_;
  std::vector<bool> is_needed_by_anchor_;
  std::vector<Order> terms_;
  bool is_defined_ = false;
};

}  // namespace polybb

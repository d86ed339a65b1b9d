#pragma once

#include "proof/multiplier_bound.hpp"
#include "structure/rows.hpp"
#include "structure/separable/separable_model.hpp"

// The proofs of the separable relaxation. They hold for any multipliers. Needs RoundUpward.
namespace polybb {

inline double roughly(const Interval& x) { return 0.5 * x.lower() + 0.5 * x.upper(); }

// The feasible set's rows, and the definitions of the forms.
IntervalRows rowsOf(const SeparableForm& form, const Decomposition& objective, const Rows& of_set);

// McCormick's four inequalities for each product, which hold while the columns are in `box`.
void addProductRows(const SeparableForm& form, const Box& box, IntervalRows& rows);

// For an objective without functions: it is at most `upper`.
void addCutoffRow(const SeparableForm& form, double upper, IntervalRows& rows);

// A lower bound on the sum of `terms` at the points of `box` that satisfy the rows. It is positive without terms only
// if there is no such point.
double boundOfSum(const IntervalRows& rows, std::span<const double> multipliers, const Box& box,
                  std::span<const SeparableForm::Operand> terms);

// Dinkelbach's function of sign * quotient at `level`: sign * numerator - level * denominator, times the sign of the
// denominator, which must have one on `box`.
std::array<SeparableForm::Operand, 2> excessOfQuotient(const SeparableForm::Product& quotient, const Box& box,
                                                       double sign, double level);
// A lower bound on sign * quotient, from one on that excess.
double boundOfQuotient(const SeparableForm::Product& quotient, const Box& box, double level, double least_excess);

// objective >= value + the sum over the columns of (function - price * z - least), and no term of that sum is negative.
struct LagrangianBound {
  double value = -kInfinity;
  std::vector<double> prices;  // less the columns' own costs
  std::vector<double> least;
};

// A point of a convex zone, and the function there.
struct Touch {
  double z;
  Jet jet;
};

// `zones` cover the columns' ranges in `box`. touch(column, zone, price) gives any point of a convex zone; the best is
// where the slope equals the price.
void proveLagrangianBound(const SeparableForm& form, const IntervalRows& rows, std::span<const double> multipliers,
                          const Box& box, std::span<const std::vector<Zone>> zones,
                          const std::function<Touch(std::uint32_t, const Zone&, double)>& touch,
                          LagrangianBound& bound);

// Holds the column's values at the points where the objective is at most `upper`. It may be empty.
Interval narrowByLagrangian(const LagrangianBound& bound, std::uint32_t column, const Interval& range,
                            std::span<const Zone> zones, double upper);

}  // namespace polybb

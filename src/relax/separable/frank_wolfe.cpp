#include "relax/separable/frank_wolfe.hpp"

#include "relax/separable/row_guesses.hpp"
#include "tuning/search.hpp"

namespace polybb {

FrankWolfe::FrankWolfe(const SeparableForm& form, const Decomposition& objective, const IntervalRows& rows,
                       const Box& box, Watchdog& watchdog)
    : form_(form),
      objective_(objective),
      watchdog_(watchdog),
      program_(form.columns.size(), rows.ranges.size(), watchdog) {
  Box ranges = box;
  ranges.resize(form.columns.size(), Interval(0.0));
  for (const std::uint32_t j : form.forms)
    ranges[j] = objective.tape.sumOf(objective.tape.steps[form.columns[j].slot], box);
  for (std::size_t j = 0; j < ranges.size(); ++j) program_.cost(j).assign(ranges[j], 0);
  RowGuesses(rows, ranges).giveTo(program_);
}

double FrankWolfe::evaluate(std::span<const double> z, std::vector<double>* gradient) const {
  watchdog_.poll(100 * z.size());
  double total = form_.constant.upper();
  std::vector<double> unused;
  std::vector<double>& slopes = gradient != nullptr ? *gradient : unused;
  slopes.assign(z.size(), 0);
  for (std::size_t j = 0; j < z.size(); ++j) {
    const SeparableForm::Column& column = form_.columns[j];
    if (isBinary(objective_.tape.steps[column.slot].op)) continue;
    const Jet jet = column.isLinear() ? Jet{Interval(0.0), Interval(0.0), {}} : jetOfColumn(column, Interval(z[j]));
    total += column.cost.upper() * z[j] + jet.value.upper();
    slopes[j] =
        column.cost.upper() + std::clamp(clampTo(jet.slope, 0), -tuning::kSteepestSlope, tuning::kSteepestSlope);
  }
  for (const auto& [result, first, second, is_quotient] : form_.products) {
    const SeparableForm::Operand& other = is_quotient ? result : first;
    const double cost = form_.columns[(is_quotient ? first : result).column].cost.upper();
    const double a = other.scale.upper() * z[other.column] + other.shift.upper();
    const double b = second.scale.upper() * z[second.column] + second.shift.upper();
    total += cost * (is_quotient ? a / b : a * b);
    slopes[other.column] += cost * other.scale.upper() * (is_quotient ? 1 / b : b);
    slopes[second.column] += cost * second.scale.upper() * (is_quotient ? -a / (b * b) : a);
  }
  return total;
}

double FrankWolfe::descend(std::vector<double>& z, double tolerance) {
  std::vector<double> gradient;
  std::vector<double> trial(z.size());
  double slope = 0;
  for (int step = 0; step < tuning::kMostFrankWolfeSteps; ++step) {
    const double value = evaluate(z, &gradient);
    if (!std::isfinite(value)) break;
    for (std::size_t j = 0; j < z.size(); ++j) program_.cost(j).slopes[0] = gradient[j];
    if (program_.solve(tolerance) != DualSimplex::Outcome::Solved) break;
    const auto value_along = [&](double share) {
      for (std::size_t j = 0; j < z.size(); ++j) {
        const PiecewiseCost& cost = program_.cost(j);
        trial[j] =
            std::clamp((1 - share) * z[j] + share * program_.values()[j], cost.breaks.front(), cost.breaks.back());
      }
      return valueAt(trial);
    };
    // The vertex, or the lowest point of the parabola with the slope here and the value there.
    slope = 0;
    for (std::size_t j = 0; j < z.size(); ++j) slope += gradient[j] * (program_.values()[j] - z[j]);
    double reached = value_along(1);
    if (const double bend = reached - value - slope; slope < 0 && 2 * bend > -slope)
      reached = value_along(-slope / (2 * bend));
    if (!(reached < value)) break;
    z.swap(trial);
    if (value - reached < tolerance) break;
  }
  return -slope;
}

}  // namespace polybb

#include "relax/convex_patterns.hpp"

#include "numeric/elementary.hpp"
#include "tuning/search.hpp"

namespace polybb {
namespace {

// The slot as c + sum of w * f(u) for a function f that `matches`, with the least c and w that it may have.
// Both patterns rise with those.
template <class Matches>
std::optional<TangentPlane> positiveSumOf(const Decomposition& objective, std::uint32_t slot, Matches matches) {
  const Tape& tape = objective.tape;
  TangentPlane sum{Interval(0.0), {}};
  std::vector<Tape::Term> pending{{Interval(1.0), slot}};
  for (std::size_t steps = 0; !pending.empty(); ++steps) {
    const Tape::Term term = pending.back();
    pending.pop_back();
    const Tape::Step& step = tape.steps[term.slot];
    if (step.op == Op::Sum && steps < tuning::kMostStepsOfPattern) {
      sum.constant += term.coefficient * tape.constantOf(step);
      for (const Tape::Term& part : tape.termsOf(step))
        pending.push_back({term.coefficient * part.coefficient, part.slot});
    } else if (step.op == Op::Curve && term.coefficient.lower() > 0 && matches(objective.curves[step.b])) {
      sum.terms.push_back({Interval(term.coefficient.lower()), step.a});
    } else {
      return std::nullopt;
    }
  }
  if (!(sum.constant.lower() >= 0)) return std::nullopt;
  sum.constant = sum.constant.lower();
  return sum;
}

}  // namespace

std::optional<TangentPlane> tangentOfPattern(const Decomposition& objective, std::uint32_t slot,
                                             std::span<const double> values) {
  const Tape::Step& step = objective.tape.steps[slot];
  const bool is_norm = objective.curves[step.b].is(Op::Sqrt);
  if (!is_norm && !objective.curves[step.b].is(Op::Log)) return std::nullopt;
  auto plane = positiveSumOf(objective, step.a,
                             [&](const Curve& inner) { return is_norm ? inner.isSquare() : inner.is(Op::Exp); });
  if (!plane) return std::nullopt;

  Interval total = plane->constant;
  for (Tape::Term& term : plane->terms) {
    const Interval u(values[term.slot]);
    if (!isBounded(u)) return std::nullopt;
    term.coefficient *= is_norm ? u : enclosure::exp(u);
    total += is_norm ? term.coefficient * u : term.coefficient;
  }
  if (!(total.lower() > 0) || !isBounded(total)) return std::nullopt;
  const Interval divisor = is_norm ? enclosure::sqrt(total) : total;
  plane->constant = is_norm ? plane->constant / divisor : enclosure::log(total);
  for (Tape::Term& term : plane->terms) {
    term.coefficient /= divisor;
    if (!is_norm) plane->constant -= term.coefficient * values[term.slot];
  }
  return plane;
}

}  // namespace polybb

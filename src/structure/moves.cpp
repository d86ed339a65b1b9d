#include "structure/moves.hpp"

#include <map>

#include "numeric/elementary.hpp"
#include "tuning/search.hpp"

namespace polybb {

// An upper bound that an equation and the lower bounds imply, as on a simplex, never stops a move by itself.
Facets::Facets(const FeasibleSet& set) {
  for (const Range& range : set.bounds()) {
    const Range inner = range.inner();
    places_.push_back(range.lower ? std::optional(join(enclose(*range.lower), enclose(*inner.lower))) : std::nullopt);
    places_.push_back(range.upper ? std::optional(join(enclose(*range.upper), enclose(*inner.upper))) : std::nullopt);
  }
  for (const LinearConstraint& row : set.rows()) {
    const auto has_floor = [&](const auto& term) { return term.coefficient > 0 && set.bounds()[term.variable].lower; };
    if (!row.range.isEquation() || !std::ranges::all_of(row.terms, has_floor)) continue;
    Rational room = *row.range.upper;
    for (const auto& term : row.terms) room -= term.coefficient * *set.bounds()[term.variable].lower;
    for (const auto& term : row.terms) {
      const Range range = set.bounds()[term.variable];
      if (range.upper && *range.lower + room / term.coefficient <= *range.upper - range.upper_margin) {
        places_[of(term.variable, 1)].reset();
      }
    }
  }
}

bool Facets::mayLieOn(const Region& region, std::uint32_t facet) const {
  return places_[facet] && !isEmpty(meet(region.box[variableOf(facet)], *places_[facet])) &&
         std::ranges::find(region.ceded_facets, facet) == region.ceded_facets.end();
}

std::vector<Move> findMoves(const FeasibleSet& set) {
  using Column = std::vector<std::pair<std::uint32_t, Rational>>;
  std::vector<Move> moves;
  std::vector<Column> in_equations(set.variableCount());
  std::vector<std::vector<std::pair<std::uint32_t, const Rational*>>> in_inequalities(set.variableCount());
  for (std::uint32_t r = 0; r < set.rows().size(); ++r) {
    for (const auto& [variable, coefficient] : set.rows()[r].terms) {
      if (set.rows()[r].range.isEquation()) {
        in_equations[variable].emplace_back(r, coefficient);
      } else {
        in_inequalities[variable].emplace_back(r, &coefficient);
      }
    }
  }
  // Two variables can trade places in all equations if their columns are parallel.
  std::map<Column, std::vector<std::pair<std::uint32_t, Rational>>> parallel;
  std::size_t pairs = 0;
  for (std::uint32_t i = 0; i < set.variableCount(); ++i) {
    Column& column = in_equations[i];
    if (column.empty()) {
      Move& move = moves.emplace_back(Move{i, i, Interval(0.0), {}});
      for (const auto& [row, coefficient] : in_inequalities[i]) move.rows.emplace_back(row, sgn(*coefficient));
      continue;
    }
    if (set.isInteger(i)) continue;
    const Rational scale = column.front().second;
    for (auto& entry : column) entry.second /= scale;
    auto& partners = parallel[column];
    for (const auto& [other, other_scale] : partners) {
      if (pairs >= tuning::kMostPairs ||
          in_inequalities[i].size() + in_inequalities[other].size() > tuning::kMostRowsOfPair)
        break;
      ++pairs;
      const Rational ratio = -scale / other_scale;
      std::map<std::uint32_t, Rational> changes;
      for (const auto& [row, coefficient] : in_inequalities[i]) changes[row] += *coefficient;
      for (const auto& [row, coefficient] : in_inequalities[other]) changes[row] += ratio * *coefficient;
      Move move{i, other, enclose(ratio), {}};
      for (const auto& [row, change] : changes) {
        if (change != 0) move.rows.emplace_back(row, sgn(change));
      }
      if (!contains(move.ratio, 0.0)) moves.push_back(std::move(move));
    }
    partners.emplace_back(i, scale);
  }
  return moves;
}

Occurrences::Occurrences(const Decomposition& objective) {
  const Tape& tape = objective.tape;
  own_curves_.resize(tape.variable_count);
  is_entangled_.resize(tape.steps.size());
  for (const auto& [coefficient, slot, unit] : tape.termsOf(tape.steps.back())) {
    const Tape::Step& step = tape.steps[slot];
    Tape::Term inner{Interval(1.0), step.a};
    if (const Tape::Step& argument = tape.steps[step.op == Op::Curve ? step.a : slot];
        argument.op == Op::Sum && tape.termsOf(argument).size() == 1) {
      inner = tape.termsOf(argument)[0];
    }
    if (step.op == Op::Curve && inner.slot < tape.variable_count) {
      own_curves_[inner.slot].push_back({step.b, coefficient * enclosure::square(inner.coefficient)});
    } else if (step.op != Op::Variable) {
      is_entangled_[slot] = 1;
    }
  }
  for (std::size_t slot = tape.steps.size(); slot-- > tape.variable_count;) {
    tape.forEachOperand(tape.steps[slot],
                        [&](std::uint32_t operand) { is_entangled_[operand] |= is_entangled_[slot]; });
  }
}

}  // namespace polybb

#include "primal/existence.hpp"

#include "expr/evaluator.hpp"
#include "primal/implication.hpp"
#include "tuning/points.hpp"

namespace polybb {
namespace {

// Rounded down to a multiple of 2^-bits. Nothing unless the node is a low power or root of a positive number.
std::optional<Rational> rootBelow(const Graph& graph, const Graph::Node& node, const Rational* base, unsigned bits) {
  constexpr int kHighestRoot = 100;
  if ((node.op != Op::Sqrt && node.op != Op::RealPower) || base == nullptr || *base <= 0) return std::nullopt;
  const Rational exponent = node.op == Op::Sqrt ? Rational(1, 2) : *graph.rational(node.b);
  if (abs(exponent.get_num()) > kHighestRoot || exponent.get_den() > kHighestRoot) return std::nullopt;
  const unsigned long degree = exponent.get_den().get_ui();
  Rational power = 1;
  for (int k = 0; k < abs(exponent.get_num()); ++k) power *= *base;
  if (exponent < 0) power = 1 / power;
  Integer root = (power.get_num() << (degree * bits)) / power.get_den();
  mpz_root(root.get_mpz_t(), root.get_mpz_t(), degree);
  return Rational(Rational(root) >> bits);
}

// Encloses the value of an expression that is defined at the point, far more tightly than intervals do where its terms
// cancel. A root becomes a long fraction plus a tiny multiple of a new variable in [0, 1], and all else folds exactly.
Interval sharpValueAt(const Graph& source, NodeId root, const ExactPoint& point) {
  constexpr unsigned kBits = 128;
  Formula folded;
  Graph& graph = folded.graph;
  std::uint32_t remainders = 0;
  folded.root = graph.rewrite(
      source, root, [&](std::uint32_t i) { return graph.constant(point[i]); },
      [&](NodeId node, NodeId a, NodeId b) {
        const std::optional<Rational> below = rootBelow(source, source[node], graph.rational(a), kBits);
        if (!below) return graph.rebuild(source, node, a, b);
        return graph.sum({*below, {{graph.variable(remainders++), Rational(1) >> kBits}}});
      });
  const Interval value = Evaluator(compile(folded, remainders)).value(Box(remainders, between(0, 1)));
  return isEmpty(value) ? wholeLine() : value;
}

// The centre is an exact point. Krawczyk's test proves that the square part has a solution at some offsets from it, in
// the part's variables alone. All else is then checked for that solution.
class ExistenceProof {
 public:
  ExistenceProof(Conditions& conditions, std::span<const Range> bounds, PointGuess& guess, Watchdog& watchdog)
      : conditions_(conditions),
        bounds_(bounds),
        guess_(guess),
        pivots_(guess.part->pivots()),
        watchdog_(watchdog),
        moves_(bounds.size()),
        places_(bounds.size()) {
    for (std::size_t j = 0; j < bounds.size(); ++j) exact_.push_back(guess.fixed[j].value_or(guess.x[j]));
    centre_ = enclose(exact_);
    for (std::uint32_t k = 0; k < pivots_.size(); ++k) {
      moves_[pivots_[k].column] = true;
      places_[pivots_[k].column] = k;
    }
  }

  ExistenceVerdict run(const std::vector<bool>& tight) {
    const std::optional<Box> offsets = solve();
    if (!offsets) return {};
    const Box box = movedBy(*offsets);
    if (!conditions_.enclose(box, moves_)) return {};
    ExistenceVerdict verdict;
    for (std::uint32_t j = 0; j < box.size(); ++j) {
      if (!staysInBounds(j, moves_[j] ? (*offsets)[places_[j]] : Interval(0.0))) verdict.variables.push_back(j);
    }
    std::vector<bool> is_solved(conditions_.size());
    for (const SquarePart::Pivot& pivot : pivots_) is_solved[pivot.row] = true;
    for (std::size_t k = 0; k < conditions_.size(); ++k) {
      const Interval& slack = conditions_.value(k);
      const bool holds = slack.lower() >= 0 && (!conditions_[k].is_equation || slack.upper() == 0);
      if (!holds && !is_solved[k]) verdict.conditions.push_back(k);
    }
    const bool are_tight = std::ranges::all_of(verdict.conditions, [&](std::size_t k) { return tight[k]; });
    if (verdict.variables.empty() && are_tight && follow(verdict.conditions)) return {box};
    return verdict;
  }

 private:
  [[nodiscard]] Box movedBy(const Box& offsets) const {
    Box box = centre_;
    for (std::size_t k = 0; k < pivots_.size(); ++k) box[pivots_[k].column] += offsets[k];
    return box;
  }

  [[nodiscard]] bool staysInBounds(std::size_t j, const Interval& offset) const {
    if (magnitude(offset) == 0) return bounds_[j].holds(exact_[j]);
    return bounds_[j].holds(exact_[j] + offset.lower()) && bounds_[j].holds(exact_[j] + offset.upper());
  }

  // Rationals undo most of the rounding, which decides where a solution lies within a few doubles of a bound.
  [[nodiscard]] Interval valueAtCentre(const SquarePart::Pivot& pivot) const {
    const Interval& value = conditions_.value(pivot.row);
    const double x = guess_.x[pivot.column];
    const Interval ends = enclose(bounds_[pivot.column]);
    if (std::min(x - ends.lower(), ends.upper() - x) > tuning::kNearAnEnd * std::abs(x)) return value;
    return meet(value, sharpValueAt(conditions_.graph(), conditions_[pivot.row].slack, exact_));
  }

  std::optional<Box> solve() {
    if (!conditions_.enclose(centre_, moves_)) return std::nullopt;
    Box values;
    std::vector<double> radii;
    for (const SquarePart::Pivot& pivot : pivots_) {
      values.push_back(valueAtCentre(pivot));
      // A tiny value may lie beside a pole at zero.
      const double size = magnitude(centre_[pivot.column]);
      radii.push_back(tuning::kLeastRadius * size +
                      (size > 0 ? std::min(tuning::kSmall, size / 1024) : tuning::kSmall));
    }
    const auto jacobian_on = [&](const Box& offsets) -> std::optional<std::vector<std::vector<Tape::Term>>> {
      if (!conditions_.enclose(movedBy(offsets), moves_)) return std::nullopt;
      std::vector<std::vector<Tape::Term>> rows;
      for (const SquarePart::Pivot& pivot : pivots_) {
        std::optional<std::vector<Tape::Term>> row = conditions_.slopes(pivot.row);
        if (!row) return std::nullopt;
        for (Tape::Term& term : *row) term.slot = places_[term.slot];
        rows.push_back(std::move(*row));
      }
      return rows;
    };
    const auto inverse = [&](std::size_t k) -> const SparseVector& { return guess_.part->rowOfInverse(k); };
    return proveZero(values, radii, jacobian_on, inverse, watchdog_);
  }

  // Variables that do not move may be put in as numbers. That proves more, but the numbers are long.
  [[nodiscard]] bool follow(const std::vector<std::size_t>& claimed) const {
    if (claimed.empty()) return true;
    std::vector<std::size_t> solved;
    solved.reserve(pivots_.size());
    for (const SquarePart::Pivot& pivot : pivots_) solved.push_back(pivot.row);
    std::vector<std::optional<Rational>> numbers(exact_.size());
    for (const bool takes_all : {false, true}) {
      for (std::size_t j = 0; j < numbers.size(); ++j) {
        if (!moves_[j] && (takes_all || guess_.fixed[j])) numbers[j] = exact_[j];
      }
      if (areImplied(conditions_, claimed, solved, numbers, watchdog_)) return true;
    }
    return false;
  }

  Conditions& conditions_;
  std::span<const Range> bounds_;
  PointGuess& guess_;
  const std::vector<SquarePart::Pivot>& pivots_;
  Watchdog& watchdog_;
  ExactPoint exact_;
  Box centre_;
  std::vector<bool> moves_;
  std::vector<std::uint32_t> places_;  // of the variables that move, among the pivots
};

}  // namespace

ExistenceVerdict proveExistence(Conditions& conditions, std::span<const Range> bounds, PointGuess& guess,
                                const std::vector<bool>& tight, Watchdog& watchdog) {
  if (!std::ranges::all_of(guess.x, [](double x) { return std::abs(x) < kLargest; })) return {};
  return ExistenceProof(conditions, bounds, guess, watchdog).run(tight);
}

}  // namespace polybb

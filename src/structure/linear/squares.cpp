#include <boost/pending/disjoint_sets.hpp>

#include "solvers/qp/sum_of_squares.hpp"
#include "structure/linear/skeleton.hpp"
#include "tuning/linear.hpp"

namespace polybb {
namespace {

using Terms = Skeleton::Terms;
using Factors = Skeleton::Factors;

// The terms of a row that are products, and share factors directly or through others.
struct Quadratic {
  std::map<std::uint32_t, std::size_t> places;  // of the factors
  Terms terms;
};

std::vector<Quadratic> findQuadratics(const Terms& terms, const Factors& factors) {
  std::map<std::uint32_t, std::size_t> numbers;
  for (const Tape::Term& term : terms) {
    if (!factors[term.slot]) continue;
    for (const std::uint32_t x : {factors[term.slot]->first, factors[term.slot]->second})
      numbers.emplace(x, numbers.size());
  }
  boost::disjoint_sets_with_storage<> sets(numbers.size());
  for (const Tape::Term& term : terms) {
    if (const auto& pair = factors[term.slot]) sets.union_set(numbers[pair->first], numbers[pair->second]);
  }
  std::vector<Quadratic> found(numbers.size());
  for (const auto& [x, number] : numbers) {
    auto& places = found[sets.find_set(number)].places;
    places.emplace(x, places.size());
  }
  for (const Tape::Term& term : terms) {
    if (factors[term.slot]) found[sets.find_set(numbers[factors[term.slot]->first])].terms.push_back(term);
  }
  std::erase_if(found, [](const Quadratic& part) {
    return part.places.size() < 2 || part.places.size() > tuning::kMostFactorsOfSquares ||
           part.terms.size() < 2 * part.places.size() - 1;
  });
  return found;
}

// For a guess Q = L L' + D + R, the quadratic is the sum of the squares of the forms L'x, plus x'(D + R)x. R is
// computed in intervals, and |r x y| <= |r| (x^2 + y^2) / 2 moves its other entries into the coefficients of the
// squares. So the result equals sign * the quadratic for any guess.
std::optional<Terms> asSquares(Skeleton& skeleton, const Quadratic& part, const Factors& factors, double sign,
                               Watchdog& watchdog) {
  const std::size_t size = part.places.size();
  std::vector<std::uint32_t> columns(size);
  std::vector<bool> wants_diagonal(size);
  for (const auto& [x, place] : part.places) {
    columns[place] = x;
    wants_diagonal[place] = skeleton.switches[x].binary != Skeleton::kNone || skeleton.is_whole[x] != 0;
  }
  std::vector<Box> rest(size, Box(size));
  for (const Tape::Term& term : part.terms) {
    const std::size_t i = part.places.at(factors[term.slot]->first);
    const std::size_t j = part.places.at(factors[term.slot]->second);
    rest[i][j] += 0.5 * sign * term.coefficient;
    rest[j][i] += 0.5 * sign * term.coefficient;
  }
  std::vector<std::vector<double>> matrix;
  matrix.reserve(size);
  for (const Box& row : rest) matrix.push_back(midpoints(row));
  const auto forms = guessSumOfSquares(std::move(matrix), wants_diagonal, watchdog);
  if (!forms) return std::nullopt;
  Terms squares;
  for (const std::vector<double>& form : *forms) {
    Terms terms;
    for (std::size_t i = 0; i < size; ++i) {
      if (form[i] == 0) continue;
      watchdog.poll(10 * size);
      terms.push_back({form[i], columns[i]});
      for (std::size_t j = 0; j < size; ++j) rest[i][j] -= form[i] * Interval(form[j]);
    }
    const std::uint32_t column = skeleton.formOf(std::move(terms));
    squares.push_back({Interval(sign), skeleton.productOf(column, column)});
  }
  for (std::size_t i = 0; i < size; ++i) {
    double others = 0;
    for (std::size_t j = 0; j < size; ++j) others += j == i ? 0 : 0.5 * (magnitude(rest[i][j]) + magnitude(rest[j][i]));
    squares.push_back({sign * (rest[i][i] + between(-others, others)), skeleton.productOf(columns[i], columns[i])});
  }
  return squares;
}

// `sign` times the terms should be small. A small quadratic keeps its products too, since other rows may share them.
void restate(Skeleton& skeleton, Terms& terms, const Factors& factors, double sign, bool may_replace,
             Watchdog& watchdog) {
  for (const Quadratic& part : findQuadratics(terms, factors)) {
    std::optional<Terms> squares = asSquares(skeleton, part, factors, sign, watchdog);
    if (!squares) continue;
    if (may_replace && part.terms.size() > tuning::kMostProductsBesideSquares) {
      std::erase_if(terms, [&](const Tape::Term& term) {
        return term.slot < factors.size() && factors[term.slot] && part.places.contains(factors[term.slot]->first);
      });
      terms.insert(terms.end(), squares->begin(), squares->end());
      continue;
    }
    for (const Tape::Term& term : *squares) {
      if (!contains(term.coefficient, 0.0)) skeleton.needs[term.slot] |= Skeleton::kFromBelow;
    }
    for (const Tape::Term& term : part.terms) squares->push_back({-term.coefficient, term.slot});
    skeleton.rows.push_back({std::move(*squares), Interval(0.0)});
  }
}

}  // namespace

void addSquares(Skeleton& skeleton, Watchdog& watchdog) {
  const Factors factors = skeleton.factors();
  restate(skeleton, skeleton.cost, factors, 1, true, watchdog);
  skeleton.has_convex_cost =
      std::ranges::any_of(skeleton.cost, [&](const Tape::Term& term) { return term.slot >= factors.size(); });
  for (std::size_t r = 0, count = skeleton.rows.size(); r < count; ++r) {
    if (skeleton.rows[r].constraint == Skeleton::kNone) continue;
    Terms terms = std::move(skeleton.rows[r].terms);
    const bool is_equation = isBounded(skeleton.rows[r].range);
    restate(skeleton, terms, factors, -1, !is_equation, watchdog);
    if (is_equation) restate(skeleton, terms, factors, 1, false, watchdog);
    skeleton.rows[r].terms = std::move(terms);
  }
}

}  // namespace polybb

#include "methods/tails/fits/distance.hpp"

#include <numeric>

#include "numeric/elementary.hpp"
#include "tuning/search.hpp"

namespace polybb {
namespace {

using Numbers = std::vector<double>;

double dotOf(const Numbers& a, const Numbers& b) { return std::inner_product(a.begin(), a.end(), b.begin(), 0.0); }
Interval dotOf(const Box& a, const Box& b) { return std::inner_product(a.begin(), a.end(), b.begin(), Interval()); }

// A guess, by Gram and Schmidt: row j combines the vectors up to j into one that is orthogonal to the earlier ones at
// this d. It has the length 1, but for the last, which takes its own vector once. Nothing unless all of it is moderate,
// and the diagonal positive.
std::optional<std::vector<Numbers>> orthogonalizers(const std::vector<TaylorVector>& vectors, double d) {
  std::vector<Numbers> basis;
  std::vector<Numbers> rows;
  for (const TaylorVector& vector : vectors) {
    Numbers v(vector[0].size());
    for (std::size_t k = vector.size(); k-- > 0;) {
      for (std::size_t i = 0; i < v.size(); ++i) v[i] = v[i] * d + midpoint(vector[k][i]);
    }
    Numbers row(rows.size() + 1);
    row.back() = 1;
    for (std::size_t step = 0; step < 2 * rows.size(); ++step) {  // twice, for accuracy
      const std::size_t j = step % rows.size();
      const double share = dotOf(v, basis[j]);
      for (std::size_t i = 0; i < v.size(); ++i) v[i] -= share * basis[j][i];
      for (std::size_t k = 0; k <= j; ++k) row[k] -= share * rows[j][k];
    }
    const double length = rows.size() + 1 < vectors.size() ? std::sqrt(dotOf(v, v)) : 1;
    for (double& entry : v) entry /= length;
    for (double& entry : row) entry /= length;
    if (!(row.back() > 0) || !std::ranges::all_of(row, [](double x) { return std::abs(x) < tuning::kHuge; }))
      return std::nullopt;
    basis.push_back(std::move(v));
    rows.push_back(std::move(row));
  }
  return rows;
}

// Term by term, so that they cancel.
TaylorVector combined(const std::vector<TaylorVector>& vectors, const Numbers& weights) {
  TaylorVector total;
  for (std::size_t j = 0; j < weights.size(); ++j) {
    total.resize(std::max(total.size(), vectors[j].size()), Box(vectors[j][0].size()));
    for (std::size_t k = 0; k < vectors[j].size(); ++k) {
      for (std::size_t i = 0; i < total[k].size(); ++i) total[k][i] += weights[j] * vectors[j][k][i];
    }
  }
  return total;
}

Box rangeOn(const TaylorVector& vector, const Interval& d) {
  Box range = vector[0];
  for (std::size_t k = 1; k < vector.size(); ++k) {
    const Interval power = enclosure::integerPower(d, static_cast<int>(k));
    for (std::size_t i = 0; i < range.size(); ++i) range[i] += vector[k][i] * power;
  }
  return range;
}

// Of the matrix of the columns' products, by Gershgorin's discs.
double leastEigenvalue(const std::vector<Box>& columns) {
  double least = 1;
  for (const Box& own : columns) {
    Interval disc;
    for (const Interval& entry : own) disc += enclosure::square(entry);
    for (const Box& other : columns) {
      if (&other != &own) disc -= enclosure::abs(dotOf(own, other));
    }
    least = std::min(least, disc.lower());
  }
  return least;
}

// The combinations form a triangular matrix with no zero on its diagonal, so each vector offset + columns * a is
// y + Q z for some z, where y and Q are the combined vectors. With g = Q'y, and Q'Q at least `least`,
//     |y + Q z|^2  >=  |y|^2 - 2 |g| |z| + least |z|^2  =  |y|^2 - |g|^2 / least + least (|z| - |g| / least)^2.
// And |y|^2 >= 2 u.y - |u|^2 for any u. The errors of both fall with the square of the range's width.
std::optional<SpanDistance> distanceOf(const std::vector<TaylorVector>& vectors, const Interval& d, double cutoff) {
  const std::optional<std::vector<Numbers>> rows = orthogonalizers(vectors, midpoint(d));
  if (!rows) return std::nullopt;
  const std::size_t count = vectors.size() - 1;
  std::vector<Box> q;
  for (std::size_t j = 0; j < count; ++j) q.push_back(rangeOn(combined(vectors, (*rows)[j]), d));
  const double least = leastEigenvalue(q);
  const TaylorVector y = combined(vectors, rows->back());
  const Box y_range = rangeOn(y, d);
  if (!(least > 0) || !std::ranges::all_of(y_range, isBounded)) return std::nullopt;

  const Numbers guess = midpoints(rangeOn(y, midpoint(d)));
  const Box u(guess.begin(), guess.end());
  TaylorVector along_u;
  for (const Box& term : y) along_u.push_back({dotOf(u, term)});
  Interval g_squared;
  for (const Box& column : q) g_squared += enclosure::square(dotOf(column, y_range));
  const double lower = (2.0 * rangeOn(along_u, d)[0] - dotOf(u, u) - g_squared / least).lower();

  SpanDistance result{std::max(0.0, lower), {rows->back().begin(), rows->back().end() - 1}, dotOf(guess, guess)};
  const Interval room = between(0, std::max(0.0, orHighest(cutoff - lower)));
  const double reach = (enclosure::sqrt(g_squared) / least + enclosure::sqrt(room / least)).upper();
  for (std::size_t k = 0; k < count; ++k) {
    Interval length;
    for (std::size_t j = k; j < count; ++j) length += enclosure::square((*rows)[j][k]);
    result.ranges.push_back(result.best[k] + enclosure::sqrt(length) * between(-reach, reach));
  }
  return result;
}

// Adds to each later term of a vector the multiples of the vectors of one term that leave least of it. Returns, for
// each vector, the polynomial in d times which it has gained each of them.
std::vector<TaylorVector> levelOut(std::vector<TaylorVector>& vectors) {
  std::vector<std::size_t> places;
  std::vector<TaylorVector> steady;
  for (std::size_t j = 0; j + 1 < vectors.size(); ++j) {
    if (vectors[j].size() > 1) continue;
    places.push_back(j);
    steady.push_back(vectors[j]);
  }
  steady.emplace_back();
  std::vector<TaylorVector> gains;
  for (TaylorVector& vector : vectors) {
    TaylorVector& gain = gains.emplace_back(vector.size(), Box(vectors.size() - 1));
    for (std::size_t k = 1; k < vector.size() && !places.empty(); ++k) {
      steady.back() = {vector[k]};
      const std::optional<std::vector<Numbers>> rows = orthogonalizers(steady, 0);
      if (!rows) continue;
      vector[k] = combined(steady, rows->back())[0];
      for (std::size_t l = 0; l < places.size(); ++l) gain[k][places[l]] = rows->back()[l];
    }
  }
  return gains;
}

}  // namespace

// Most of a column's change with d may lie within the span, where it does no harm. Taking that out keeps the span, and
// changes only the numbers of the steady vectors, which gain nothing themselves.
std::optional<SpanDistance> distanceFromSpan(std::vector<TaylorVector> vectors, const Interval& d, double cutoff) {
  const auto is_bounded = [](const Box& term) { return std::ranges::all_of(term, isBounded); };
  if (!std::ranges::all_of(vectors, [&](const auto& vector) { return std::ranges::all_of(vector, is_bounded); }))
    return std::nullopt;
  const std::vector<TaylorVector> gains = levelOut(vectors);
  std::optional<SpanDistance> result = distanceOf(vectors, d, cutoff);
  for (std::size_t j = 0; result && j < vectors.size(); ++j) {
    const bool is_offset = j + 1 == vectors.size();
    const Box anywhere = rangeOn(gains[j], d);
    const Box in_middle = rangeOn(gains[j], midpoint(d));
    for (std::size_t l = 0; l < anywhere.size() && vectors[j].size() > 1; ++l) {
      result->ranges[l] += is_offset ? anywhere[l] : anywhere[l] * result->ranges[j];
      result->best[l] += midpoint(in_middle[l]) * (is_offset ? 1 : result->best[j]);
    }
  }
  return result;
}

}  // namespace polybb

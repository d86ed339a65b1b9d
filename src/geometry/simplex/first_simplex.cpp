#include "geometry/simplex/first_simplex.hpp"

#include "support/hash.hpp"

namespace polybb {

std::optional<FirstSimplex> FirstSimplex::under(const FeasibleSet& set, const LinearConstraint& row, int sign) {
  const std::optional<Rational>& side = sign > 0 ? row.range.upper : row.range.lower;
  if (!side) return std::nullopt;
  FirstSimplex simplex;
  simplex.has_corner_ = !row.range.isEquation();
  for (const Range& range : set.bounds()) simplex.corner_.push_back(range.lower.value_or(0));
  Rational room = *side;
  for (const auto& [i, coefficient] : row.terms) {
    const Range& range = set.bounds()[i];
    simplex.corner_[i] = sign * sgn(coefficient) > 0 ? range.lower.value_or(set.box()[i].lower())
                                                     : range.upper.value_or(set.box()[i].upper());
    room -= coefficient * simplex.corner_[i];
    if (!range.isEquation()) simplex.axes_.push_back({i, 1 / coefficient});
  }
  if (sign * sgn(room) <= 0) return std::nullopt;
  for (Axis& axis : simplex.axes_) {
    axis.length *= room;
    const double factor = magnitude(enclose(axis.length)) / widthOf(set.box()[axis.variable]);
    simplex.overhang_ = std::max(simplex.overhang_, orHighest(factor));
  }
  return simplex;
}

std::optional<FirstSimplex> FirstSimplex::under(const FeasibleSet& set, const LinearConstraint& row) {
  std::optional<FirstSimplex> above = under(set, row, -1);
  std::optional<FirstSimplex> below = under(set, row, 1);
  return above && (!below || above->rank() < below->rank()) ? std::move(above) : std::move(below);
}

// The weights of each factor add up to 1, or to at most 1. So all of them add up to the number of factors, or to less.
std::optional<FirstSimplex> FirstSimplex::aroundProduct(const FeasibleSet& set, std::size_t most_rows,
                                                        double most_overhang) {
  if (!set.isExact() || set.variableCount() >= Simplex::kMostVertices || set.rows().size() > most_rows)
    return std::nullopt;
  std::vector<FirstSimplex> factors;
  for (const LinearConstraint& row : set.rows()) {
    std::optional<FirstSimplex> factor = under(set, row);
    if (factor && factor->overhang_ <= most_overhang) factors.push_back(std::move(*factor));
  }
  if (factors.empty()) return std::nullopt;
  std::ranges::stable_sort(factors, {}, &FirstSimplex::rank);
  FirstSimplex product;
  product.factors_ = 0;
  product.corner_ = factors.front().corner_;
  std::vector<bool> is_taken(set.variableCount());
  for (const FirstSimplex& factor : factors) {
    if (std::ranges::any_of(factor.axes_, [&](const Axis& axis) { return is_taken[axis.variable]; })) continue;
    ++product.factors_;
    product.has_corner_ = product.has_corner_ || factor.has_corner_;
    for (const Axis& axis : factor.axes_) {
      is_taken[axis.variable] = true;
      product.corner_[axis.variable] = factor.corner_[axis.variable];
      product.axes_.push_back(axis);
    }
  }
  for (Axis& axis : product.axes_) axis.length *= product.factors_;
  const auto fixed = static_cast<std::size_t>(std::ranges::count_if(set.bounds(), &Range::isEquation));
  const bool is_whole = product.axes_.size() >= 2 && product.axes_.size() + fixed == set.variableCount();
  return is_whole && product.findVertices(set, most_rows) ? std::optional(std::move(product)) : std::nullopt;
}

std::optional<FirstSimplex> FirstSimplex::around(const FeasibleSet& set, std::size_t most_rows) {
  const std::size_t count = set.variableCount();
  if (!set.isExact() || count >= Simplex::kMostVertices || set.rows().size() > most_rows + 1) return std::nullopt;
  const auto fixed = static_cast<std::size_t>(std::ranges::count_if(set.bounds(), &Range::isEquation));
  const auto is_free = [&](const LinearConstraint::Term& term) { return !set.bounds()[term.variable].isEquation(); };
  std::optional<FirstSimplex> best;
  for (const LinearConstraint& row : set.rows()) {
    if (count < fixed + 2 || fixed + std::ranges::count_if(row.terms, is_free) < count) continue;
    std::optional<FirstSimplex> simplex = under(set, row);
    if (simplex && (!best || simplex->rank() < best->rank())) best = std::move(simplex);
  }
  if (best && !best->findVertices(set, most_rows)) best.reset();
  return best;
}

// Each side of a bound or row is priced, unless it holds at every vertex. Slacks are scaled to at most 1.
bool FirstSimplex::findVertices(const FeasibleSet& set, std::size_t most_rows) {
  const std::size_t count = axes_.size() + (has_corner_ ? 1 : 0);
  std::vector<ExactPoint> slacks;
  const auto price = [&](std::span<const LinearConstraint::Term> terms, const Range& range) {
    Rational at_corner;
    for (const auto& [i, coefficient] : terms) at_corner += coefficient * corner_[i];
    ExactPoint values(count, at_corner);
    for (const auto& [i, coefficient] : terms) {
      const auto axis = std::ranges::find(axes_, i, &Axis::variable);
      if (axis != axes_.end()) values[axis - axes_.begin()] += coefficient * axis->length;
    }
    const auto [least, most] = std::ranges::minmax(values);
    const auto add = [&](const Rational& side, const Rational& scale) {
      ExactPoint& slack = slacks.emplace_back();
      for (const Rational& value : values) slack.emplace_back((value - side) / scale);
    };
    // The set is not empty, so some vertex meets the side.
    if (range.lower && least < *range.lower) add(*range.lower, most - least);
    if (range.upper && most > *range.upper) add(*range.upper, least - most);
  };
  for (const LinearConstraint& row : set.rows()) price(row.terms, row.range);
  for (const auto& [i, length] : axes_) {
    const Range& range = set.bounds()[i];
    const bool follows_from_row = range.holds(corner_[i]) && range.holds(corner_[i] + length / factors_);
    if (!follows_from_row) price(std::vector<LinearConstraint::Term>{{i, 1}}, range);
  }
  if (slacks.size() > most_rows) return false;

  vertices_ = {count, corner_.size(), slacks.size(), {}, {}};
  const Box corner = enclose(corner_);
  for (std::size_t v = 0; v < count; ++v) {
    Box point = corner;
    if (v < axes_.size()) point[axes_[v].variable] = enclose(Rational(corner_[axes_[v].variable] + axes_[v].length));
    for (const ExactPoint& slack : slacks) point.push_back(enclose(slack[v]));
    vertices_.entries.insert(vertices_.entries.end(), point.begin(), point.end());
    vertices_.labels.push_back(Vertices::Label().set().reset(v));
  }
  return std::ranges::all_of(vertices_.entries, isBounded);
}

std::uint64_t FirstSimplex::checksum() const {
  std::uint64_t hash = vertices_.count;
  const auto add = [&](const Rational& x) {
    for (const char digit : x.get_str() + ' ') hash = mix(hash, static_cast<std::uint64_t>(digit));
  };
  for (const Rational& x : corner_) add(x);
  for (const Axis& axis : axes_) {
    add(axis.variable);
    add(axis.length);
  }
  return hash;
}

void FirstSimplex::list(const Simplex& simplex, Vertices& vertices) const {
  vertices = vertices_;
  for (const Simplex::Step& step : simplex.steps) vertices.take(step);
}

bool FirstSimplex::holds(const Simplex& simplex, const ExactPoint& point) const {
  ExactPoint weights;
  Rational rest = 1;
  for (const auto& [i, length] : axes_) rest -= weights.emplace_back((point[i] - corner_[i]) / length);
  if (has_corner_) weights.push_back(rest);
  for (const Simplex::Step& step : simplex.steps) {
    if (step.isDrop()) {
      if (weights[step.vertex] != 0) return false;
      weights[step.vertex] = weights.back();
      weights.pop_back();
    } else {
      weights[step.vertex] /= Rational(1 - step.share);
      weights[step.toward] -= Rational(step.share) * weights[step.vertex];
      if (weights[step.toward] < 0) return false;
    }
  }
  return true;
}

}  // namespace polybb

#include "random/draft.hpp"

#include <fmt/format.h>

namespace polybb::oracle {

Draft::Draft(test::Dice& dice, bool is_small) : dice_(dice) {
  if (is_small) mark("small");
  if (!chance(is_small ? 2 : 6, "free")) mark("planted");
  if (!chance(is_small ? 3 : 2, "extreme")) return;
  if (!is_small) rarity_ = dice_.pick({1, 4, 20});
  const bool has_numbers = chance(3, "extreme numbers");
  const bool has_weight = chance(3, "extreme weight");
  chance(has_numbers || has_weight ? 2 : 1, "extreme units");
}

bool Draft::chance(int one_in, const char* trait) {
  const bool happens = dice_.oneIn(one_in);
  if (happens) mark(trait);
  return happens;
}

void Draft::require(Scope& scope, const Tree& slack, bool is_equation) {
  model_.conditions.push_back({slack, is_equation});
  scope.loose_slacks.push_back(slack);
  if (evaluate(slack, target_).exact() == Exact(0)) scope.tight_slacks.push_back(slack);
}

// Of the last variable: the upper one if `sign` is positive.
std::string Draft::boundOf(Scope& scope, const Exact& end, int sign) {
  const std::size_t i = target_.size() - 1;
  const Tree x = variable(i);
  if (has("open sides") && dice_.oneIn(2)) {
    open_sides_.push_back({i, sign});
    scope.loose_slacks.push_back(scaled(call("abs", x), 1 / units_[i]));
    return sign > 0 ? "+oo" : "-oo";
  }
  Tree bound = number(end);
  if (has("small") && chance(40, "irrational")) {
    const Tree margin = sign > 0 ? quotient({piConstant(), number(4)}) : call("ln", number(2));
    bound = sum({bound, scaled(margin, sign * units_[i])});
  }
  const Tree slack = sign > 0 ? difference({bound, x}) : difference({x, bound});
  require(scope, scaled(slack, 1 / units_[i]));
  return textOf(bound);
}

Tree Draft::addVariable(Scope& scope, const Exact& at, const Span& range) {
  Exact unit = 1;
  if (has("extreme units") && dice_.integer(1, 3 * rarity_) <= 2)
    unit = !units_.empty() && dice_.oneIn(2) ? units_.back() : magnitude(dice_);
  // Variables are held in doubles.
  if (unit * std::max<Exact>({-range.lower, range.upper, 1}) > Exact(1e306)) unit = 1;
  const Tree x = variable(target_.size());
  scope.variables.push_back(target_.size());
  target_.emplace_back(at * unit);
  units_.push_back(unit);
  Span ends{range.lower * unit, range.upper * unit};
  // The target may be a speck in its range.
  if (has("small") && unit < 1 && dice_.oneIn(4)) ends.upper += 1;
  ranges_.push_back(ends);
  const std::string lower = boundOf(scope, ends.lower, -1);
  const std::string upper = boundOf(scope, ends.upper, 1);
  declarations_ += fmt::format("  {} in [{}, {}];\n", textOf(x), lower, upper);
  conditions_of_ranges_ = model_.conditions.size();
  return scaled(x, 1 / unit);
}

Tree Draft::addVariable(Scope& scope) {
  Terms numbers = termsFor({});
  const Exact at =
      dice_.oneIn(has("extreme units") ? 4 : 2) ? Exact(dice_.pick({0, 0, 0, 1, 1, -1})) : numbers.nonzeroNumber();
  Span range{at, at};
  if (!chance(12, "fixed variable")) {
    const int place = dice_.integer(0, 5);
    if (place > 1) range.lower -= place == 5 && at > 0 ? at : numbers.positiveNumber();
    if (place != 2) range.upper += numbers.positiveNumber();
  }
  if (std::max<Exact>(-range.lower, range.upper) > Exact(1e306)) return addVariable(scope, 0, {0, 1});
  return addVariable(scope, at, range);
}

void Draft::addDefaultBound(Scope& scope, bool is_alone) {
  mark("default bound");
  Exact& bound = model_.default_bound;
  bound = fraction(1, 2);
  for (const auto& [i, sign] : open_sides_) bound = std::max<Exact>({bound, -ranges_[i].lower, ranges_[i].upper});
  if (!is_alone) return;
  for (const auto& [i, sign] : open_sides_) require(scope, shifted(scaled(variable(i), -sign), bound));
}

void Draft::constrain(Scope& scope, const Tree& small, const Tree& large, bool is_equation) {
  if (has("relax") && model_.relax == 0) model_.relax = termsFor({}).positiveNumber() / 4;
  const std::string left = textOf(shifted(small, model_.relax));
  constraints_ += dice_.oneIn(2) ? fmt::format("  {} {} {};\n", left, is_equation ? "=" : "<=", textOf(large))
                                 : fmt::format("  {} {} {};\n", textOf(large), is_equation ? "=" : ">=", left);
  const Tree slack = difference({large, small});
  require(scope, slack, is_equation && model_.relax == 0);
  if (is_equation && model_.relax != 0) require(scope, difference({number(2 * model_.relax), slack}));
}

void Draft::addRow(Scope& scope) {
  Terms numbers = termsFor({});
  const bool is_equation = scope.variables.size() > 1 && chance(4, "equation");
  const Exact size = has("extreme units") && dice_.oneIn(4) ? units_[scope.variables[0]] : Exact(1);
  Trees terms;
  Exact at_target;
  for (const std::size_t i : scope.variables) {
    if (!terms.empty() && dice_.oneIn(4)) continue;
    const Exact coefficient = numbers.nonzeroNumber() * size / units_[i];
    if (has("small") && !has("open sides") && !is_equation && chance(15, "irrational")) {
      terms.push_back(product({number(coefficient), call("sqrt", number(2)), shifted(variable(i), -target_[i])}));
    } else {
      terms.push_back(scaled(variable(i), coefficient));
      at_target += coefficient * target_[i];
    }
  }
  if (!is_equation && dice_.oneIn(2)) at_target += size * numbers.positiveNumber();
  mark("row");
  constrain(scope, sum(terms), number(at_target), is_equation);
}

// A coefficient that is above zero by less than a double can tell decides on which side of the target x may lie.
void Draft::addFaintRow(Scope& scope) {
  if (scope.tight_slacks.empty()) return;
  mark("irrational");
  const std::size_t i = oneOf(dice_, scope.variables);
  const Tree offset = scaled(shifted(variable(i), -target_[i]), dice_.pick({-1, 1}));
  const Tree faint =
      difference({piConstant(), number(Exact("314159265358979323846") / Exact("100000000000000000000"))});
  const Tree slack = oneOf(dice_, scope.tight_slacks);
  constrain(scope, slack, product({faint, offset}));
  require(scope, offset);
}

void Draft::addNonlinearConstraint(Scope& scope) {
  Terms terms = termsFor(scope);
  const int depth = dice_.pick({1, 1, 1, 2});
  const int form = dice_.integer(0, 4);
  const Tree large = form == 0 ? terms.zero(dice_.integer(0, 1)) : form == 1 ? terms.positive(0) : number(0);
  const Tree small = form < 2 ? terms.bowl(depth) : form == 2 ? terms.zero(depth) : terms.smoothZero();
  // It holds at the target by construction, if it is defined there.
  if (!evaluate(difference({large, small}), target_).certain()) return;
  mark("nonlinear constraint");
  constrain(scope, small, large, form != 1 && chance(3, "nonlinear equation"));
  // An objective that holds this is kept up by the constraint alone.
  if (form == 0) scope.tight_slacks.push_back(large);
}

// It fails at the target by next to nothing, and by no less elsewhere.
void Draft::addImpossibleConstraint(Scope& scope) {
  mark("impossible");
  mark("nonlinear constraint");
  const Tree bowl = termsFor(scope).hiddenBowl();
  const Exact miss = magnitude(dice_);
  constrain(scope, bowl, number(-std::min<Exact>(miss, 1 / miss)), dice_.oneIn(2));
}

// A simplex at the lower corner of the ranges, so that the oracle knows its one further facet.
void Draft::addVertices(Scope& scope) {
  mark("vertices");
  Point corner;
  Point steps;
  Trees shares;
  Exact reach = dice_.oneIn(2) ? 0 : 1;
  for (std::size_t i = 0; i < target_.size(); ++i) {
    corner.push_back(ranges_[i].lower);
    steps.emplace_back(fraction(dice_.integer(1, 4), 2) * units_[i]);
    shares.push_back(quotient({shifted(variable(i), -corner[i]), number(steps[i])}));
    reach += (target_[i] - corner[i]) / steps[i];
  }
  const auto list = [&](const Point& point) {
    std::vector<std::string> coordinates;
    for (const Exact& x : point) coordinates.push_back(textOf(number(x)));
    vertices_ += fmt::format(" ({});", fmt::join(coordinates, ", "));
  };
  vertices_ = "vertices";
  list(corner);
  if (dice_.oneIn(2)) list(target_);
  for (std::size_t i = 0; i < target_.size(); ++i) {
    Point vertex = corner;
    vertex[i] += reach * steps[i];
    list(vertex);
  }
  vertices_ += '\n';
  require(scope, difference({number(reach), sum(shares)}));
}

// Returns the cost as it is written: a rising function of u, which is t or -t, with u = f or u >= f.
Tree Draft::costAsVariable(const Tree& f) {
  const bool is_equation = chance(2, "t = f");
  if (!is_equation) mark("t >= f");
  const int sign = dice_.oneIn(4) ? -1 : 1;
  const Tree u = scaled(number(0, "t"), sign);
  if (has("relax") && model_.relax == 0) model_.relax = fraction(1, 10);
  constraints_ += fmt::format("  {} {} {};\n", textOf(u), is_equation ? "=" : ">=", textOf(shifted(f, model_.relax)));

  // The range leaves a planted target a minimizer.
  const Exact near = evaluate(f, target_).exact().value_or(0);
  const Exact& bound = model_.default_bound;
  const Exact base = near.get_str().size() < 700 ? near : Exact(0);
  std::optional<Exact> least;
  std::optional<Exact> most;
  if (bound == 0 || abs(base) + 1 < bound) {
    const int highest = has("planted") && is_equation ? 0 : 1;
    if (chance(3, "range of t")) least = base + fraction(dice_.integer(-2, highest), 2);
    if (chance(3, "range of t")) most = std::max(base, least.value_or(base)) + fraction(dice_.integer(0, 2), 2);
  }
  const auto end = [&](const std::optional<Exact>& side, const char* infinity) {
    return side ? textOf(number(sign * *side)) : infinity;
  };
  declarations_ +=
      fmt::format("  t in [{}, {}];\n", end(sign > 0 ? least : most, "-oo"), end(sign > 0 ? most : least, "+oo"));
  if (bound != 0) least = least.value_or(Exact(-bound));
  if (bound != 0) most = most.value_or(bound);

  const auto only_if_not_negative = [](const Tree& slack) { return product({number(0), call("sqrt", slack)}); };
  Trees best{least ? combine(Kind::Max, {f, number(*least)}) : f};
  if (least && is_equation) best.push_back(only_if_not_negative(shifted(f, 2 * model_.relax - *least)));
  if (most) best.push_back(only_if_not_negative(difference({number(*most), f})));
  const Exact factor = dice_.pick({Exact(1), Exact(1), Exact(2), fraction(1, 3)});
  const Exact constant = dice_.pick({Exact(0), Exact(0), fraction(-7, 10), Exact(1000)});
  model_.best_t = scaled(sum(best), sign);
  model_.cost = shifted(scaled(sum(best), factor), constant);
  return shifted(scaled(u, factor), constant);
}

Exact Draft::sampleCoordinate(std::size_t i) {
  const Span& range = ranges_[i];
  switch (dice_.integer(0, 7)) {
    case 0: return range.lower;
    case 1: return range.upper;
    case 2: return std::clamp<Exact>(dice_.integer(-1, 1), range.lower, range.upper);
    case 3: return range.lower + (range.upper - range.lower) * fraction(dice_.integer(1, 11), 12);
    case 4: {
      const Exact& end = dice_.oneIn(2) ? range.lower : range.upper;
      return target_[i] + (end - target_[i]) / dice_.pick({64, 1 << 30});
    }
    default: return target_[i];
  }
}

// Changes one coordinate, if a rational value does it.
void Draft::moveOnto(const Tree& slack, Point& point) {
  const std::size_t i = dice_.integer(0, static_cast<int>(point.size()) - 1);
  const std::optional<Exact> here = evaluate(slack, point).exact();
  point[i] += units_[i];
  const std::optional<Exact> beyond = evaluate(slack, point).exact();
  point[i] -= units_[i];
  if (here && beyond && *here != *beyond) point[i] -= units_[i] * *here / (*beyond - *here);
}

void Draft::addSamples(int trials) {
  model_.samples = {target_};
  for (; trials > 0; --trials) {
    Point point;
    for (std::size_t i = 0; i < target_.size(); ++i) point.push_back(sampleCoordinate(i));
    for (const auto& [i, sign] : open_sides_) {
      if (dice_.oneIn(4)) point[i] += sign * magnitude(dice_);
    }
    const auto is_met = [&](const Condition& condition) {
      const std::optional<Span> slack = evaluate(condition.slack, point).certain();
      return slack && slack->lower >= 0 && (!condition.is_equation || slack->upper == 0);
    };
    for (std::size_t k = conditions_of_ranges_; k < model_.conditions.size(); ++k) {
      if (!is_met(model_.conditions[k]) || dice_.oneIn(4)) moveOnto(model_.conditions[k].slack, point);
    }
    const auto may_be_cut_off = [&](const OpenSide& side) {
      return model_.default_bound != 0 && side.sign * point[side.variable] > model_.default_bound;
    };
    if (std::ranges::any_of(open_sides_, may_be_cut_off)) continue;
    if (std::ranges::find(model_.samples, point) != model_.samples.end()) continue;
    if (std::ranges::all_of(model_.conditions, is_met)) model_.samples.push_back(std::move(point));
  }
}

RandomModel Draft::finish(Tree f, bool has_t, std::uint64_t subset_limit) && {
  // The default bound applies to t for certain only if its definition is not linear.
  if (has_t && has("default bound")) f = sum({f, power({shifted(variable(0), -target_[0]), number(10)})});
  if (dice_.oneIn(2)) f = shifted(f, termsFor({}).nonzeroNumber());
  if (has("extreme weight")) model_.weight = magnitude(dice_);
  model_.cost = f = scaled(f, model_.weight);
  const bool maximize = chance(4, "maximize");
  const Tree cost = has_t ? costAsVariable(f) : f;
  model_.text = fmt::format("variables\n{}{} {};\n{}{}{}end\n", declarations_, maximize ? "maximize" : "minimize",
                            textOf(maximize ? scaled(cost, -1) : cost), vertices_,
                            constraints_.empty() ? "" : "constraints\n", constraints_);
  model_.subset_limit = subset_limit;
  addSamples(has("impossible") || !has("small") ? 0 : has("planted") ? 3 : 10);
  return std::move(model_);
}

}  // namespace polybb::oracle

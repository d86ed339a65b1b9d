// Models with integers: those of the other families with some variables made whole, small ones whose assignments are
// all enumerated, and mixtures with a limit on the number of components.
#include <fmt/format.h>

#include <map>
#include <span>
#include "random/generator.hpp"
#include "random/terms.hpp"

namespace polybb::oracle {
namespace {

void collectExponents(const Tree& tree, bool is_in_exponent, std::set<std::size_t>& variables) {
  if (tree->kind == Kind::Variable && is_in_exponent) variables.insert(tree->variable);
  for (std::size_t k = 0; k < tree->operands.size(); ++k)
    collectExponents(tree->operands[k], is_in_exponent || (tree->kind == Kind::Power && k == 1), variables);
}

bool meetsConditions(const RandomModel& model, const Point& point) {
  const auto is_whole = [&](std::size_t i) { return point[i].get_den() == 1; };
  return std::ranges::all_of(model.integers, is_whole) &&
         std::ranges::all_of(model.conditions, [&](const Condition& condition) {
           const std::optional<Span> slack = evaluate(condition.slack, point).certain();
           return slack && slack->lower >= 0 && (!condition.is_equation || slack->upper == 0);
         });
}

// The target stays feasible, and so a minimizer if it was one. A whole exponent would widen a power's domain.
std::optional<RandomModel> withIntegers(RandomModel model, test::Dice& dice) {
  // A power of a binary is linear, and the default bound may then not apply to t.
  if (model.best_t && model.has("default bound")) return std::nullopt;
  std::set<std::size_t> exponents;
  collectExponents(model.cost, false, exponents);
  for (const Condition& condition : model.conditions) collectExponents(condition.slack, false, exponents);
  const Point target = model.samples.front();
  for (std::size_t i = 0; i < target.size(); ++i) {
    if (target[i].get_den() != 1 || exponents.contains(i) || dice.oneIn(4)) continue;
    model.integers.insert(i);
    model.text.insert(model.text.find(fmt::format("  x{} in", i)) + 2, "integer ");
  }
  if (model.integers.empty()) return std::nullopt;
  model.traits.insert("integers");
  for (const std::size_t i : model.integers) {
    if (!model.has("small") || model.has("default bound") || model.has("impossible")) break;
    for (const int step : {-1, 1}) model.samples.emplace_back(target)[i] += step;
  }
  model.samples.erase(std::remove_if(model.samples.begin() + 1, model.samples.end(),
                                     [&](const Point& point) { return !meetsConditions(model, point); }),
                      model.samples.end());
  return model;
}

// A model that is written at once, with the points that the oracle looks at.
class Listed {
 public:
  explicit Listed(test::Dice& dice) : dice_(dice) { model_.traits = {"integers", "free"}; }

  RandomModel enumerated() && {
    model_.traits.insert("enumerated");
    for (int count = dice_.integer(1, 4); count > 0; --count) addInteger();
    for (int count = dice_.integer(0, 3); count > 0; --count) addConstraint();
    Trees terms;
    for (int count = dice_.integer(1, 4); count > 0; --count) terms.push_back(scaled(term(), coefficient()));
    RandomModel model = std::move(*this).finish(sum(terms), 3000);
    model.traits.insert(model.samples.empty() ? "impossible" : "planted");
    if (model.samples.empty()) model.samples.emplace_back(model.integers.size());
    return model;
  }

  // The oracle looks at the mixtures of quarters.
  RandomModel limitedMixture() && {
    model_.traits.insert("limited mixture");
    const int count = dice_.integer(3, 5);
    for (int i = 0; i < count; ++i) {
      declare("", 0, dice_.oneIn(6) ? fraction(3, 4) : 1, {0, fraction(1, 4), fraction(1, 2), fraction(3, 4), 1});
      require(difference({number(1), sum(variables_)}), false, false);
    }
    const Trees shares = variables_;
    require(difference({number(1), sum(shares)}), !dice_.oneIn(4));
    if (dice_.oneIn(2)) require(shifted(scaled(form(), -1), dice_.integer(0, 2)), false);
    Trees terms;
    for (int k = dice_.integer(3, 8); k > 0; --k)
      terms.push_back(
          product({number(dice_.integer(-9, 9)), anyVariable(), anyVariable(), k % 2 == 0 ? form() : number(1)}));
    Trees counted;
    const bool has_binaries = !dice_.oneIn(3);
    for (const Tree& share : std::span(shares).subspan(dice_.oneIn(4) ? 1 : 0)) {
      if (has_binaries) declare("integer ", 0, 1, {0, 1});
      counted.push_back(has_binaries ? variables_.back() : chi({share, number(0), number(1)}));
      if (!has_binaries) continue;
      require(difference({scaled(variables_.back(), dice_.pick({Exact(1), Exact(100), fraction(3, 4)})), share}),
              false);
      if (dice_.oneIn(6)) require(difference({share, scaled(variables_.back(), fraction(1, 4))}), false);
    }
    require(difference({number(dice_.integer(1, count - 2)), sum(counted)}), has_binaries && dice_.oneIn(4));
    if (dice_.oneIn(3)) {
      model_.traits.insert({"extreme", "extreme weight"});
      model_.weight = magnitude(dice_);
    }
    const Tree cost = scaled(sum(terms), model_.weight);
    return std::move(*this).finish(cost, 30);
  }

 private:
  void declare(const std::string& type, const Exact& lower, const Exact& upper, const Point& values) {
    if (!type.empty()) model_.integers.insert(variables_.size());
    const Tree x = variables_.emplace_back(variable(variables_.size()));
    declarations_ +=
        fmt::format("  {}{} in [{}, {}];\n", type, textOf(x), textOf(number(lower)), textOf(number(upper)));
    std::vector<Point> longer;
    for (const Point& point : points_) {
      for (const Exact& value : values) longer.emplace_back(point).push_back(value);
    }
    points_ = std::move(longer);
    require(shifted(x, -lower), false, false);
    require(difference({number(upper), x}), false, false);
  }

  void require(const Tree& slack, bool is_equation, bool is_written = true) {
    if (is_written) constraints_ += fmt::format("  {} {} 0;\n", textOf(slack), is_equation ? "=" : ">=");
    model_.conditions.push_back({slack, is_equation});
    std::erase_if(points_, [&](const Point& point) {
      const std::optional<Exact> value = evaluate(slack, point).exact();
      return !value || *value < 0 || (is_equation && *value != 0);
    });
  }

  void addInteger() {
    const bool is_binary = dice_.oneIn(2);
    const int least = is_binary ? 0 : dice_.integer(-3, 2);
    const int most = is_binary ? 1 : least + dice_.integer(0, 4);
    Point values;
    for (int value = least; value <= most; ++value) values.emplace_back(value);
    const Exact below = fraction(dice_.pick({0, 0, 0, 9, -1}), 10);
    declare("integer ", least - below, most + fraction(dice_.pick({0, 0, 0, 5}), 10), values);
  }

  Exact coefficient() {
    return dice_.pick({-1, 1}) *
           dice_.pick({Exact(1), Exact(1), Exact(2), Exact(3), Exact(20), fraction(1, 10), fraction(7, 3)});
  }
  Tree anyVariable() { return oneOf(dice_, variables_); }

  Tree form() {
    Trees terms;
    for (int count = dice_.integer(1, 4); count > 0; --count) {
      const Exact factor = coefficient();
      terms.push_back(scaled(anyVariable(), factor));
    }
    return sum(terms);
  }

  Tree shiftedForm() {
    const Exact shift = fraction(dice_.integer(-6, 6), dice_.pick({1, 1, 2, 10}));
    return shifted(form(), shift);
  }

  Tree wholePower() {
    const Tree base = dice_.oneIn(3) ? number(dice_.integer(-2, 2)) : dice_.oneIn(2) ? anyVariable() : shiftedForm();
    auto node = std::make_shared<TreeNode>(*power({base, anyVariable()}));
    node->has_whole_exponent = true;
    return node;
  }

  Tree term() {
    switch (dice_.integer(0, 10)) {
      case 0: return form();
      case 1: return power({shiftedForm(), number(dice_.pick({2, 2, 3, -1, -2}))});
      case 2: return product({anyVariable(), shiftedForm()});
      case 3: return product({anyVariable(), anyVariable(), anyVariable()});
      case 4: return quotient({shiftedForm(), shiftedForm()});
      case 5: return call("floor", shiftedForm());
      case 6: return call("abs", shiftedForm());
      case 7: return chi({shiftedForm(), number(0), shiftedForm()});
      case 8: return combine(Kind::Min, {shiftedForm(), shiftedForm()});
      case 9: return wholePower();
      default: return power({anyVariable(), number(dice_.integer(2, 4))});
    }
  }

  // It mostly passes through an assignment that is left, or near one.
  void addConstraint() {
    const Tree body = dice_.oneIn(3) ? sum({term(), form()}) : form();
    const Exact at = points_.empty() ? Exact(0) : evaluate(body, oneOf(dice_, points_)).exact().value_or(0);
    const Tree slack =
        shifted(body, dice_.pick({Exact(0), Exact(0), Exact(0), Exact(1), fraction(1, 2), fraction(-1, 10)}) - at);
    require(slack, dice_.oneIn(5));
  }

  // The best sample comes first.
  RandomModel finish(const Tree& cost, std::uint64_t subset_limit) && {
    std::multimap<Exact, Point> by_cost;
    for (const Point& point : points_) {
      if (const std::optional<Exact> value = evaluate(cost, point).exact()) by_cost.emplace(*value, point);
    }
    for (const auto& entry : by_cost) model_.samples.push_back(entry.second);
    model_.cost = cost;
    model_.subset_limit = subset_limit;
    model_.text =
        fmt::format("variables\n{}minimize {};\nconstraints\n{}end\n", declarations_, textOf(cost), constraints_);
    return std::move(model_);
  }

  test::Dice& dice_;
  RandomModel model_;
  Trees variables_;
  std::vector<Point> points_{Point()};  // that meet all that is required so far
  std::string declarations_;
  std::string constraints_;
};

}  // namespace

std::optional<RandomModel> integerModel(std::uint64_t seed) {
  test::Dice dice(seed);
  if (seed % 4 == 0) return withIntegers(randomModel(seed), dice);
  if (seed % 8 == 1) return Listed(dice).enumerated();
  if (seed % 64 != 2) return std::nullopt;
  RandomModel model = Listed(dice).limitedMixture();
  return model.samples.empty() ? std::nullopt : std::optional(std::move(model));
}

}  // namespace polybb::oracle

#include "random/generator.hpp"

#include <fmt/format.h>

#include "random/terms.hpp"

namespace polybb::oracle {
namespace {

class Generator {
 public:
  explicit Generator(std::uint64_t seed) : dice_(seed) {}

  RandomModel generate() && {
    const bool is_planted = chance(2, "planted");
    if (!is_planted) model_.traits.insert("free");
    chance(12, "extreme");
    const int count = dice_.pick({1, 2, 2, 2, 3, 3, 4, 5});
    scopes_.resize(count > 1 && chance(3, "blocks") ? dice_.integer(2, std::min(count, 3)) : 1);
    for (int i = 0; i < count; ++i) addVariable(scopes_[i % scopes_.size()]);
    for (int rows = dice_.pick({0, 0, 0, 1, 1, 2}); rows > 0; --rows) addRow(scopes_[below(scopes_.size())]);
    if (chance(100, "irrational")) addFaintRow(scopes_[0]);
    if (scopes_.size() == 1 && !model_.has("irrational") && chance(8, "vertices")) addVertices();

    const Tree f = formula(is_planted);
    const bool maximize = chance(4, "maximize");
    const bool has_t = !model_.has("vertices") && dice_.oneIn(4);
    model_.cost = f;
    const Tree cost = has_t ? costAsVariable(f, is_planted) : f;
    model_.text = fmt::format("variables\n{}{} {};\n{}{}{}end\n", declarations_, maximize ? "maximize" : "minimize",
                              textOf(maximize ? scaled(cost, -1) : cost), vertices_,
                              constraints_.empty() ? "" : "constraints\n", constraints_);
    addSamples(is_planted ? 3 : 10);
    return std::move(model_);
  }

 private:
  bool chance(int one_in, const char* trait) {
    const bool happens = dice_.oneIn(one_in);
    if (happens) model_.traits.insert(trait);
    return happens;
  }
  std::size_t below(std::size_t count) { return dice_.integer(0, static_cast<int>(count) - 1); }
  Terms termsFor(const Terms::Scope& scope) { return {dice_, target_, scope, model_.has("extreme")}; }

  void require(Terms::Scope& scope, const Tree& slack, bool is_equation = false) {
    model_.conditions.push_back({slack, is_equation});
    scope.loose_slacks.push_back(slack);
    if (evaluate(slack, target_).exact() == Exact(0)) scope.tight_slacks.push_back(slack);
  }

  void addVariable(Terms::Scope& scope) {
    Terms numbers = termsFor(scope);
    const Tree x = variable(target_.size());
    scope.variables.push_back(target_.size());
    const Exact at = dice_.oneIn(2) ? Exact(dice_.pick({0, 0, 0, 1, 1, -1})) : numbers.nonzeroNumber();
    Span range{at, at};
    if (!chance(12, "fixed variable")) {
      const int place = dice_.integer(0, 4);
      if (place > 1) range.lower -= numbers.positiveNumber();
      if (place != 2) range.upper += numbers.positiveNumber();
    }
    // Variables are held in doubles.
    if (std::max<Exact>(-range.lower, range.upper) > Exact(1e300)) range = {0, 1};
    target_.push_back(range.holds(at) ? at : 0);
    ranges_.push_back(range);

    Tree lower = number(range.lower);
    Tree upper = number(range.upper);
    if (chance(40, "irrational")) lower = difference({lower, call("ln", number(2))});
    if (chance(40, "irrational")) upper = sum({upper, quotient({piConstant(), number(4)})});
    declarations_ += fmt::format("  {} in [{}, {}];\n", textOf(x), textOf(lower), textOf(upper));
    require(scope, lower->kind == Kind::Number ? shifted(x, -range.lower) : difference({x, lower}));
    require(scope, difference({upper, x}));
  }

  void addRow(Terms::Scope& scope) {
    Terms numbers = termsFor(scope);
    const bool is_equation = scope.variables.size() > 1 && chance(4, "equation");
    Trees terms;
    Exact at_target;
    for (const std::size_t i : scope.variables) {
      if (!terms.empty() && dice_.oneIn(4)) continue;
      const Exact coefficient = numbers.nonzeroNumber();
      if (!is_equation && chance(15, "irrational")) {
        terms.push_back(product({number(coefficient), call("sqrt", number(2)), shifted(variable(i), -target_[i])}));
      } else {
        terms.push_back(scaled(variable(i), coefficient));
        at_target += coefficient * target_[i];
      }
    }
    const Exact side = is_equation || dice_.oneIn(2) ? at_target : Exact(at_target + numbers.positiveNumber());
    model_.traits.insert("row");
    constraints_ += fmt::format("  {} {} {};\n", textOf(sum(terms)), is_equation ? "=" : "<=", textOf(number(side)));
    require(scope, difference({number(side), sum(terms)}), is_equation);
  }

  // A coefficient that is above zero by less than a double can tell decides on which side of the target x may lie.
  void addFaintRow(Terms::Scope& scope) {
    if (scope.tight_slacks.empty()) return;
    const std::size_t i = scope.variables[below(scope.variables.size())];
    const Tree offset = scaled(shifted(variable(i), -target_[i]), dice_.pick({-1, 1}));
    const Tree faint =
        difference({piConstant(), number(Exact("314159265358979323846") / Exact("100000000000000000000"))});
    const Tree slack = difference({product({faint, offset}), scope.tight_slacks[below(scope.tight_slacks.size())]});
    constraints_ += fmt::format("  {} >= 0;\n", textOf(slack));
    require(scope, slack);
    require(scope, offset);
  }

  // A simplex at the lower corner of the ranges, so that the oracle knows its one further facet.
  void addVertices() {
    Point corner;
    Point steps;
    Trees shares;
    Exact reach = dice_.oneIn(2) ? 0 : 1;
    for (std::size_t i = 0; i < target_.size(); ++i) {
      corner.push_back(ranges_[i].lower);
      steps.push_back(fraction(dice_.integer(1, 4), 2));
      shares.push_back(quotient({shifted(variable(i), -corner[i]), number(steps[i])}));
      reach += (target_[i] - corner[i]) / steps[i];
    }
    const auto list = [&](const Point& point) {
      std::vector<std::string> coordinates;
      for (const Exact& x : point) coordinates.push_back(x.get_str());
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
    require(scopes_[0], difference({number(reach), sum(shares)}));
  }

  Tree formula(bool is_planted) {
    Trees parts;
    for (const Terms::Scope& scope : scopes_) {
      Terms terms = termsFor(scope);
      for (int count = dice_.integer(1, scopes_.size() > 1 ? 2 : 3); count > 0; --count) {
        const int depth = dice_.pick({0, 1, 1, 1, 2, 2, 3});
        const bool is_bowl = is_planted || dice_.oneIn(4);
        const Tree term = is_bowl ? terms.bowl(depth) : dice_.oneIn(4) ? terms.wild(depth) : terms.any(depth);
        parts.push_back(dice_.oneIn(2) ? term
                                       : scaled(term, is_planted ? terms.positiveNumber() : terms.nonzeroNumber()));
      }
    }
    return dice_.oneIn(2) ? sum(parts) : shifted(sum(parts), termsFor(scopes_[0]).nonzeroNumber());
  }

  // Returns the cost as it is written: a rising function of u, which is t or -t, with u = f or u >= f.
  Tree costAsVariable(const Tree& f, bool is_planted) {
    const bool is_equation = chance(2, "t = f");
    if (!is_equation) model_.traits.insert("t >= f");
    const int sign = dice_.oneIn(4) ? -1 : 1;
    const Tree u = scaled(number(0, "t"), sign);
    constraints_ += fmt::format("  {} {} {};\n", textOf(u), is_equation ? "=" : ">=", textOf(f));

    // The range leaves a planted target a minimizer.
    const Exact near = evaluate(f, target_).exact().value_or(0);
    const Exact base = near.get_str().size() < 700 ? near : Exact(0);
    std::optional<Exact> least;
    std::optional<Exact> most;
    if (chance(3, "range of t")) least = base + fraction(dice_.integer(-2, is_planted && is_equation ? 0 : 1), 2);
    if (chance(3, "range of t")) most = std::max(base, least.value_or(base)) + fraction(dice_.integer(0, 2), 2);
    const auto end = [&](const std::optional<Exact>& side, const char* infinity) {
      return side ? textOf(number(sign * *side)) : infinity;
    };
    declarations_ +=
        fmt::format("  t in [{}, {}];\n", end(sign > 0 ? least : most, "-oo"), end(sign > 0 ? most : least, "+oo"));

    const auto only_if_not_negative = [](const Tree& slack) { return product({number(0), call("sqrt", slack)}); };
    Trees best{least ? combine(Kind::Max, {f, number(*least)}) : f};
    if (least && is_equation) best.push_back(only_if_not_negative(shifted(f, -*least)));
    if (most) best.push_back(only_if_not_negative(difference({number(*most), f})));
    const Exact factor = dice_.pick({Exact(1), Exact(1), Exact(2), fraction(1, 3)});
    const Exact constant = dice_.pick({Exact(0), Exact(0), fraction(-7, 10), Exact(1000)});
    model_.best_t = scaled(sum(best), sign);
    model_.cost = shifted(scaled(sum(best), factor), constant);
    return shifted(scaled(u, factor), constant);
  }

  Exact sampleCoordinate(std::size_t i) {
    const Span& range = ranges_[i];
    switch (dice_.integer(0, 7)) {
      case 0: return range.lower;
      case 1: return range.upper;
      case 2: return std::clamp<Exact>(dice_.integer(-1, 1), range.lower, range.upper);
      case 3: return range.lower + (range.upper - range.lower) * fraction(dice_.integer(1, 11), 12);
      case 4:
        return target_[i] + ((dice_.oneIn(2) ? range.lower : range.upper) - target_[i]) / dice_.pick({64, 1 << 30});
      default: return target_[i];
    }
  }

  // Changes one coordinate, if a rational value does it.
  void moveOnto(const Tree& slack, Point& point) {
    const std::size_t i = below(point.size());
    const std::optional<Exact> here = evaluate(slack, point).exact();
    point[i] += 1;
    const std::optional<Exact> beyond = evaluate(slack, point).exact();
    point[i] -= 1;
    if (here && beyond && *here != *beyond) point[i] -= *here / (*beyond - *here);
  }

  void addSamples(int trials) {
    model_.samples = {target_};
    for (; trials > 0; --trials) {
      Point point;
      for (std::size_t i = 0; i < target_.size(); ++i) point.push_back(sampleCoordinate(i));
      const auto is_met = [&](const Condition& condition) {
        const std::optional<Span> slack = evaluate(condition.slack, point).certain();
        return slack && slack->lower >= 0 && (!condition.is_equation || slack->upper == 0);
      };
      for (std::size_t k = 2 * point.size(); k < model_.conditions.size(); ++k) {
        if (!is_met(model_.conditions[k]) || dice_.oneIn(4)) moveOnto(model_.conditions[k].slack, point);
      }
      if (std::ranges::find(model_.samples, point) != model_.samples.end()) continue;
      if (std::ranges::all_of(model_.conditions, is_met)) model_.samples.push_back(std::move(point));
    }
  }

  test::Dice dice_;
  RandomModel model_;
  Point target_;
  std::vector<Span> ranges_;          // rational, and within the declared ones
  std::vector<Terms::Scope> scopes_;  // one for each independent block
  std::string declarations_;
  std::string vertices_;
  std::string constraints_;
};

}  // namespace

RandomModel randomModel(std::uint64_t seed) { return Generator(seed).generate(); }

}  // namespace polybb::oracle

#include "random/goals.hpp"

#include "common/dice.hpp"
#include "expr/point_value.hpp"

namespace polybb::oracle {
namespace {

// Whether `bound` is at least as good as the decimal that `goal` stands for; with `strictly`, better.
bool beats(double bound, double goal, const Model& model, bool strictly) {
  const int order = std::isinf(bound) ? (bound > 0 ? 1 : -1) : cmp(Rational(bound), shortestDecimal(goal));
  return (model.maximize ? order > 0 : order < 0) || (order == 0 && !strictly);
}

}  // namespace

void drawGoals(std::uint64_t seed, const RandomModel& model, const Point* best, std::size_t variables,
               Options& options) {
  test::Dice dice(seed * 7919 + 1);
  const std::optional<Span> cost = best != nullptr ? evaluate(model.cost, *best).certain() : std::nullopt;
  const auto level = [&] {
    const double centre = cost ? std::clamp<Exact>(cost->upper, -1e300, 1e300).get_d() : dice.integer(-3, 3);
    const double shift = dice.pick({0.0, 0.0, 1e-9, 1e-6, 1e-3, 0.3, 5.0}) * dice.pick({-1, 1});
    const double value = centre + shift * (std::abs(centre) + std::min<Exact>(model.weight, 1e300).get_d());
    return model.has("maximize") ? -value : value;
  };
  if (!dice.oneIn(4)) options.cutoff = level();
  if (dice.oneIn(5)) options.target = level();
  if (dice.oneIn(8)) options.rel_gap = 0.1;
  if (options.cutoff && !dice.oneIn(3)) return;
  const Point& sample = model.samples[dice.integer(0, static_cast<int>(model.samples.size()) - 1)];
  const bool is_spoiled = dice.oneIn(2);
  options.start.assign(variables, std::nan(""));
  for (std::size_t i = 0; i < sample.size(); ++i) {
    const double x = std::clamp<Exact>(sample[i], -1e300, 1e300).get_d();
    options.start[i] = is_spoiled && dice.oneIn(2) ? dice.pick({std::nan(""), x + 0.01, -x, 1e300}) : x;
  }
}

std::string faultUnderGoals(const Result& result, const Model& model, const Options& options) {
  const double proved = model.maximize ? result.upper_bound : result.lower_bound;
  const double attained = model.maximize ? result.lower_bound : result.upper_bound;
  if (result.status == Status::Cutoff && (!options.cutoff || beats(proved, *options.cutoff, model, true)))
    return "false cutoff: ";
  if (result.status == Status::Target && (!options.target || !beats(attained, *options.target, model, false)))
    return "false target: ";
  if (result.status != Status::Target && options.target && !options.cutoff &&
      beats(attained, *options.target, model, false))
    return "missed target: ";
  if (options.start.empty() || result.status == Status::Unbounded ||
      std::ranges::any_of(options.start, [](double x) { return std::isnan(x); }))
    return "";
  const ExactPoint start(options.start.begin(), options.start.end());
  for (std::size_t i = 0; i < start.size(); ++i) {
    if (model.domain.isInteger(i) && start[i].get_den() != 1) return "";
  }
  const auto value =
      model.domain.plainlyHolds(start) ? valueAt(model.guarded.graph, model.guarded.root, start) : std::nullopt;
  const bool is_worse = value && (model.maximize ? -attained : attained) > value->upper() + 1e-8;
  return is_worse ? "worse than the start: " : "";
}

bool listsAllMinimizers(const Result& result, const Model& model, const Options& options) {
  const double attained = model.maximize ? result.lower_bound : result.upper_bound;
  return options.all_minimizers && (!options.cutoff || beats(attained, *options.cutoff, model, true));
}

}  // namespace polybb::oracle

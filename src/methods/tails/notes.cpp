#include "methods/tails/notes.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "tuning/tails.hpp"

namespace polybb {

std::string noteOnRay(const Ray& ray, const Model& model) {
  std::string step = "t";
  while (std::ranges::count(model.domain.variables, step, &VariableInfo::name) > 0) step += '\'';
  std::vector<std::string> moves;
  for (std::size_t i = 0; i < model.domain.variables.size(); ++i) {
    const Rational& rate = ray.direction[i];
    if (rate == 0) continue;
    const std::string factor = abs(rate) == 1 ? "" : Rational(abs(rate)).get_str() + "*";
    moves.push_back(fmt::format("{} {} {}{}", model.domain.variables[i].name, rate > 0 ? '+' : '-', factor, step));
  }
  return fmt::format("the objective {} without limit as {}{} grows, on the ray from the point to {}",
                     model.maximize ? "rises" : "falls", model.domain.isContinuous() ? "" : "the whole number ", step,
                     fmt::join(moves, ", "));
}

std::string noteOnOpenSides(const Box& box, const Model& model) {
  std::vector<std::string> sides;
  for (std::size_t i = 0; i < model.domain.variables.size(); ++i) {
    if (isBounded(box[i])) continue;
    const char* where = std::isfinite(box[i].lower())   ? "above"
                        : std::isfinite(box[i].upper()) ? "below"
                                                        : "both sides";
    sides.push_back(fmt::format("{} from {}", model.domain.variables[i].name, where));
  }
  if (const std::size_t count = sides.size(); count > tuning::kMostNamedVariables) {
    sides.resize(tuning::kMostNamedVariables);
    sides.push_back(fmt::format("and {} more variables", count - sides.size()));
  }
  return fmt::format("a better point far away could not be ruled out; bound {}, or use --default-bound",
                     fmt::join(sides, ", "));
}

std::optional<std::string> noteOnProvedBox(const Box& proved, const Box& whole, std::span<const double> best,
                                           const Model& model) {
  std::vector<std::string> sides;
  double distance = kInfinity;
  for (std::size_t i = 0; i < model.domain.variables.size(); ++i) {
    if (isBounded(whole[i])) continue;
    std::string side = model.domain.variables[i].name;
    if (std::isinf(whole[i].lower())) {
      side = fmt::format("{} <= {}", proved[i].lower() + 0.0, side);
      distance = std::min(distance, subDown(best[i], proved[i].lower()));
    }
    if (std::isinf(whole[i].upper())) {
      side = fmt::format("{} <= {}", side, proved[i].upper() + 0.0);
      distance = std::min(distance, subDown(proved[i].upper(), best[i]));
    }
    sides.push_back(std::move(side));
  }
  constexpr std::string_view kClaim = "the point is proved best, within the gap, among those";
  if (sides.size() <= tuning::kMostNamedVariables) return fmt::format("{} with {}", kClaim, fmt::join(sides, ", "));
  if (!(distance > 0)) return std::nullopt;
  // Rounding to two digits adds less than this takes away.
  return fmt::format("{} within {:.2g} of it in each variable", kClaim, 0.9 * distance);
}

}  // namespace polybb

#include "presolve/multipliers.hpp"

#include "expr/linearization.hpp"
#include "solvers/qp/signed_fit.hpp"

namespace polybb {
namespace {

// A side counts as active within this distance, in the scale of the variables, since the point is optimal only to
// within the gap. The penalty on the distance gives the multiplier to the tighter one of two similar rows.
constexpr double kReachOfActiveSide = 1e-4;
constexpr double kPenaltyOnDistance = 1e4;
// In operations. A run that was stopped has less than a second left.
constexpr double kWorkForMultipliers = 3e10;
constexpr double kWorkForMultipliersInAHurry = 5e8;

using Gradient = Linearization::Gradient;

// The stationarity condition, with variables and rows scaled to about 1.
class Stationarity {
 public:
  Stationarity(const Box& ranges, std::span<const double> x) {
    for (std::size_t i = 0; i < x.size(); ++i) {
      const double scale = std::max(std::abs(x[i]), std::min(1.0, ranges[i].upper() - ranges[i].lower()));
      scales_.push_back(scale > 0 ? scale : 1);
    }
  }

  // The rooms are how far the row's value is above its lower side and below its upper one. Returns its number, unless
  // it is not active.
  std::optional<std::size_t> addRow(const Gradient& gradient, double room_below, double room_above) {
    double length = 0;
    for (const auto& [index, slope] : gradient) length = std::hypot(length, slope * scales_[index]);
    const double distance = std::max(0.0, std::min(room_below, room_above)) / length;
    if (!std::isnormal(length) || !(distance <= kReachOfActiveSide) || std::isnan(room_below - room_above))
      return std::nullopt;
    const auto row = static_cast<std::uint32_t>(lengths_.size());
    for (const auto& [index, slope] : gradient) fit_.entries.push_back({row, index, slope * scales_[index] / length});
    const bool is_two_sided = std::max(room_below, room_above) / length <= kReachOfActiveSide;
    fit_.weights.push_back({is_two_sided              ? 0
                            : room_below < room_above ? 1
                                                      : -1,
                            is_two_sided ? 0 : kPenaltyOnDistance * distance * distance});
    lengths_.push_back(length);
    return row;
  }

  // The point may move only by d = the sum of w * (vertex - x), with new variables w >= 0.
  void addHull(const VertexList& hull, std::span<const double> x) {
    std::vector<Gradient> equations(x.size());
    for (std::uint32_t i = 0; i < x.size(); ++i) equations[i].push_back({i, 1});
    for (const ExactPoint& vertex : hull.points) {
      const auto weight = static_cast<std::uint32_t>(scales_.size());
      scales_.push_back(1);
      addRow({{weight, 1}}, 0, kInfinity);
      for (std::size_t i = 0; i < x.size(); ++i) equations[i].push_back({weight, x[i] - vertex[i].get_d()});
    }
    for (const Gradient& equation : equations) addRow(equation, 0, 0);
  }

  // By the numbers of the rows.
  std::optional<std::vector<double>> solve(const Gradient& objective, double most_work) {
    double size = 0;
    for (const auto& [index, slope] : objective) size = std::max(size, std::abs(slope * scales_[index]));
    if (!std::isnormal(size)) return std::vector<double>(lengths_.size());
    fit_.goal.resize(scales_.size());
    for (const auto& [index, slope] : objective) fit_.goal[index] = slope * scales_[index] / size;
    std::optional<std::vector<double>> weights = fit_.solve(most_work);
    for (std::size_t k = 0; weights && k < weights->size(); ++k) (*weights)[k] *= size / lengths_[k];
    return weights;
  }

 private:
  std::vector<double> scales_;
  std::vector<double> lengths_;
  SignedFit fit_;
};

// All but the listed constraints and the kinks.
void addSurroundings(Stationarity& system, const Domain& domain, const WrittenModel& written,
                     std::span<const double> x) {
  const double default_bound = domain.default_bound > 0 ? domain.default_bound.get_d() : kInfinity;
  for (std::uint32_t i = 0; i < x.size(); ++i) {
    const Interval& range = written.ranges[i];
    const double below = std::isinf(range.lower()) ? std::abs(x[i] + default_bound) : x[i] - range.lower();
    const double above = std::isinf(range.upper()) ? std::abs(default_bound - x[i]) : range.upper() - x[i];
    domain.isInteger(i) ? system.addRow({{i, 1}}, 0, 0) : system.addRow({{i, 1}}, below, above);
  }
  for (const LinearConstraint& row : written.polytope_rows) {
    Gradient gradient;
    double value = 0;
    for (const auto& [variable, coefficient] : row.terms) {
      gradient.push_back({variable, coefficient.get_d()});
      value += gradient.back().value * x[variable];
    }
    const Interval range = enclose(row.range);
    system.addRow(gradient, value - range.lower() + domain.widening, range.upper() - value + domain.widening);
  }
  for (const VertexList& hull : domain.hulls) system.addHull(hull, x);
}

std::vector<NodeId> rootsOf(const WrittenModel& written) {
  std::vector<NodeId> roots{written.objective};
  for (const auto& [body, sides, listing] : written.rows)
    roots.insert(roots.end(), {body, sides.lower.value_or(body), sides.upper.value_or(body)});
  return roots;
}

}  // namespace

std::optional<std::vector<double>> estimateMultipliers(const Model& model, const WrittenModel& written,
                                                       const Result& result) {
  if (written.rows.empty()) return std::vector<double>();
  Linearization at_point(model.guarded.graph, rootsOf(written), result.x);
  Stationarity system(written.ranges, result.x);
  const Gradient objective = at_point.gradient(written.objective);
  std::vector<Gradient> kinks = at_point.takeNormalsOfKinks();
  std::vector<std::optional<std::size_t>> numbers;
  for (const WrittenModel::Row& row : written.rows) {
    const auto room = [&](const std::optional<NodeId>& side, double sign) {
      return side ? sign * (at_point.value(*side) - at_point.value(row.body)) + model.domain.widening : kInfinity;
    };
    numbers.push_back(system.addRow(at_point.gradient(row.body), room(row.sides.lower, -1), room(row.sides.upper, 1)));
    if (numbers.back()) std::ranges::move(at_point.takeNormalsOfKinks(), std::back_inserter(kinks));
    at_point.forgetKinks();
  }
  std::optional<std::vector<double>> weights = std::vector<double>();
  if (std::ranges::any_of(numbers, [](const auto& number) { return number.has_value(); })) {
    for (const Gradient& normal : kinks) system.addRow(normal, 0, 0);
    addSurroundings(system, model.domain, written, result.x);
    const bool is_late = result.status == Status::TimeLimit || result.status == Status::Interrupted ||
                         result.status == Status::MemoryLimit;
    weights = system.solve(objective, is_late ? kWorkForMultipliersInAHurry : kWorkForMultipliers);
  }
  if (!weights) return std::nullopt;

  std::vector<double> multipliers;
  for (std::size_t k = 0; k < numbers.size(); ++k) {
    const Listing listing = written.rows[k].listing;
    const std::optional<std::size_t> number = numbers[k];
    const double weight = number && std::isfinite((*weights)[*number]) ? (*weights)[*number] : 0;
    if (listing == Listing::Own || listing == Listing::Negated) multipliers.push_back(0);
    if (listing != Listing::None)
      multipliers.back() += model.maximize == (listing == Listing::Negated) ? weight : -weight;
  }
  return multipliers;
}

}  // namespace polybb

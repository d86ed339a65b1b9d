#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/text/text.hpp"
#include "io/write/decimal.hpp"
#include "io/write/output.hpp"

namespace polybb {
namespace {

constexpr int kReportDigits = 10;

std::string_view meaningOf(Status status) {
  switch (status) {
    case Status::Optimal: return "the bounds are within the requested gap";
    case Status::Infeasible: return "proved: no point satisfies the constraints and has a defined objective";
    case Status::Unbounded: return "proved: the objective improves without limit";
    case Status::Cutoff: return "proved: no point is better than the cutoff";
    case Status::Target: return "the point is at least as good as the target; the bounds hold";
    case Status::Stalled: return "the gap cannot be closed; the bounds hold";
    default: return "the gap is still open; the bounds hold";
  }
}

// With as many digits as a cutoff or target has, no bound is rounded across it.
int digitsOfBounds(const Options& options, Status status) {
  if (status != Status::Cutoff && status != Status::Target) return kReportDigits;
  const std::string goal = nearestDigits((status == Status::Cutoff ? options.cutoff : options.target).value_or(0));
  return std::max(kReportDigits, static_cast<int>(goal.size()));
}

std::string gapBetween(double lower, double upper) {
  if (!std::isfinite(upper - lower)) return "inf";
  return outwardDigits(enclose(Rational(upper) - Rational(lower)).upper(), BoundSide::Upper, 3);
}

// One line for each variable, with `value(i)` after its name.
template <class Value>
std::string listByVariable(const Model& model, std::string_view relation, Value value) {
  constexpr std::size_t kWidestColumn = 30;
  std::size_t width = 0;
  for (const VariableInfo& variable : model.domain.variables) width = std::max(width, variable.name.size());
  std::string text;
  for (std::size_t i = 0; i < model.domain.variables.size(); ++i) {
    text += fmt::format("  {:<{}} {} {}\n", printable(model.domain.variables[i].name), std::min(width, kWidestColumn),
                        relation, value(i));
  }
  return text;
}

std::string sideOf(const BoundingBox& box, std::size_t i) {
  const double half_width = std::max((box.upper[i] - box.lower[i]) / 2, std::numeric_limits<double>::denorm_min());
  const double slack = box.lower[i] < box.upper[i] ? half_width : kInfinity;
  return fmt::format("[{}, {}]", outwardDigits(box.lower[i], BoundSide::Lower, kReportDigits, slack),
                     outwardDigits(box.upper[i], BoundSide::Upper, kReportDigits, slack));
}

std::string listBox(const Model& model, const BoundingBox& box) {
  return listByVariable(model, "in", [&](std::size_t i) { return sideOf(box, i); });
}

std::string listMinimizers(const Model& model, const std::vector<BoundingBox>& boxes) {
  constexpr std::size_t kMostShown = 10;
  const std::string_view points = model.maximize ? "maximizer" : "minimizer";
  std::string text = fmt::format("\nevery global {} lies in {}\n", points,
                                 boxes.size() == 1 ? "this box" : fmt::format("one of {} boxes", boxes.size()));
  if (boxes.size() <= kMostShown) {
    for (std::size_t k = 0; k < boxes.size(); ++k) {
      if (boxes.size() > 1) text += fmt::format("box {}\n", k + 1);
      text += listBox(model, boxes[k]);
    }
    return text;
  }
  BoundingBox hull = boxes[0];
  for (const BoundingBox& box : boxes) {
    for (std::size_t i = 0; i < box.lower.size(); ++i) {
      hull.lower[i] = std::min(hull.lower[i], box.lower[i]);
      hull.upper[i] = std::max(hull.upper[i], box.upper[i]);
    }
  }
  return text + "--json lists them; together they lie within\n" + listBox(model, hull);
}

std::string listStatistics(const Statistics& statistics) {
  std::size_t width = 0;
  for (const Finding& finding : statistics.detected) width = std::max(width, finding.name.size());
  for (const RuleStatistics& rule : statistics.rules) width = std::max(width, rule.name.size());
  std::string text = statistics.detected.empty() ? "\ndetected nothing\n" : "\ndetected\n";
  for (const Finding& finding : statistics.detected)
    text += fmt::format("  {:<{}} {:>13}\n", finding.name, width, finding.count);
  if (statistics.rules.empty()) return text;
  text += fmt::format("\n{:<{}} {:>13} {:>13} {:>10}\n", "rule", width + 2, "calls", "successes", "seconds");
  for (const RuleStatistics& rule : statistics.rules)
    text +=
        fmt::format("  {:<{}} {:>13} {:>13} {:>10.4f}\n", rule.name, width, rule.calls, rule.successes, rule.seconds);
  return text;
}

// Under MPI the first rank only coordinates. Threads hand over their messages without packing them into bytes.
std::string listShares(const std::vector<RankStatistics>& ranks, bool are_threads) {
  constexpr std::size_t kMostShown = 17;
  double total = 0;
  for (const RankStatistics& rank : ranks) total += static_cast<double>(rank.subsets);
  const auto percent = [](double part, double whole) { return whole > 0 ? 100 * part / whole : 0.0; };
  const auto line = [&](std::size_t i, std::string_view remark) {
    const RankStatistics& rank = ranks[i];
    return fmt::format("{:>6} {:>13} {:>6.2f}% {:>5.0f}% {:>13} {:>10}{}{}\n", are_threads ? i + 1 : i, rank.subsets,
                       percent(static_cast<double>(rank.subsets), total),
                       percent(rank.busy_seconds, rank.busy_seconds + rank.idle_seconds), rank.subsets_sent,
                       rank.messages_sent, are_threads ? "" : fmt::format(" {:>12}", rank.bytes_sent), remark);
  };
  std::string text =
      fmt::format("\n{:>6} {:>13} {:>7} {:>6} {:>13} {:>10}{}\n", are_threads ? "thread" : "rank", "subsets", "share",
                  "busy", "subsets sent", "messages", are_threads ? "" : "   bytes sent");
  if (!are_threads) text += line(0, "  coordinates");
  std::vector<std::size_t> workers;
  for (std::size_t i = are_threads ? 0 : 1; i < ranks.size(); ++i) workers.push_back(i);
  if (ranks.size() <= kMostShown) {
    for (const std::size_t i : workers) text += line(i, "");
    return text;
  }
  std::ranges::stable_sort(workers, {}, [&](std::size_t i) { return ranks[i].subsets; });
  return text + line(workers.front(), "  least") + line(workers[workers.size() / 2], "  median") +
         line(workers.back(), "  most") + "--json lists them all\n";
}

}  // namespace

std::string formatPoint(const Model& model, const std::vector<double>& x) {
  return x.empty() ? "" : listByVariable(model, "=", [&](std::size_t i) { return nearestDigits(x[i]); });
}

std::string formatReport(const Model& model, const Options& options, const Result& result) {
  std::string text = fmt::format("status       {} ({})\n", toString(result.status), meaningOf(result.status));
  if (!provesNoOptimum(result.status)) {
    const double slack = printingSlack(result, options);
    const int digits = digitsOfBounds(options, result.status);
    text += fmt::format("lower bound  {}\nupper bound  {}\ngap          {}\n",
                        outwardDigits(result.lower_bound, BoundSide::Lower, digits, slack),
                        outwardDigits(result.upper_bound, BoundSide::Upper, digits, slack),
                        gapBetween(result.lower_bound, result.upper_bound));
  }
  text += fmt::format("subsets      {}\npoints       {}\nseconds      {:.4f}\n", result.subsets, result.points,
                      result.seconds);
  if (result.ranks.size() > 1) {
    const bool are_threads = options.threads != 1;
    text += fmt::format("{:<12} {}\n", are_threads ? "threads" : "ranks", result.ranks.size());
    text += listShares(result.ranks, are_threads);
  }
  if (result.status == Status::Unbounded) {
    text += result.x_box.lower.empty() ? "\nthe ray starts at\n" : "\nthe point that is approached\n";
    text += formatPoint(model, result.x);
  } else if (!result.x.empty()) {
    text += model.maximize ? "\nbest point (maximizing)\n" : "\nbest point\n";
    text += formatPoint(model, result.x);
    if (!result.x_box.lower.empty())
      text += "an exact solution of the equations is proved to lie right beside it; --json gives the box\n";
  } else if (result.status != Status::Infeasible && result.status != Status::Cutoff) {
    text += "\nno feasible point was found\n";
  }
  if (const UnprovedPoint& unproved = result.unproved_point; !unproved.x.empty()) {
    text += fmt::format(
        "\nunproved point (NOT proved feasible: it violates constraints by up to {}; its value is {:.10g})\n",
        outwardDigits(unproved.violation, BoundSide::Upper, 2), unproved.value);
    text += formatPoint(model, unproved.x);
  }
  if (!result.stalled_at.lower.empty()) text += "\nthe search stalled at\n" + listBox(model, result.stalled_at);
  if (!result.minimizers.empty()) text += listMinimizers(model, result.minimizers);
  if (options.statistics) text += listStatistics(result.statistics);
  if (!result.notes.empty()) text += '\n';
  for (const std::string& note : result.notes) text += fmt::format("note: {}\n", printable(note));
  return text;
}

std::string progressHeading() {
  return fmt::format("{:>9} {:>13} {:>11} {:>17} {:>17} {:>9}\n", "seconds", "subsets", "in lists", "lower bound",
                     "upper bound", "gap");
}

std::string formatProgress(const Progress& progress) {
  return fmt::format("{:>9.1f} {:>13} {:>11} {:>17} {:>17} {:>9}\n", progress.seconds, progress.subsets,
                     progress.open_subsets, outwardDigits(progress.lower_bound, BoundSide::Lower, kReportDigits),
                     outwardDigits(progress.upper_bound, BoundSide::Upper, kReportDigits),
                     gapBetween(progress.lower_bound, progress.upper_bound));
}

}  // namespace polybb

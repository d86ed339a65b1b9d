#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include <span>
#include "io/text/text.hpp"
#include "io/write/decimal.hpp"
#include "io/write/output.hpp"

namespace polybb {
namespace {

constexpr int kFailureCode = 500;

// The numbers that AMPL's own solvers use. A limit is 400 to 449 with a feasible point, and 70 more without one.
int resultCode(const Result& result) {
  const int limit = result.x.empty() ? 470 : 400;
  switch (result.status) {
    case Status::Optimal: return 0;
    case Status::Infeasible: return 200;
    case Status::Unbounded: return 300;
    case Status::Interrupted: return limit + 1;
    case Status::TimeLimit: return limit + 2;
    case Status::SubsetLimit: return limit + 4;
    case Status::Target: return limit + 5;
    case Status::Cutoff: return limit + 7;
    case Status::MemoryLimit: return limit + 10;
    case Status::Stalled: return limit + 20;
  }
  return kFailureCode;
}

// JuMP takes the point after a limit for feasible only if it finds the words "time limit, feasible solution".
std::string statusInWords(const Result& result) {
  std::string words = toString(result.status);
  std::ranges::replace(words, '_', ' ');
  if (isSolved(result.status)) return words;
  return words + (result.x.empty() ? ", no solution" : ", feasible solution");
}

// `message` has no empty line, since one ends it.
std::string solFile(const NlHeader& header, std::string_view message, const Result& result, int code) {
  // Without the binaries of ordered sets.
  const auto x = std::span(result.x).first(std::min(result.x.size(), header.variable_count));
  const bool has_tolerance = !header.bound_tolerance.empty();
  std::string text = fmt::format("{}\n\nOptions\n{}\n", message, header.options.size() + (has_tolerance ? 2 : 0));
  for (const std::size_t option : header.options) text += fmt::format("{}\n", option);
  // CasADi takes the lines before the point for dual values, whatever the counts say.
  std::vector<double> duals = result.multipliers;
  if (!header.takes_result_code && !x.empty()) duals.resize(header.constraint_count);
  text += fmt::format("{}\n{}\n{}\n{}\n", header.constraint_count, duals.size(), header.variable_count, x.size());
  if (has_tolerance) text += header.bound_tolerance + '\n';
  for (const double value : duals) text += nearestDigits(value) + '\n';
  for (const double value : x) text += nearestDigits(value) + '\n';
  if (!header.takes_result_code) return text;
  return text + fmt::format("objno {} {}\n", static_cast<std::int64_t>(header.objective_number) - 1, code);
}

// The proved bound, as the real suffix of the objective that AMPL's own solvers use for it.
std::string boundSuffix(const NlHeader& header, const Result& result) {
  const double bound = header.maximizes ? result.upper_bound : result.lower_bound;
  if (!header.takes_result_code || !header.has_objective || !std::isfinite(bound)) return "";
  constexpr int kRealsOfObjectives = 6;
  constexpr std::string_view kName = "bestbound";
  return fmt::format("suffix {} 1 {} 0 0\n{}\n{} {}\n", kRealsOfObjectives, kName.size() + 1, kName,
                     header.objective_number - 1,
                     faithfulOutwardDigits(bound, header.maximizes ? BoundSide::Upper : BoundSide::Lower));
}

}  // namespace

std::string solverMessage(std::string_view solver, const Options& options, const Result& result) {
  std::string message = fmt::format("{}: {}", solver, statusInWords(result));
  if (!provesNoOptimum(result.status)) {
    const double slack = printingSlack(result, options);
    message += fmt::format("; the optimum lies in [{}, {}]",
                           faithfulOutwardDigits(result.lower_bound, BoundSide::Lower, slack),
                           faithfulOutwardDigits(result.upper_bound, BoundSide::Upper, slack));
  }
  message += fmt::format("; {} subsets", result.subsets);
  for (const std::string& note : result.notes) message += "\nnote: " + printable(note);
  return message;
}

std::string formatSol(const NlHeader& header, std::string_view message, const Result& result) {
  return solFile(header, message, result, resultCode(result)) + boundSuffix(header, result);
}

std::string formatFailureSol(const NlHeader& header, std::string_view message) {
  return solFile(header, printable(message.substr(0, message.find('\n'))), {}, kFailureCode);
}

}  // namespace polybb

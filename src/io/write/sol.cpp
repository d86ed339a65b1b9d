#include <fmt/core.h>

#include "io/text/text.hpp"
#include "io/write/decimal.hpp"
#include "io/write/output.hpp"

namespace polybb {
namespace {

// AMPL's ranges are 0 to 99 for solved, 200 to 299 for infeasible, 400 to 499 for a limit, and 500 up for a failure.
constexpr int kFailureCode = 500;

int resultCode(Status status) {
  switch (status) {
    case Status::Optimal: return 0;
    case Status::Infeasible: return 200;
    case Status::TimeLimit: return 400;
    case Status::SubsetLimit: return 401;
    case Status::MemoryLimit: return 402;
    case Status::Interrupted: return 403;
    case Status::Stalled: return 404;
  }
  return kFailureCode;
}

// `message` has no empty line, since one ends it.
std::string solFile(const NlHeader& header, std::string_view message, const std::vector<double>& x, int code) {
  const bool has_tolerance = !header.bound_tolerance.empty();
  std::string text = fmt::format("{}\n\nOptions\n{}\n", message, header.options.size() + (has_tolerance ? 2 : 0));
  for (const std::size_t option : header.options) text += fmt::format("{}\n", option);
  text += fmt::format("{}\n0\n{}\n{}\n", header.constraint_count, header.variable_count, x.size());
  if (has_tolerance) text += header.bound_tolerance + '\n';
  for (const double value : x) text += nearestDigits(value) + '\n';
  return text + fmt::format("objno 0 {}\n", code);
}

}  // namespace

std::string solverMessage(std::string_view solver, const Options& options, const Result& result) {
  std::string message = fmt::format("{}: {}", solver, toString(result.status));
  if (result.status != Status::Infeasible) {
    const double slack = printingSlack(result, options);
    message +=
        fmt::format("; the optimum lies in [{}, {}]", faithfulOutwardDigits(result.lower_bound, Side::Lower, slack),
                    faithfulOutwardDigits(result.upper_bound, Side::Upper, slack));
  }
  message += fmt::format("; {} subsets", result.subsets);
  for (const std::string& note : result.notes) message += "\nnote: " + printable(note);
  return message;
}

std::string formatSol(const NlHeader& header, std::string_view message, const Result& result) {
  return solFile(header, message, result.x, resultCode(result.status));
}

std::string formatFailureSol(const NlHeader& header, std::string_view message) {
  return solFile(header, printable(message.substr(0, message.find('\n'))), {}, kFailureCode);
}

}  // namespace polybb

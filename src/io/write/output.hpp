#pragma once

#include <string>
#include <string_view>

#include "io/read/nl.hpp"
#include "model/model.hpp"
#include "polybb/options.hpp"
#include "polybb/result.hpp"

// A result as text. All bounds are rounded outward.
namespace polybb {

// Whether the status is itself a proof, beside which bounds say nothing.
inline bool provesNoOptimum(Status status) { return status == Status::Infeasible || status == Status::Unbounded; }
inline bool isSolved(Status status) {
  return status == Status::Optimal || status == Status::Cutoff || status == Status::Target || provesNoOptimum(status);
}

// For people.
std::string formatReport(const Model& model, const Options& options, const Result& result);
// One line "NAME = VALUE" for each variable.
std::string formatPoint(const Model& model, const std::vector<double>& x);
std::string progressHeading();
std::string formatProgress(const Progress& progress);

// For programs; see docs/manual/command-line.md.
std::string formatJson(const Model& model, const Options& options, const Result& result);
// `text` as a JSON string, with its quotes.
std::string jsonString(std::string_view text);

// For AMPL, Pyomo, JuMP and CasADi: a message of a few lines, and the .sol file that carries it.
std::string solverMessage(std::string_view solver, const Options& options, const Result& result);
std::string formatSol(const NlHeader& header, std::string_view message, const Result& result);
std::string formatFailureSol(const NlHeader& header, std::string_view message);

}  // namespace polybb

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/read/model_builder.hpp"
#include "search/settings.hpp"

namespace polybb {

struct Arguments {
  // For --help and --version: print this, and do nothing else.
  std::optional<std::string> answer;

  std::string model_path;
  std::vector<std::string> polytope_paths;
  Adjustments adjustments;
  Settings settings;
  std::string debug_solution_path;
  std::string start_path;
  std::string start_text;  // from Python: the content of such a file, of which the path is then only the name
  // Exact, or beyond the doubles for inf. Their safe side depends on the model's sense.
  std::optional<Rational> cutoff;
  std::optional<Rational> target;

  std::string json_path;  // "-" is standard output
  std::string plot_path;
  std::string plot_axes;
  bool quiet = false;

  // As an AMPL solver.
  enum Wanted : std::uint8_t { SolFile = 1, Point = 2, NoMessage = 8 };
  std::optional<std::uint64_t> wanted;  // the sum that wantsol gives; if set, it replaces the report
  std::optional<std::size_t> objective_number;
  std::string sol_path;
  bool has_ampl_flag = false;

  [[nodiscard]] bool wants(Wanted bit) const { return (wanted.value_or(0) & bit) != 0; }
};

// "polybb 1.2.3"
std::string nameAndVersion();

// `words` does not include the program's name. `ampl_options` is the variable polybb_options, which counts only
// in a call as an AMPL solver. Throws InputError.
Arguments parseArguments(const std::string& program, std::vector<std::string> words, const std::string& ampl_options);

}  // namespace polybb

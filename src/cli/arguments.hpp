#pragma once

#include <optional>
#include <string>
#include <vector>

#include "model/model_builder.hpp"
#include "search/settings.hpp"

namespace polybb {

struct Arguments {
  // For --help and --version: print this, and do nothing else.
  std::optional<std::string> answer;

  std::string model_path;
  std::vector<std::string> polytope_paths;
  Adjustments adjustments;
  Settings settings;

  std::string json_path;  // "-" is standard output
  std::string plot_path;
  std::string plot_axes;
  std::string sol_path;  // set by -AMPL
  bool quiet = false;
};

// "polybb 1.2.3"
std::string nameAndVersion();

// `words` does not include the program's name. `ampl_options` is the variable polybb_options, which counts only
// with -AMPL. Throws InputError.
Arguments parseArguments(const std::string& program, std::vector<std::string> words, const std::string& ampl_options);

}  // namespace polybb

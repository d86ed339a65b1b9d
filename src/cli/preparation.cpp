#include "cli/preparation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "io/read/model_file.hpp"
#include "io/read/point.hpp"
#include "io/read/start.hpp"
#include "io/text/file.hpp"
#include "io/text/text.hpp"
#include "polybb/error.hpp"

namespace polybb {
namespace {

bool isSameFile(const std::string& a, const std::string& b) {
  std::error_code ignored;
  if (std::filesystem::exists(a, ignored))
    return std::filesystem::is_regular_file(a, ignored) && std::filesystem::equivalent(a, b, ignored);
  return std::filesystem::path(a).lexically_normal() == std::filesystem::path(b).lexically_normal();
}

std::array<std::uint32_t, 2> plotAxes(const std::string& names, const LoadedModel& loaded) {
  const std::vector<VariableInfo>& variables = loaded.model.domain.variables;
  if (names.empty()) {
    std::vector<std::uint32_t> axes;
    for (std::uint32_t i = 0; i < variables.size() && axes.size() < 2; ++i) {
      if (!loaded.objective_variable || i != loaded.objective_variable->index) axes.push_back(i);
    }
    if (axes.size() < 2) throw InputError("", "--plot needs a model with at least two variables");
    return {axes[0], axes[1]};
  }
  const auto index_of = [&](std::string_view name) {
    return static_cast<std::uint32_t>(std::ranges::find(variables, name, &VariableInfo::name) - variables.begin());
  };
  // Names such as A(1,2) hold commas themselves.
  for (std::size_t comma = names.find(','); comma != std::string::npos; comma = names.find(',', comma + 1)) {
    const std::array axes = {index_of(names.substr(0, comma)), index_of(names.substr(comma + 1))};
    if (axes[0] < variables.size() && axes[1] < variables.size() && axes[0] != axes[1]) return axes;
  }
  throw InputError("",
                   fmt::format("--plot-axes takes two of the model's variables, as in {},{}, not {}",
                               printable(variables.front().name), printable(variables.back().name), inQuotes(names)));
}

// A double whose shortest decimal, which is what Options means by it, is `value` or lies next to it on the side of
// `sign`.
double decimalToward(const Rational& value, int sign) {
  const double nearest = abs(value) > kLargest ? sgn(value) * kInfinity : nearestDouble(value);
  if (std::isinf(nearest) || cmp(shortestDecimal(nearest), value) * sign >= 0) return nearest;
  return std::nextafter(nearest, sign * kInfinity);
}

}  // namespace

void checkOutputs(const Arguments& arguments) {
  const Options& options = arguments.settings.options;
  std::vector<std::string> in_use = arguments.polytope_paths;
  in_use.push_back(arguments.model_path);
  in_use.push_back(arguments.debug_solution_path);
  const auto claim = [&](const std::string& path) {
    if (path.empty()) return;
    if (std::ranges::any_of(in_use, [&](const std::string& other) { return isSameFile(path, other); })) {
      throw InputError(path, "this output would overwrite another of the run's files; choose another name");
    }
    checkWritable(path);
    in_use.push_back(path);
  };
  // Only the new result may replace the one that the run starts from.
  const bool renews_start = isSameFile(arguments.start_path, arguments.json_path);
  if (arguments.start_text.empty() && !renews_start) in_use.push_back(arguments.start_path);
  claim(options.checkpoint_path);
  in_use.push_back(options.resume_path);
  if (arguments.json_path != "-") claim(arguments.json_path);
  claim(arguments.plot_path);
  claim(arguments.sol_path);
}

LoadedModel finishModel(ModelBuilder builder, const Arguments& arguments) {
  for (const std::string& path : arguments.polytope_paths) addPolytopeFile(builder, path);
  return std::move(builder).finish(arguments.adjustments);
}

void settleOptions(const LoadedModel& loaded, Arguments& arguments, const Watchdog& watchdog) {
  if (const std::string& path = arguments.debug_solution_path; !path.empty())
    arguments.settings.debug_solution = readPoint(readFile(path, watchdog), path, loaded);
  Options& options = arguments.settings.options;
  if (const std::string& path = arguments.start_path; !path.empty()) {
    const std::string bytes = arguments.start_text.empty() ? readFile(path, watchdog) : arguments.start_text;
    options.start = readStart(bytes, path, loaded.model.domain);
  }
  const int worse = loaded.model.maximize ? -1 : 1;
  if (arguments.cutoff) options.cutoff = decimalToward(*arguments.cutoff, worse);
  if (arguments.target) options.target = decimalToward(*arguments.target, -worse);
  if (!arguments.plot_path.empty()) arguments.settings.plot_axes = plotAxes(arguments.plot_axes, loaded);
}

}  // namespace polybb

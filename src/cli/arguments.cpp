#include "cli/arguments.hpp"

#include <fmt/core.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <array>

#include "cli/ampl_options.hpp"
#include "io/text/text.hpp"
#include "polybb/error.hpp"
#include "search/check_options.hpp"

namespace polybb {
namespace {

constexpr std::string_view kFooter = R"(Examples:
  polybb model.bch --time-limit 60 --json result.json
  mpirun -n 64 polybb-mpi model.nl --checkpoint run.ckpt

With -AMPL, as AMPL, Pyomo and JuMP call it, the result goes to MODEL's .sol file, and options are
also read as time_limit=60 from the command line and from the variable polybb_options; -= lists them.

Exit code: 0 optimal, infeasible, unbounded, cutoff or target; 1 stopped with valid bounds;
2 bad input; 3 any other failure; 4 a rank fell silent.)";

Rational exactValue(const std::string& flag, const std::string& text) {
  std::optional<Rational> value = parseDecimal(text);
  if (!value || *value < 0) {
    throw InputError(
        "", fmt::format("{} takes a number that is not negative, such as 60 or 1e-6, not {}", flag, inQuotes(text)));
  }
  return std::move(*value);
}

double realValue(const std::string& flag, const std::string& text) {
  return equalsInAnyCase(text, "inf") ? kInfinity : nearestDouble(exactValue(flag, text));
}

Rational objectiveValue(const std::string& flag, const std::string& text) {
  const std::string_view size = std::string_view(text).substr(text.starts_with('-') || text.starts_with('+') ? 1 : 0);
  if (equalsInAnyCase(size, "inf") || equalsInAnyCase(size, "infinity"))
    return Rational(kLargest) * (text.starts_with('-') ? -2 : 2);
  std::optional<Rational> value = parseDecimal(text);
  if (!value) throw InputError("", fmt::format("{} takes a number, such as -2.5 or 1e3, not {}", flag, inQuotes(text)));
  return std::move(*value);
}

std::uint64_t countValue(const std::string& flag, const std::string& text) {
  const Rational value = exactValue(flag, text);
  if (value.get_den() != 1) throw InputError("", fmt::format("{} takes a whole number, not {}", flag, inQuotes(text)));
  return value.get_num().fits_ulong_p() ? value.get_num().get_ui() : std::numeric_limits<std::uint64_t>::max();
}

int threadsValue(const std::string& flag, const std::string& text) {
  const std::uint64_t count = countValue(flag, text);
  if (count > kMostThreads)
    throw InputError("", fmt::format("{} takes at most {}, not {}", flag, kMostThreads, inQuotes(text)));
  return static_cast<int>(count);
}

Rational boundValue(const std::string& flag, const std::string& text) {
  Rational value = exactValue(flag, text);
  if (value == 0 || value > kLargest)
    throw InputError("", flag + " must be above zero and within the range of doubles");
  return value;
}

Method methodValue(const std::string& flag, const std::string& text) {
  constexpr std::array<std::pair<std::string_view, Method>, 4> kMethods = {
      {{"auto", Method::Auto}, {"pbb", Method::Pbb}, {"sbb", Method::Sbb}, {"ibblc", Method::Ibblc}}};
  for (const auto& [name, method] : kMethods) {
    if (equalsInAnyCase(text, name)) return method;
  }
  throw InputError("", fmt::format("{} takes auto, pbb, sbb or ibblc, not {}", flag, inQuotes(text)));
}

Subsets subsetsValue(const std::string& flag, const std::string& text) {
  if (equalsInAnyCase(text, "auto")) return Subsets::Auto;
  if (equalsInAnyCase(text, "boxes")) return Subsets::Boxes;
  if (equalsInAnyCase(text, "polytopes")) return Subsets::Polytopes;
  throw InputError("", fmt::format("{} takes auto, boxes or polytopes, not {}", flag, inQuotes(text)));
}

std::string textValue(const std::string& flag, const std::string& text) {
  if (text.empty() || text.starts_with("--")) throw InputError("", flag + " needs a value");
  return text;
}

bool isSilentLevel(const std::string& flag, const std::string& text) { return countValue(flag, text) == 0; }

void declareOptions(CLI::App& app, Arguments& arguments, bool for_ampl) {
  Options& options = arguments.settings.options;
  const char* group = "Search";
  // Values are converted here, since CLI11 would read a limit of -1 as a huge count and 0.1 as a double.
  const auto add = [&](const char* flag, const char* value_name, auto& target, auto convert, const char* help) {
    const auto store = [flag, &target, convert](const CLI::results_t& values) {
      target = convert(flag, values.back());
      return true;
    };
    app.add_option(flag, CLI::callback_t(store), help)->type_name(value_name)->group(group)->take_last();
  };
  add("--method", "NAME", options.method, methodValue, "auto (the default and the fastest), pbb, sbb or ibblc");
  add("--subsets", "SHAPE", options.subsets, subsetsValue, "Of the default method: auto (default), boxes or polytopes");
  add("--abs-gap", "A", options.abs_gap, realValue, "Stop when upper - lower <= A (default 1e-6)");
  add("--rel-gap", "R", options.rel_gap, realValue, "Stop when upper - lower <= R * min(|lower|, |upper|) (default 0)");
  app.add_flag("--all-minimizers", options.all_minimizers, "Also report boxes that hold every global minimizer")
      ->group(group);
  add("--start", "FILE", arguments.start_path, textValue,
      "Start from a JSON result, or a JSON object of names and values");
  add("--cutoff", "V", arguments.cutoff, objectiveValue,
      "Look only for points better than V, or prove that there is none");
  add("--target", "V", arguments.target, objectiveValue,
      "Stop at the first proved point that is at least as good as V");
  add("--threads", "N", options.threads, threadsValue, "polybb only: search on N threads, 0 for all cores (default 1)");

  group = "Limits (the bounds stay valid, as they do after Ctrl-C)";
  add("--time-limit", "S", options.time_limit_seconds, realValue, "Stop after S seconds");
  add("--subset-limit", "N", options.subset_limit, countValue, "Stop after N subsets");
  add("--memory-limit", "MB", options.memory_limit_mb, realValue,
      "For each process (default: a share of what is available)");

  group = "Model";
  const auto add_polytopes = [&](const CLI::results_t& paths) {
    for (const std::string& path : paths) arguments.polytope_paths.push_back(textValue("--polytope", path));
    return true;
  };
  app.add_option("--polytope", CLI::callback_t(add_polytopes), "Intersect with a cdd or lrs polytope (.ine or .ext)")
      ->type_name("FILE")
      ->group(group)
      ->take_all();
  add("--default-bound", "B", arguments.adjustments.default_bound, boundValue,
      "Keep variables that nothing linear bounds within [-B, B]");
  add("--relax", "EPS", arguments.adjustments.relax, exactValue, "Widen each constraint by EPS");

  group = "Output";
  add("--json", "FILE", arguments.json_path, textValue, "Write the result as JSON; - is standard output");
  add("--plot", "FILE.svg", arguments.plot_path, textValue, "Draw the partition");
  add("--plot-axes", "X,Y", arguments.plot_axes, textValue, "The two variables to draw (default: the first two)");
  app.add_flag("--statistics", options.statistics, "Also report what was detected, and each rule's calls and time")
      ->group(group);
  app.add_flag("-q,--quiet", arguments.quiet, "Print no progress lines")->group(group);

  group = "Checkpoints";
  add("--checkpoint", "FILE", options.checkpoint_path, textValue, "Save the search, periodically and when it stops");
  add("--checkpoint-every", "S", options.checkpoint_every_seconds, realValue,
      "Seconds between checkpoints (default 600)");
  add("--resume", "FILE", options.resume_path, textValue, "Continue a saved search");
  add("--silence-limit", "S", options.silence_limit_seconds, realValue,
      "polybb-mpi: notice a frozen or cut-off rank within S seconds, and end (default 300)");

  group = "Bug reports";
  add("--debug-solution", "FILE", arguments.debug_solution_path, textValue,
      "Name the rule that cuts off this known optimum (lines NAME = VALUE)");

  if (for_ampl) {
    group = "As an AMPL solver";
    add("--objno", "N", arguments.objective_number, countValue, "The objective to use, from 1; 0 for none (default 1)");
    add("--outlev", "N", arguments.quiet, isSilentLevel, "0 prints no progress lines (default 1)");
    add("--wantsol", "N", arguments.wanted, countValue,
        "Without -AMPL, the sum of 1: write the .sol file, 2: print the point, 8: print no message");
  }

  group = "";  // hidden
  add("--disable-techniques", "MASK", arguments.settings.disabled_techniques, countValue, "");
}

std::string listKeywords(const CLI::App& app) {
  std::string text;
  for (const CLI::Option* option : app.get_options()) {
    if (option->get_lnames().empty() || option->get_group().empty()) continue;
    std::string keyword = option->get_lnames()[0];
    if (keyword == "help" || keyword == "version") continue;
    std::ranges::replace(keyword, '-', '_');
    text += fmt::format("{:<17} {}\n", keyword, option->get_description());
  }
  return text + fmt::format("{:<17} The same as time_limit\n", "timelim");
}

void applyAmplCall(Arguments& arguments, const AmplCall& call) {
  const std::string stub =
      arguments.model_path.substr(0, arguments.model_path.size() - (arguments.model_path.ends_with(".nl") ? 3 : 0));
  arguments.model_path = stub + ".nl";
  arguments.has_ampl_flag = call.has_ampl_flag;
  if (call.has_ampl_flag) arguments.wanted = Arguments::SolFile;
  if (!call.sol_path.empty()) arguments.wanted = arguments.wanted.value_or(0) | Arguments::SolFile;
  if (arguments.wants(Arguments::SolFile)) arguments.sol_path = call.sol_path.empty() ? stub + ".sol" : call.sol_path;
}

}  // namespace

std::string nameAndVersion() { return "polybb " POLYBB_VERSION; }

Arguments parseArguments(const std::string& program, std::vector<std::string> words, const std::string& ampl_options) {
  const std::optional<AmplCall> ampl_call = readAmplCall(words, ampl_options);
  if (ampl_call) words = ampl_call->words;
  std::ranges::replace(words, std::string("-?"), std::string("--help"));

  Arguments arguments;
  CLI::App app("Finds the proven global minimum of a nonlinear function under constraints.", program);
  app.set_version_flag("-v,--version", nameAndVersion(), "Print the version and exit");
  app.add_option("MODEL", arguments.model_path, "A Minibex (.bch, .mbx) or AMPL (.nl) file")->type_name("");
  declareOptions(app, arguments, ampl_call.has_value());
  const auto fail = [&](const std::string& message) {
    throw InputError("", fmt::format("{}; {} --help lists the options", message, program));
  };
  try {
    std::ranges::reverse(words);
    app.allow_extras()->parse(words);
  } catch (const CLI::CallForHelp&) {
    arguments.answer = app.footer(std::string(kFooter))->help();
  } catch (const CLI::CallForVersion&) {
    arguments.answer = nameAndVersion() + '\n';
  } catch (const CLI::ParseError& error) {
    fail(error.what());
  }
  if (ampl_call && ampl_call->lists_keywords) arguments.answer = listKeywords(app);
  if (arguments.answer) return arguments;
  for (const std::string& extra : app.remaining()) {
    if (extra == "--") continue;
    fail((extra.starts_with('-') ? "unknown option " : "one model at a time: unexpected ") + inQuotes(extra));
  }
  if (arguments.model_path.empty()) fail("no model file is given");
  if (!arguments.plot_axes.empty() && arguments.plot_path.empty()) fail("--plot-axes needs --plot");
  // Whatever its digits, a gap that was given must not pass for the default.
  if (app.count("--abs-gap") + app.count("--rel-gap") > 0)
    arguments.settings.options.rel_gap = std::abs(arguments.settings.options.rel_gap);
  if (ampl_call) applyAmplCall(arguments, *ampl_call);
  return arguments;
}

}  // namespace polybb

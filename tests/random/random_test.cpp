// POLYBB_FIRST_SEED and POLYBB_PROBLEMS choose the models. With POLYBB_KEEP_GOING set, a failure does not end the run,
// and the failures are counted by kind. With POLYBB_SHOW_MODELS set, each model is printed before it is solved.
// POLYBB_TRAIT, such as "extreme", skips the models that lack it.
#include <fmt/format.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <map>
#include <regex>

#include "cluster/run.hpp"
#include "common/dice.hpp"
#include "io/read/minibex.hpp"
#include "numeric/number_pool.hpp"
#include "polybb/error.hpp"
#include "random/goals.hpp"
#include "support/technique.hpp"

namespace polybb::oracle {
namespace {

constexpr std::array kMethodNames{"auto", "pbb", "sbb", "ibblc"};
constexpr std::array kOtherFunctions{"pow", "min", "max", "atan2", "chi", "inf", "mid", "sup", "sum"};
// Shares are asserted only on this many models or more.
constexpr std::uint64_t kModelsForShares = 10'000;
// From this many on, every rule must also succeed at extreme magnitudes.
constexpr std::uint64_t kModelsOfLongRun = 100'000;

using Counts = std::map<std::string, std::uint64_t>;

// The models in which a rule succeeded while a debug solution watched.
struct Successes {
  std::uint64_t all = 0;
  std::uint64_t extreme = 0;
};
using SuccessesByRule = std::map<std::string, Successes>;

std::uint64_t numberInEnvironment(const char* name, std::uint64_t otherwise) {
  const char* text = std::getenv(name);
  return text != nullptr ? std::stoull(text) : otherwise;
}

bool mentions(const std::exception& error, std::string_view words) {
  return std::string_view(error.what()).find(words) != std::string_view::npos;
}

Settings randomSettings(std::uint64_t seed, const RandomModel& model) {
  test::Dice dice(~seed);
  Settings settings;
  settings.options.statistics = true;
  const bool suits_paper = model.has("small") && !model.has("integers") && !model.has("nonlinear constraint") &&
                           (!model.has("open sides") || model.has("default bound"));
  if (suits_paper && dice.oneIn(3)) settings.options.method = dice.pick({Method::Pbb, Method::Sbb, Method::Ibblc});
  settings.options.subset_limit = settings.options.method == Method::Auto ? model.subset_limit : 100;
  // The default gap would close at once under a tiny weight.
  if (model.weight != 1 && !dice.oneIn(4))
    settings.options.abs_gap = std::min<Exact>(model.weight / 1'000'000, 1e300).get_d();
  settings.options.all_minimizers = dice.oneIn(model.has("small") ? 3 : 8);
  const auto random_bits = [&] {
    const auto high = static_cast<std::uint32_t>(dice.integer(0, 0xffff));
    return high << 16U | static_cast<std::uint32_t>(dice.integer(0, 0xffff));
  };
  if (dice.oneIn(model.has("small") ? 2 : 4)) settings.disabled_techniques = random_bits();
  if (dice.oneIn(2)) settings.disabled_techniques &= random_bits();
  // Squares would close it before any division.
  if (model.has("ridge")) settings.disabled_techniques |= static_cast<std::uint32_t>(Technique::Rlt);
  if (settings.options.method == Method::Auto && dice.integer(0, 4) < (model.has("mixture") ? 4 : 1))
    settings.options.subsets = Subsets::Polytopes;
  return settings;
}

// One model, solved and judged.
class Trial {
 public:
  Trial(std::uint64_t seed, RandomModel model)
      : seed_(seed), model_(std::move(model)), settings_(randomSettings(seed, model_)) {}

  [[nodiscard]] bool has(const char* trait) const { return model_.has(trait); }

  // Returns the fault, if any.
  std::string run() {
    try {
      const Judge judge(model_);
      const LoadedModel loaded =
          readMinibex(model_.text, "random").finish({.relax = model_.relax, .default_bound = model_.default_bound});
      if (watches_) watch(judge.bestPoint(), loaded);
      Options& options = settings_.options;
      if (has_goals_) drawGoals(seed_, model_, judge.bestPoint(), loaded.model.domain.variables.size(), options);
      result_ = solve(loaded.model);
      loaded.complete(*result_);
      std::optional<std::size_t> substituted;
      if (loaded.objective_variable) substituted = loaded.objective_variable->index;
      return judge.faultOf(*result_, listsAllMinimizers(*result_, loaded.model, options), substituted) +
             faultUnderGoals(*result_, loaded.model, options);
    } catch (const InputError& error) {
      return isRightToRefuse(error) ? "" : fmt::format("refused: {}", error.what());
    } catch (const std::exception& error) {
      return fmt::format("{}: {}", mentions(error, "debug solution") ? "debug solution" : "exception", error.what());
    }
  }

  // The same with a cutoff, a target or a start. Some runs then resume without them.
  std::string runWithGoals() {
    has_goals_ = true;
    Options& options = settings_.options;
    if (seed_ % 4 != 0) return run();
    const std::string checkpoint = testing::TempDir() + "random-" + std::to_string(getpid()) + ".ckpt";
    options.checkpoint_path = checkpoint;
    const std::uint64_t limit = std::exchange(options.subset_limit, seed_ % 8 == 0 ? 3 : options.subset_limit);
    watches_ = false;  // a checkpoint holds the debug solution in two subsets, of which only one has a bound for it
    std::string fault = run();
    if (fault.empty() && result_) {
      has_goals_ = false;
      options.cutoff = options.target = std::nullopt;
      options.start.clear();
      options.subset_limit = limit;
      options.resume_path = std::exchange(options.checkpoint_path, "");
      fault = run();
    }
    std::filesystem::remove(checkpoint);
    return fault;
  }

  void countIn(Counts& counts) const {
    ++counts[result_ ? toString(result_->status) : "refused"];
    if (!result_ || result_->status != Status::Optimal) return;
    if (settings_.debug_solution) ++counts["debug solution"];
    if (!result_->x_box.lower.empty()) ++counts["existence proof"];
    ++counts[methodName()];
    for (const std::string& trait : model_.traits) ++counts[trait];
    std::string word;
    for (const char letter : model_.text) {
      if (letter == '(' && !word.empty()) ++counts[word];
      word += letter;
      if (std::isalnum(static_cast<unsigned char>(letter)) == 0) word.clear();
    }
  }

  void countWatchedRulesIn(SuccessesByRule& rules) const {
    if (!result_) return;
    for (const RuleStatistics& rule : result_->statistics.rules) {
      Successes& successes = rules[rule.name];
      if (rule.successes == 0 || !settings_.debug_solution) continue;
      ++successes.all;
      if (model_.has("extreme")) ++successes.extreme;
    }
  }

  [[nodiscard]] std::string description() const {
    const Options& options = settings_.options;
    std::string text = fmt::format("// seed {}: --method {} --subset-limit {} --disable-techniques {}", seed_,
                                   methodName(), options.subset_limit, settings_.disabled_techniques);
    if (options.subsets == Subsets::Polytopes) text += " --subsets polytopes";
    if (options.all_minimizers) text += " --all-minimizers";
    if (options.abs_gap != Options().abs_gap) text += fmt::format(" --abs-gap {}", options.abs_gap);
    if (options.rel_gap != 0) text += fmt::format(" --rel-gap {}", options.rel_gap);
    if (options.cutoff) text += fmt::format(" --cutoff {}", *options.cutoff);
    if (options.target) text += fmt::format(" --target {}", *options.target);
    if (!options.start.empty()) text += fmt::format(" --start <(echo [{}])", fmt::join(options.start, ","));
    if (!options.resume_path.empty()) text += " --resume";
    if (model_.relax != 0) text += " --relax " + model_.relax.get_str();
    if (model_.default_bound != 0) text += " --default-bound " + model_.default_bound.get_str();
    text += fmt::format("\n// traits: {}\n", fmt::join(model_.traits, ", "));
    if (settings_.debug_solution) {
      text += "// debug solution:";
      for (const Rational& x : *settings_.debug_solution) text += " " + x.get_str();
      text += '\n';
    }
    if (result_) {
      text += fmt::format("// {} in [{}, {}], x = ({})\n", toString(result_->status), result_->lower_bound,
                          result_->upper_bound, fmt::join(result_->x, ", "));
    }
    return text + model_.text;
  }

 private:
  [[nodiscard]] const char* methodName() const { return kMethodNames[static_cast<int>(settings_.options.method)]; }

  // A drawn constraint may happen to be linear.
  [[nodiscard]] bool mayHaveIrrationalRow() const {
    return model_.has("irrational") || model_.has("nonlinear constraint") || model_.best_t;
  }

  void watch(const Point* point, const LoadedModel& loaded) {
    if (point == nullptr) return;
    Point whole = *point;
    if (model_.best_t) {
      const std::optional<Exact> t = loaded.objective_variable ? Exact(0) : evaluate(model_.best_t, *point).exact();
      if (!t) return;
      whole.push_back(*t);
    }
    if (loaded.objective_variable) whole[loaded.objective_variable->index] = 0;  // the model keeps it, fixed at zero
    settings_.debug_solution = std::move(whole);
  }

  Result solve(const Model& model) {
    try {
      return runAlone(model, settings_, std::chrono::steady_clock::now()).result;
    } catch (const InputError& error) {
      // The solver's arithmetic may be unable to confirm what the oracle knows about the point.
      const bool is_unconfirmed = mentions(error, "proved to be defined at the debug solution") ||
                                  (mayHaveIrrationalRow() && mentions(error, "debug solution"));
      if (!is_unconfirmed) throw;
    } catch (const std::exception& error) {
      // The best sample need not be a minimizer.
      if (model_.has("planted") || !mentions(error, "if that is an exact optimum")) throw;
    }
    settings_.debug_solution.reset();
    return runAlone(model, settings_, std::chrono::steady_clock::now()).result;
  }

  [[nodiscard]] bool isRightToRefuse(const InputError& error) const {
    const bool is_beyond_doubles =
        mentions(error, "largest double") || mentions(error, "too large") || mentions(error, "irrational");
    if (model_.has("extreme") && is_beyond_doubles) return true;
    if (mayHaveIrrationalRow() && mentions(error, "cannot decide this comparison")) return true;
    const auto is_defined = [&](const Point& point) { return evaluate(model_.cost, point).certain().has_value(); };
    if (model_.has("enumerated") && mentions(error, "undefined")) return model_.has("impossible");
    if (model_.best_t && mentions(error, "undefined")) return std::ranges::none_of(model_.samples, is_defined);
    if (model_.has("nonlinear constraint") && mentions(error, "irrational")) return true;
    // With these options t may stay a variable, and its definition a constraint.
    if (model_.best_t && (model_.has("relax") || model_.has("default bound")) && mentions(error, "paper's methods"))
      return true;
    // A definition of t that happens to be linear is an ordinary constraint, with the limits of those.
    return model_.best_t && (mentions(error, "irrational") || mentions(error, "unbounded"));
  }

  std::uint64_t seed_;
  RandomModel model_;
  Settings settings_;
  std::optional<Result> result_;
  bool has_goals_ = false;
  bool watches_ = true;
};

// Trivial bounds would pass every check, and so would a generator that had stopped writing something.
void expectEverythingSolvedSometimes(Counts& counts, std::uint64_t models) {
  EXPECT_GT(counts["optimal"], models * 45 / 100);
  EXPECT_GT(counts["debug solution"], models * 35 / 100);
  EXPECT_LT(counts["refused"], models * 3 / 100);
  std::vector<std::string> names(kTraits.begin(), kTraits.end());
  names.insert(names.end(), {"infeasible", "unbounded", "existence proof"});
  names.insert(names.end(), kMethodNames.begin(), kMethodNames.end());
  names.insert(names.end(), kOtherFunctions.begin(), kOtherFunctions.end());
  for (const Function& function : kFunctions) names.emplace_back(function.name);
  for (const std::string& name : names) EXPECT_GT(counts[name], 0) << name;
}

// The statistics leave out a rule that applies to no model, so the names that auto registers are read from its source.
std::vector<std::string> registeredRules() {
  const std::regex registration(R"re(\badd(?:Bound|Reduction|PointFinder|Branching)\([^";)]*"([^"]+)")re");
  std::vector<std::string> names;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(POLYBB_SOURCE_DIR "/src")) {
    if (entry.path().extension() != ".cpp") continue;
    std::ifstream file(entry.path());
    const std::string text(std::istreambuf_iterator<char>(file), {});
    names.insert(names.end(), std::sregex_token_iterator(text.begin(), text.end(), registration, 1), {});
  }
  return names;
}

void expectEveryRuleToSucceed(SuccessesByRule rules, std::uint64_t models) {
  const std::vector<std::string> registered = registeredRules();
  EXPECT_FALSE(registered.empty()) << "rules are no longer registered as this test expects";
  for (const std::string& name : registered) rules.try_emplace(name);
  std::cout << "models in which each rule succeeded under a debug solution, and the extreme ones among them:\n";
  for (const auto& [name, successes] : rules) {
    if (name.starts_with("presolve: ")) continue;  // passes_test.cpp reaches each
    std::cout << fmt::format("{:>8} {:>8}  {}\n", successes.all, successes.extreme, name);
    EXPECT_GT(models < kModelsOfLongRun ? successes.all : successes.extreme, 0) << name;
  }
  for (const char* name : {"dominant terms", "point at an edge", "point of short fractions", "split at a jump"})
    EXPECT_GT(rules[name].all, models / 1000) << name;
}

TEST(RandomModels, AgreeWithTheOracle) {
  const std::uint64_t first = numberInEnvironment("POLYBB_FIRST_SEED", 0);
  const std::uint64_t models = numberInEnvironment("POLYBB_PROBLEMS", 10'000);
  const bool keeps_going = std::getenv("POLYBB_KEEP_GOING") != nullptr;
  const bool shows_models = std::getenv("POLYBB_SHOW_MODELS") != nullptr;
  const char* const trait = std::getenv("POLYBB_TRAIT");
  Counts counts;
  Counts failures;
  SuccessesByRule rules;
  // Returns whether to go on.
  const auto judge = [&](Trial trial) {
    if (trait != nullptr && !trial.has(trait)) return true;
    if (shows_models) std::cout << trial.description() << std::flush;
    const std::string fault = trial.run();
    trial.countIn(counts);
    trial.countWatchedRulesIn(rules);
    if (fault.empty()) return true;
    ++failures[fault.substr(0, fault.find(':'))];
    ADD_FAILURE() << "// " << fault << '\n' << trial.description();
    return keeps_going;
  };
  for (std::uint64_t seed = first; seed < first + models; ++seed) {
    if (!judge({seed, randomModel(seed)})) return;
    if (std::optional<RandomModel> model = integerModel(seed); model && !judge({seed, std::move(*model)})) return;
  }
  std::cout << fmt::format("{} models: {} optimal, {} infeasible, {} refused\n", models, counts["optimal"],
                           counts["infeasible"], counts["refused"]);
  for (const auto& [kind, count] : failures) std::cout << count << " failures: " << kind << '\n';
  if (models < kModelsForShares || trait != nullptr) return;
  expectEverythingSolvedSometimes(counts, models);
  expectEveryRuleToSucceed(std::move(rules), models);
}

TEST(RandomModels, AgreeWithTheOracleUnderCutoffsTargetsAndStarts) {
  const std::uint64_t first = numberInEnvironment("POLYBB_FIRST_SEED", 0);
  const std::uint64_t models = numberInEnvironment("POLYBB_PROBLEMS", 10'000) / 2;
  Counts counts;
  for (std::uint64_t seed = first; seed < first + models; ++seed) {
    Trial trial(seed, (seed % 3 == 0 ? integerModel(seed) : std::nullopt).value_or(randomModel(seed)));
    const std::string fault = trial.runWithGoals();
    trial.countIn(counts);
    if (fault.empty()) continue;
    ADD_FAILURE() << "// " << fault << '\n' << trial.description();
    if (std::getenv("POLYBB_KEEP_GOING") == nullptr) return;
  }
  for (const char* status : {"optimal", "cutoff", "target"}) EXPECT_GE(counts[status], models / 25) << status;
}

}  // namespace
}  // namespace polybb::oracle

int main(int argc, char** argv) {
  polybb::poolSmallNumbers();
  testing::InitGoogleTest(&argc, argv);
  return RUN_ALL_TESTS();
}

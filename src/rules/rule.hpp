#pragma once

#include <functional>
#include <variant>

#include "primal/local_search.hpp"
#include "relax/relaxation.hpp"
#include "rules/pause.hpp"
#include "rules/pseudo_costs.hpp"
#include "rules/region_watch.hpp"
#include "structure/analysis.hpp"

// What a rule of auto sees, and the four kinds of rule. Each rule is one file that defines
//     void addMyRule(const Analysis& analysis, Workspace& work, Rules& rules);
// and one line in rules.cpp. All of it needs RoundUpward.
namespace polybb {

class LinearRelaxation;

// All that changes during one search, besides the private state of its rules.
struct Workspace {
  // Both must outlive the workspace.
  Workspace(const Analysis& analysis, Watchdog& its_watchdog)
      : watchdog(its_watchdog),
        rows(analysis.rows, watchdog),
        enclosures(analysis.objective, watchdog),
        relaxation(watchdog),
        evaluator(analysis.objective, watchdog),
        local_search(analysis, evaluator, watchdog) {}

  Watchdog& watchdog;

  // From the stage Enclosed on, these describe a superset of the region being visited.
  RowActivity rows;
  Enclosures enclosures;
  Relaxation relaxation;
  std::shared_ptr<LinearRelaxation> linear_relaxation;  // null until a region needs it
  // A minimizer lies on one of the two facets of each of these.
  std::vector<std::array<std::uint32_t, 2>> facet_choices;

  // Guesses. From the stage Candidate on, they are this round's.
  PointEvaluator evaluator;
  LocalSearch local_search;
  std::vector<double> candidate;  // the relaxed minimizer, or else the centre
  double candidate_value = 0;
  GapShares gap_shares;
  PseudoCosts costs_of_halves;    // as shares of the gap
  PseudoCosts costs_of_integers;  // for each unit by which the relaxed value has to move

  // From the stage Vertices on, those of a superset of the region, if it lists them.
  Vertices vertices;
  std::optional<Polytope> polytope;  // with their edges and facets, unless they are those of a simplex
  std::vector<double> mixture;       // a guess: where a bound from them is attained

  Box gradient;  // see Visit::gradient()
  Adjoints adjoints;
};

// What a rule relies on. It is off wherever that is missing.
struct Needs {
  bool continuous = false;  // variables that can move by any amount
  bool box = false;         // a region whose shape is its box
  bool vertices = false;    // a region that lists its vertices
  bool simplex = false;     // a region whose shape is a simplex

  [[nodiscard]] bool isMetBy(const Needs& given) const {
    return (given.continuous || !continuous) && (given.box || !box) && (given.vertices || !vertices) &&
           (given.simplex || !simplex);
  }
};

// Why a region may lose points: the rule at work, and what it keeps.
struct Reason {
  std::string_view rule;
  Keeps keeps = Keeps::PointsBelowIncumbent;
};

// The examination of one region, which goes in rounds.
class Visit {
 public:
  Visit(const Analysis& its_analysis, Workspace& its_work, Frontier& its_frontier, Subset& subset)
      : analysis(its_analysis),
        work(its_work),
        frontier(its_frontier),
        region(std::get<Region>(subset.shape)),
        lower(subset.lower),
        region_(std::get<Region>(subset.shape)) {}

  // The one way for a rule to shrink the region: to the points at which a quantity lies in `range`, which may be empty.
  // Returns false if none is left. The range of an integer is rounded inward.
  bool narrow(std::uint32_t quantity, const Interval& range) {
    return (quantity < region.box.size() && contains(range, region.box[quantity])) || cut(quantity, range);
  }
  // The same for a column of the enclosures' frame.
  bool narrowColumn(std::size_t column, const Interval& d) {
    const Frame& frame = work.enclosures.frame();
    return narrow(frame.free[column], isEmpty(d) ? d : frame.toVariable(frame.free[column], d));
  }
  // The one way to shrink a simplex: to the facet opposite a vertex. The last vertex takes its number. Returns false if
  // there was no other.
  bool dropVertex(std::size_t vertex);
  // Whether narrowing an inner quantity keeps the region small. Divisions may add more.
  [[nodiscard]] bool hasRoomFor(std::uint32_t quantity) const;
  [[nodiscard]] Region::WarmStart& warmStart() { return region_.warm; }
  // Tells the debug solution, if the region held it, that the rule at work has lost it.
  void reportLoss();

  const Analysis& analysis;
  Workspace& work;
  Frontier& frontier;
  const Region& region;
  const double& lower;
  double inherited = lower;       // the bound that the region came with
  std::uint64_t number = 0;       // counts the visits of one search, from 1
  bool is_root = false;           // the region is the whole feasible set
  std::vector<double> reference;  // where to linearize: a guess at the region's best point

  // The loop sets these.
  Reason reason;
  const RegionWatch* watch = nullptr;  // while the region certainly holds the debug solution
  std::uint64_t narrowings = 0;
  bool has_no_integer = false;  // narrow() has found none in a range, and has left the side as it was
  bool was_listed = false;      // its vertices, in some round

  // Begins anew with each round.
  struct Round {
    Relaxation* solved = nullptr;  // the relaxation with the best bound, if it has a minimizer
    double relaxed_bound = -kInfinity;
    std::optional<double> linear_bound{};  // set if the linear relaxation has a minimizer
    double shrinkage = 0;                  // the share of its width that some inner sum has lost
    bool has_gradient = false;
    bool has_searched_locally = false;
    // The integer to divide, if the linear relaxation leaves some fractional.
    std::optional<std::uint32_t> fractional{};

    [[nodiscard]] bool isRelaxed() const { return solved != nullptr || linear_bound; }
    [[nodiscard]] bool isLinearBest() const {
      return linear_bound && (solved == nullptr || *linear_bound >= relaxed_bound);
    }
  } round{};

  [[nodiscard]] EnclosedRegion enclosed() const { return {region, work.rows, work.enclosures}; }
  // What a relaxation may give away.
  [[nodiscard]] double tolerance() const {
    const double gap = frontier.upperBound() - lower;
    return tuning::kToleranceOfAllowedGap * frontier.allowedGap() +
           (gap < kInfinity ? tuning::kToleranceOfGap * gap : 0);
  }
  // Of the objective on the enclosures; computed once a round.
  const Box& gradient() {
    if (!std::exchange(round.has_gradient, true)) work.enclosures.gradient(work.gradient, work.adjoints);
    return work.gradient;
  }

 private:
  bool cut(std::uint32_t quantity, const Interval& allowed);

  Region& region_;
};

// Gives a number that no point of the region is below, unless that point is above the incumbent; infinity if there is
// no point; or nothing if it does not apply.
using Bound = std::function<std::optional<double>(Visit&)>;

// Shrinks the region.
enum class Effect : std::uint8_t {
  Skipped,
  Done,
  Restart,  // done, and the next round should begin at once, if one is left
  // The region is discarded, because it has no point that is ...
  NoneFeasible,
  NoneBelowIncumbent,
  NoneOptimal,
};
using Reduction = std::function<Effect(Visit&)>;

// Offers points to the frontier. Returns false if it did not try.
using PointFinder = std::function<bool(Visit&)>;

// Proposes a division. The one with the highest positive score is made. Scores are about the share of the gap that it
// would remove; any choice is sound.
struct Division {
  double score = 0;
  std::uint32_t quantity = 0;
  double at = 0;
  std::optional<std::array<std::uint32_t, 2>> facets{};  // in place of the two above
  std::optional<Simplex::Step> edge{};                   // for a simplex, in place of all
};
using Branching = std::function<Division(const Visit&)>;
// In place of a quantity: search the blocks one by one.
inline constexpr std::uint32_t kByBlocks = std::numeric_limits<std::uint32_t>::max();

// When a rule runs. All but the first come once in each round.
enum class Stage : std::uint8_t {
  Start,      // before the first region
  Vertices,   // the only stage for a simplex, but for the first
  Enclosing,  // while the workspace is brought up to date
  Enclosed,   // cheap rules, on intervals
  Relaxing,
  Candidate,
  Tightening,  // after the incumbent has had its chance to improve
};
inline constexpr std::size_t kStageCount = 7;

// The rules of one search, in the order in which they were added.
struct Rules {
  struct Step {
    RuleStatistics counts;
    std::variant<Bound, Reduction, PointFinder> rule;
    Keeps keeps;
    Needs needs;
  };
  struct Branch {
    RuleStatistics counts;
    Branching rule;
    Needs needs;
  };

  void addBound(Stage stage, const char* name, Bound rule, Needs needs = {}) {
    at(stage).push_back({{name}, std::move(rule), Keeps::PointsBelowIncumbent, needs});
  }
  void addReduction(Stage stage, const char* name, Keeps keeps, Reduction rule, Needs needs = {}) {
    at(stage).push_back({{name}, std::move(rule), keeps, needs});
  }
  void addPointFinder(Stage stage, const char* name, PointFinder rule, Needs needs = {}) {
    at(stage).push_back({{name}, std::move(rule), Keeps::PointsBelowIncumbent, needs});
  }
  void addBranching(const char* name, Branching rule, Needs needs = {}) {
    branches.push_back({{name}, std::move(rule), needs});
  }

  std::vector<Step>& at(Stage stage) { return stages[static_cast<std::size_t>(stage)]; }

  std::array<std::vector<Step>, kStageCount> stages;
  std::vector<Branch> branches;
};

// All rules that apply to the model.
Rules makeRules(const Analysis& analysis, Workspace& work);

}  // namespace polybb

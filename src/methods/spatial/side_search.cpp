// Bounds from searches of smaller models, which run beside the main one once that has proved long.
#include <deque>

#include "methods/spatial/inner_search.hpp"
#include "rules/rule.hpp"
#include "structure/subproblems.hpp"

namespace polybb {
namespace {

// A smaller model, with its search.
struct SideSearch {
  // It need not look above `cutoff`.
  SideSearch(Model its_model, double gap, double cutoff, Watchdog& watchdog)
      : model(std::move(its_model)),
        settings(InnerSearch::settingsFor({}, {gap, 0})),
        set(model.domain, watchdog),
        inner({model, set, settings, watchdog}, {cutoff, {}}) {}

  [[nodiscard]] bool isOver() const { return inner.isOver(); }

  Model model;
  Settings settings;
  FeasibleSet set;
  InnerSearch inner;
};

// Both bounds hold on the whole feasible set, as subproblems.hpp shows. A region takes one only if that closes it,
// since equal bounds would hide which region is the most promising.
class SideBound {
 public:
  explicit SideBound(std::vector<Model> faces) : faces_(std::move(faces)) {}
  explicit SideBound(Blocks blocks) : blocks_(std::move(blocks)) {}

  std::optional<double> operator()(Visit& visit) {
    Frontier& frontier = visit.frontier;
    if (visit.number >= next_start_ && frontier.upperBound() < upper_at_start_ - frontier.allowedGap() &&
        !frontier.incumbent().x.empty() && frontier.allowedGap() > 0) {
      start(visit);
    }
    if (!searches_.empty() && std::exchange(last_visit_, visit.number) != visit.number) advance(visit);
    return bound_ >= frontier.closingBound() ? std::optional(bound_) : std::nullopt;
  }

 private:
  void start(Visit& visit) {
    const Frontier& frontier = visit.frontier;
    std::deque<SideSearch> searches;
    const double gap = tuning::kGapOfSideSearches * frontier.allowedGap();
    for (const Model& face : faces_) searches.emplace_back(face, gap, frontier.upperBound(), visit.work.watchdog);
    if (faces_.empty()) {
      PricedBlocks priced = priceBlocks(blocks_, visit.analysis.model, visit.analysis.set, multipliersOf(visit));
      for (Model& model : priced.models)
        searches.emplace_back(std::move(model), gap / static_cast<double>(priced.models.size()), kInfinity,
                              visit.work.watchdog);
      constant_ = enclose(priced.constant).lower();
    }
    searches_.swap(searches);
    next_start_ = 2 * visit.number;
    upper_at_start_ = frontier.upperBound();
  }

  // At the incumbent.
  static std::vector<Rational> multipliersOf(const Visit& visit) {
    const Analysis& analysis = visit.analysis;
    PointEvaluator evaluator(analysis.objective, visit.work.watchdog);
    const auto descent =
        makeDescent(DescentKind::Barrier, evaluator, analysis.rows, analysis.set.box(), visit.work.watchdog);
    std::vector<double> x = visit.frontier.incumbent().x;
    descent->descend(x, {Descent::Start::AtMinimizer});
    std::vector<Rational> multipliers;
    for (std::size_t i = 0; i < analysis.rows.count(); ++i) {
      const double scaled = descent->multipliers()[i];
      multipliers.emplace_back(Rational(std::isfinite(scaled) ? scaled : 0) >> Rows::bitsOf(analysis.set.rows()[i]));
    }
    return multipliers;
  }

  void advance(Visit& visit) {
    Frontier& frontier = visit.frontier;
    for (int step = 0; step < (bound_ > visit.lower ? tuning::kStepsOfLeadingSideSearch : 1); ++step) {
      std::size_t skipped = 0;
      for (; skipped < searches_.size() && searches_[++turn_ % searches_.size()].isOver(); ++skipped) {
      }
      if (skipped < searches_.size()) searches_[turn_ % searches_.size()].inner.step(frontier);
    }
    double lower = faces_.empty() ? constant_ : kInfinity;
    double most = lower;  // that the bound can reach
    for (const SideSearch& search : searches_) {
      lower = faces_.empty() ? addDown(lower, search.inner.lower()) : std::min(lower, search.inner.lower());
      most += search.inner.best().value;
      if (!faces_.empty() && !search.inner.best().x.empty() &&
          LocalSearch::isWorthProving(search.inner.best().value, frontier))
        visit.work.local_search.offer(search.inner.best().x, frontier);
    }
    bound_ = std::max(bound_, std::min(lower, frontier.upperBound()));
    frontier.raiseGlobalBound(bound_);
    if (frontier.debug_solution) frontier.debug_solution->checkBound("side search", bound_);
    if (most < frontier.closingBound() || std::ranges::all_of(searches_, &SideSearch::isOver)) searches_.clear();
  }

  std::vector<Model> faces_;
  Blocks blocks_;
  std::deque<SideSearch> searches_;
  double constant_ = 0;
  double bound_ = -kInfinity;
  double upper_at_start_ = kInfinity;
  std::uint64_t next_start_ = tuning::kRegionsBeforeSideSearch;
  std::uint64_t last_visit_ = 0;
  std::size_t turn_ = 0;
};

// Finding the subproblems takes time, which a short search would notice.
class LazySideBound {
 public:
  std::optional<double> operator()(Visit& visit) {
    if (visit.number < tuning::kRegionsBeforeSideSearch) return std::nullopt;
    if (!has_looked_) {
      const Analysis& analysis = visit.analysis;
      if (auto faces = facesAcrossRays(analysis.model, analysis.set); !faces.empty()) {
        rule_ = std::make_shared<SideBound>(std::move(faces));
      } else if (Blocks blocks = findBlocksOfObjective(analysis.model, analysis.set); !blocks.parts.empty()) {
        rule_ = std::make_shared<SideBound>(std::move(blocks));
      }
      has_looked_ = true;
    }
    return rule_ ? (*rule_)(visit) : std::nullopt;
  }

 private:
  bool has_looked_ = false;
  std::shared_ptr<SideBound> rule_;
};

}  // namespace

void addSideSearch(const Analysis& analysis, Workspace& /*work*/, Rules& rules) {
  if (analysis.has(Technique::Blocks) && analysis.set.isExact() && !analysis.separable &&
      analysis.objective.constraints.empty())
    rules.addBound(Stage::Enclosed, "side search", LazySideBound());
}

}  // namespace polybb

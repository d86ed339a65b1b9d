// Bounds from searches of smaller models, which run beside the main one once that has proved long.
#include <deque>

#include "methods/auto/auto_method.hpp"
#include "methods/auto/rule.hpp"
#include "methods/auto/structure/subproblems.hpp"
#include "search/search.hpp"

namespace polybb {
namespace {

class SideSearch {
 public:
  // It need not look above `cutoff`.
  SideSearch(Model model, double gap, double cutoff, Watchdog& watchdog)
      : model_(std::move(model)),
        settings_(settingsFor(gap)),
        set_(model_.domain, watchdog),
        search_(model_, settings_) {
    if (set_.isEmpty()) return;
    method_ = makeAuto({model_, set_, settings_, watchdog});
    search_.useMethod(*method_, Entry::kHullOnly + 1, set_.box());
    search_.adopt({cutoff, {}});
    search_.add(Entry::ofHull(set_.box(), -kInfinity));
  }

  [[nodiscard]] bool isOver() const { return search_.open().empty(); }
  [[nodiscard]] double lower() const { return std::min(search_.lowerBound(), best().value); }
  [[nodiscard]] const Incumbent& best() const { return search_.frontier().incumbent(); }
  void step(Frontier& main) {
    const std::uint64_t before = search_.frontier().subsets;
    search_.step();
    main.subsets += search_.frontier().subsets - before;
  }

 private:
  static Settings settingsFor(double gap) {
    Settings settings;
    settings.options.abs_gap = gap;
    settings.options.rel_gap = 0;
    settings.disabled_techniques = static_cast<std::uint32_t>(Technique::Blocks);
    return settings;
  }

  Model model_;
  Settings settings_;
  FeasibleSet set_;
  std::unique_ptr<SearchMethod> method_;
  Search search_;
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
      PricedBlocks priced =
          priceBlocks(blocks_, visit.analysis.model.objective, visit.analysis.set, multipliersOf(visit));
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
    BarrierDescent descent(evaluator, analysis.objective, analysis.rows, analysis.set.box(), visit.work.watchdog);
    std::vector<double> x = visit.frontier.incumbent().x;
    descent.descend(x, BarrierDescent::Start::AtMinimizer, 0);
    std::vector<Rational> multipliers;
    for (std::size_t i = 0; i < analysis.rows.count(); ++i) {
      const double scaled = descent.multipliers()[i];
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
      if (skipped < searches_.size()) searches_[turn_ % searches_.size()].step(frontier);
    }
    double lower = faces_.empty() ? constant_ : kInfinity;
    double most = lower;  // that the bound can reach
    for (const SideSearch& search : searches_) {
      lower = faces_.empty() ? addDown(lower, search.lower()) : std::min(lower, search.lower());
      most += search.best().value;
      if (!faces_.empty() && !search.best().x.empty() && LocalSearch::isWorthProving(search.best().value, frontier))
        visit.work.local_search.offer(search.best().x, frontier);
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
      if (auto faces = facesAcrossRays(analysis.model.objective, analysis.set); !faces.empty()) {
        rule_ = std::make_shared<SideBound>(std::move(faces));
      } else if (Blocks blocks = findBlocksOfObjective(analysis.model.objective, analysis.set); !blocks.parts.empty()) {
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

#pragma once

#include "rules/region_watch.hpp"
#include "rules/rule.hpp"

namespace polybb {

// Applies the rules to one region, cheapest first, for as long as they keep shrinking it.
class RegionLoop {
 public:
  // The first two must outlive the loop. With `counts`, it keeps statistics.
  RegionLoop(const Analysis& analysis, Watchdog& watchdog, bool counts);
  RegionLoop(const RegionLoop&) = delete;
  RegionLoop& operator=(const RegionLoop&) = delete;
  ~RegionLoop() = default;

  // Narrows the subset's region, raises its bound and chooses how to divide it. Returns Open if it is to be kept.
  // `reference` is a guess at the best point. The whole feasible set, `is_root`, gets more effort.
  Fate examine(Subset& subset, std::vector<double> reference, bool is_root, Frontier& frontier);

  // Null unless the region certainly holds the frontier's debug solution.
  const RegionWatch* watchOf(const Region& region, Frontier& frontier);
  [[nodiscard]] std::vector<RuleStatistics> statistics() const;

 private:
  enum class Verdict : std::uint8_t { GoOn, Again, Divide, Closed, Infeasible, AboveIncumbent, Monotone };

  // The loop's own part of a visit.
  struct Progress {
    double& lower;
    int rounds_left;
    int relinearizations_left;
    Needs given;
    Stage stage = Stage::Start;
    bool is_relinearizing = false;
  };

  Verdict runOnSimplex(Visit& visit, Progress& progress, Region& region);
  Verdict runRounds(Visit& visit, Progress& progress);
  Verdict runRound(Visit& visit, Progress& progress);
  Verdict run(Stage stage, Visit& visit, Progress& progress);
  Verdict apply(const Bound& rule, Rules::Step& step, Visit& visit, Progress& progress);
  Verdict apply(const Reduction& rule, Rules::Step& step, Visit& visit, Progress& progress);
  Verdict apply(const PointFinder& rule, Rules::Step& step, Visit& visit, Progress& progress);
  [[nodiscard]] Verdict judge(const Visit& visit) const;

  void takeCandidate(Visit& visit);
  Division bestDivision(const Visit& visit, const Needs& given);
  bool chooseDivision(const Visit& visit, const Needs& given, Region& region);
  void notePseudoCost(const Visit& visit, double lower);
  bool isLostInNoise(const Visit& visit);

  const Analysis& analysis_;
  Workspace work_;
  Rules rules_;
  bool counts_;
  std::optional<RegionWatch> watch_;
  std::uint64_t visits_ = 0;
  double largest_term_ = 0;  // at the last candidate
};

}  // namespace polybb

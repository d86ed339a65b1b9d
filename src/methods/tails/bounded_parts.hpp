#pragma once

#include <map>

#include "search/search_method.hpp"

namespace polybb {

// Searches the part of an unbounded set in a bounded box as a model of its own, with all the rules of auto. They keep
// that part's minimizers, and so any global one that lies in it. Each subset names its part's box, so any rank, and any
// later run, can go on with it. Needs RoundUpward.
class BoundedParts {
 public:
  explicit BoundedParts(const MethodInputs& inputs) : inputs_(inputs) {}

  // As SearchMethod has them.
  void cover(const Box& box, double lower, Frontier& frontier);
  void expand(const Subset& subset, Frontier& frontier);
  bool canExpand(const Subset& subset);
  std::vector<std::string> advise(const Subset& worst, const Incumbent& incumbent);
  [[nodiscard]] Statistics statistics() const;

 private:
  struct Part {
    FeasibleSet set;
    std::unique_ptr<SearchMethod> method{};  // null if the set is empty
    std::shared_ptr<const PartLabel> label{};
  };

  Part& partIn(const Box& box);
  // Takes the label off, and returns the part that it names; null if it names none, or one of another layout.
  Part* takeLabel(Subset& subset);
  static void runIn(const Part& part, Frontier& frontier, const std::function<void()>& step);

  MethodInputs inputs_;
  std::map<std::vector<double>, std::unique_ptr<Part>> parts_;  // by the ends of their boxes
  std::vector<RuleStatistics> dropped_counts_;
};

}  // namespace polybb

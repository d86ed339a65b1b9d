#pragma once

#include "polybb/result.hpp"
#include "random/generator.hpp"

namespace polybb::oracle {

// Holds results against the promise. It names only faults that the oracle can prove.
class Judge {
 public:
  explicit Judge(const RandomModel& model);

  // The sample with the least cost, which is a global minimizer if the model is planted. Null if none has a cost.
  [[nodiscard]] const Point* bestPoint() const;
  // The first fault, as "kind: details", or an empty string. `substituted` is the variable that the solver replaced by
  // its definition.
  [[nodiscard]] std::string faultOf(const Result& result, bool all_minimizers,
                                    std::optional<std::size_t> substituted) const;

 private:
  struct Witness {
    const Point* point;
    Span cost;
  };
  // Of the cost.
  struct Bounds {
    double lower;
    double upper;
  };

  [[nodiscard]] std::string faultAtSamples(const Result& result, Bounds bounds, bool all_minimizers) const;
  [[nodiscard]] std::string faultAtX(const Result& result, Bounds bounds, std::optional<std::size_t> substituted) const;
  [[nodiscard]] bool isListed(const Point& point, const Result& result) const;

  const RandomModel& model_;
  std::vector<Witness> witnesses_;
  std::optional<Span> minimum_;
};

}  // namespace polybb::oracle

#pragma once

#include <memory>
#include <string>

#include "geometry/feasible_set.hpp"
#include "search/frontier.hpp"
#include "search/settings.hpp"

namespace polybb {

// What every method is made from. All of it must outlive the method.
struct MethodInputs {
  const Model& model;
  const FeasibleSet& set;  // not empty, and built with facetLimit()
  const Settings& settings;
  Watchdog& watchdog;
};

// How subsets are bounded, reduced and divided. Everything here needs RoundUpward, and may throw Stopped, after
// which the caller drops what that call put into the frontier and keeps the subset that it gave.
class SearchMethod {
 public:
  virtual ~SearchMethod() = default;

  // Gives the frontier bounded subsets, none below `lower`, that hold all global minimizers in `box`.
  // A search starts by covering the feasible set's box.
  virtual void cover(const Box& box, double lower, Frontier& frontier) = 0;

  // Gives the frontier bounded subsets, none below subset.lower, that hold all global minimizers in `subset`.
  // (Without all_minimizers, auto may keep just one of several.)
  virtual void expand(const Subset& subset, Frontier& frontier) = 0;

  // Whether two ranks can share the work of expand(). Half 0 and half 1 together then do what it does, on whichever
  // ranks they run.
  [[nodiscard]] virtual bool hasHalves(const Subset& /*subset*/) const { return false; }
  virtual void expandHalf(const Subset& subset, std::size_t /*half*/, Frontier& frontier) { expand(subset, frontier); }

  // For a rank that has no subsets yet: makes one try at a better incumbent, from a start that `seed` picks. Returns
  // false if the method has no such thing.
  virtual bool explore(std::uint64_t /*seed*/, Frontier& /*frontier*/) { return false; }

  // Repairs and polishes a point of the set's box that the user gave, and offers the result. Returns false if the
  // method has no way of its own.
  virtual bool startFrom(std::span<const double> /*x*/, Frontier& /*frontier*/) { return false; }

  // Whether expand() can take the subset: a stored one may hold any numbers. If not, its hull is covered.
  [[nodiscard]] virtual bool canExpand(const Subset& /*subset*/) const { return true; }

  // For a picture of any region, also one of another layout. None if it has only its box.
  [[nodiscard]] virtual Vertices verticesOf(const Subset& /*subset*/) const { return {}; }

  // Identifies the meaning of the numbers inside this method's subsets for this model. A stored subset of another
  // layout is taken up by covering its hull.
  [[nodiscard]] virtual std::uint64_t layout() const = 0;

  // What was detected in the model, and what the rules have done so far. Needs Options::statistics.
  [[nodiscard]] virtual Statistics statistics() const { return {}; }

  // What the report says about the best point, if anything. An incumbent of value -infinity stands for the proof that
  // the objective falls without limit on a ray from its feasible point; a method that adopts one should return at once.
  // This then gives the ray, which may have been found on another rank or in an earlier run.
  virtual std::vector<std::string> describe(const Incumbent& /*incumbent*/) { return {}; }

  // What held up a run that has stalled or met a limit, and what to try. `worst` has the least bound on this rank. It
  // is a subset that the method stalled or can expand, or else a bare region within the feasible set's box. The
  // incumbent may be missing.
  virtual std::vector<std::string> advise(const Subset& /*worst*/, const Incumbent& /*incumbent*/) { return {}; }
};

}  // namespace polybb

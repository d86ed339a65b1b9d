#pragma once

#include <array>
#include <map>

#include "geometry/polytope/plane_table.hpp"
#include "methods/paper/first_order.hpp"
#include "methods/paper/membership.hpp"
#include "methods/paper/paper_methods.hpp"
#include "methods/paper/rules.hpp"

namespace polybb {

// What pbb and sbb share: all but the first subsets and the division.
class PolytopalSearch : public SearchMethod {
 public:
  void cover(const Box& box, double lower, Frontier& frontier) final;
  void expand(const Subset& subset, Frontier& frontier) final;
  [[nodiscard]] bool canExpand(const Subset& subset) const final;
  [[nodiscard]] Statistics statistics() const final;
  std::vector<std::string> describe(const Incumbent& incumbent) final;

 protected:
  using Halves = std::optional<std::array<Polytope, 2>>;

  PolytopalSearch(const MethodInputs& inputs, bool search_locally);

  // Visits subsets that cover a part of the feasible set.
  virtual void forEachPiece(Polytope part, const std::function<void(Polytope)>& visit) = 0;
  // Nothing if doubles cannot tell the halves apart.
  virtual Halves bisect(const Polytope& polytope) = 0;
  // Narrows enclosures that have grown, where that is possible.
  virtual void refresh(Polytope& polytope) = 0;
  // Whether a consistent polytope is of the kind that bisect() takes.
  [[nodiscard]] virtual bool canBisect(const Polytope& polytope) const = 0;
  [[nodiscard]] virtual Membership membership(const Polytope& polytope, const ExactPoint& point) const = 0;

  [[nodiscard]] const PlaneTable& table() const { return table_; }
  [[nodiscard]] Watchdog& watchdog() const { return inputs_.watchdog; }

 private:
  [[nodiscard]] bool holdsFeasibleSet(const Box& box) const;
  void coverExplicitly(const Box& box, double lower, Frontier& frontier);
  // Bounds a new subset, and then rejects, reduces or keeps it.
  void admit(Polytope polytope, double lower, Frontier& frontier);
  // Returns the centre, unless the subset is a vertex or was rejected and so needs nothing more.
  std::optional<Box> bound(Subset& subset, Frontier& frontier);
  void settleVertex(Subset subset, const paper::Watch& watch, Frontier& frontier);
  // Returns whether the subset was rejected or replaced by faces.
  bool tryToReduce(const Subset& subset, const Box& centre, const Box& gradient, Frontier& frontier);

  void offerCentre(const Polytope& polytope, const Box& centre, Frontier& frontier);
  // Returns the value at the first vertex.
  Interval visitVertex(const Polytope& polytope, Frontier& frontier);
  // Offers the point, or one next to it that the margins allow. Returns false if it is not feasible.
  bool offerIfFeasible(const ExactPoint& point, Frontier& frontier);
  [[nodiscard]] Box hullOf(const Polytope& polytope) const;

  [[nodiscard]] paper::Watch watchOf(const Polytope& polytope, Frontier& frontier) const;
  // Reports the rule if the polytope holds the debug solution and none of its parts can.
  void watchParts(paper::Rule rule, Keeps keeps, const Polytope& polytope, std::span<const Polytope> parts,
                  Frontier& frontier) const;

  MethodInputs inputs_;
  bool search_locally_;
  bool may_reduce_;
  PlaneTable table_;
  FirstOrderBounds bounds_;
  paper::RuleCounts counts_;
  std::optional<Polytope> feasible_set_;  // found when first needed; a rank that only receives subsets never does
  std::map<std::vector<double>, Interval> vertex_values_;
};

}  // namespace polybb

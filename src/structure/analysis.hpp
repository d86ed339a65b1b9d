#pragma once

#include "presolve/whole_values.hpp"
#include "search/search_method.hpp"
#include "structure/blocks.hpp"
#include "structure/least_squares.hpp"
#include "structure/moves.hpp"
#include "structure/objective/quantities.hpp"
#include "structure/rows.hpp"
#include "structure/separable/separable_model.hpp"

namespace polybb {

struct Shapes;

enum class DescentKind : std::uint8_t { None, Sqp, Barrier };

// The local solver that suits the model's constraints and size.
DescentKind chooseDescent(const Decomposition& objective, const FeasibleSet& set, Techniques techniques,
                          bool is_separable = false);

// All that auto knows of a model before the search. It never changes, so any number of searches may share one.
struct Analysis {
  // Needs RoundUpward. The model and the set must outlive it.
  explicit Analysis(const MethodInputs& inputs);

  [[nodiscard]] bool has(Technique technique) const { return techniques.has(technique); }
  [[nodiscard]] bool descendsSparsely() const { return descent == DescentKind::Barrier; }
  [[nodiscard]] std::size_t variableCount() const { return set.variableCount(); }
  [[nodiscard]] std::vector<Finding> findings() const;

  const Model& model;
  const FeasibleSet& set;
  // Whether every global minimizer must be kept. If not, the lexicographically least one is.
  const bool keeps_ties;
  const bool is_continuous;
  Passes passes;  // only the constructor runs them
  const Decomposition objective;
  // Set if the separable relaxation takes the place of the dense one.
  const std::optional<SeparableModel> separable;
  // Those that are switched on, sound for this model, and affordable at its size.
  const Techniques techniques;
  const bool has_linear_relaxation;
  const DescentKind descent;
  const Rows rows;
  // Set if the objective is a fit with linear parameters.
  const std::optional<LeastSquares> least_squares;
  const Facets facets;
  const std::vector<Move> moves;
  const Occurrences occurrences;
  const Quantities quantities;
  // Set if the objective takes only such values, so that a bound may be raised to the next.
  const std::optional<Lattice> lattice = latticeOfObjective(model);
  const Blocks blocks;
  // What the rules that follow moves, and the search by blocks, can promise.
  const Keeps optimality_keeps;
  // Null if the subsets are boxes.
  const std::shared_ptr<const Shapes> shapes;
};

}  // namespace polybb

#pragma once

#include <set>

#include "random/oracle.hpp"

namespace polybb::oracle {

// slack >= 0, or slack = 0.
struct Condition {
  Tree slack;
  bool is_equation = false;
};

struct RandomModel {
  std::string text;  // Minibex; the variables are x0, x1, ..., and then t if the objective is one
  std::set<std::string> traits;
  Exact relax;  // the options that belong to the model; 0 for none
  Exact default_bound;
  Exact weight = 1;                // a factor of the whole cost
  std::uint64_t subset_limit = 0;  // enough for auto to reach the rules that the model is made for

  std::set<std::size_t> integers;     // the variables that are
  std::vector<Condition> conditions;  // all that makes a point feasible, ranges included
  Tree cost;                          // what is minimized: the objective, negated for `maximize`
  Tree best_t;                        // null, or the best value that the objective's variable can take at a point

  // Exactly feasible, unless the model is "impossible". The first is the target, which is a global minimizer if the
  // model is planted.
  std::vector<Point> samples;

  [[nodiscard]] bool has(const std::string& trait) const { return traits.contains(trait); }
};

inline constexpr std::array kTraits{"planted",
                                    "free",
                                    "maximize",
                                    "blocks",
                                    "fixed variable",
                                    "row",
                                    "equation",
                                    "vertices",
                                    "irrational",
                                    "extreme numbers",
                                    "extreme units",
                                    "extreme weight",
                                    "t = f",
                                    "t >= f",
                                    "range of t",
                                    "nonlinear constraint",
                                    "nonlinear equation",
                                    "open sides",
                                    "relax",
                                    "default bound",
                                    "convex",
                                    "separable",
                                    "chain",
                                    "fit",
                                    "many blocks",
                                    "ratio",
                                    "mixture",
                                    "integers",
                                    "enumerated",
                                    "limited mixture",
                                    "quadratic"};

RandomModel randomModel(std::uint64_t seed);
// One with integers, in integer_models.cpp; nothing for most seeds.
std::optional<RandomModel> integerModel(std::uint64_t seed);

}  // namespace polybb::oracle

#pragma once

#include "expr/tape.hpp"
#include "support/watchdog.hpp"

namespace polybb {

// A formula as constant + linear . x + a sum of factors with few variables each, and an order in which to eliminate the
// variables. It has the formula's values and domain.
struct Coupling {
  // Lists of variables put those first that are eliminated last.
  using Scope = std::vector<std::uint32_t>;

  struct Factor {
    Scope scope;
    Tape tape;  // its variable k is scope[k]
  };
  // What is summed when one variable is eliminated. The result is a function of the rest of the scope.
  struct Bucket {
    Scope scope;  // ends with that variable
    std::vector<std::uint32_t> factors{};
    std::vector<std::uint32_t> children{};  // the earlier buckets whose results come here
  };

  Interval constant;
  Box linear;
  std::vector<Factor> factors;
  std::vector<Bucket> buckets;  // in the order of elimination
  std::vector<bool> is_nonlinear;
};

// Nothing if a factor or a bucket would have too many variables. Needs RoundUpward.
std::optional<Coupling> findCoupling(const Formula& formula, std::size_t variable_count, Watchdog& watchdog);

}  // namespace polybb

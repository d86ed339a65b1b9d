#pragma once

#include "common/precise.hpp"
#include "proof/quadratic_model.hpp"

namespace polybb::test {

// The value that a model vouches for.
inline Precise valueOf(const QuadraticModel& model, const std::vector<Precise>& d) {
  Precise value = model.safeConstant();
  for (std::size_t j = 0; j < d.size(); ++j) {
    value = value + d[j] * model.gradient()[j];
    for (std::size_t k = 0; k < d.size(); ++k) value = value + d[j] * d[k] * model.hessian()[j][k] * 0.5;
  }
  return value;
}

}  // namespace polybb::test

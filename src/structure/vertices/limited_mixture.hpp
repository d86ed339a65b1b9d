#pragma once

#include "geometry/simplex/first_simplex.hpp"
#include "model/model.hpp"
#include "structure/vertices/bernstein.hpp"

namespace polybb {

// A polynomial objective on a simplex, with a limit on how many of its components are in use. The limit is a row
// b1 + ... + bn <= k with rows xi <= M bi, or a constraint chi(x1, 0, 1) + ... + chi(xn, 0, 1) <= k.
struct LimitedMixture {
  static constexpr std::size_t kMostLimit = 8;

  // The weight of `vertex` is zero just where `variable` is.
  struct Component {
    std::uint8_t vertex = 0;
    std::uint32_t variable = 0;
    std::optional<std::uint32_t> binary{};  // 1 wherever the variable is not zero
  };

  FirstSimplex simplex;  // holds the feasible points, with 0 in place of each integer
  BernsteinForm form;
  std::vector<Component> counted;
  // At a feasible point, no more components than this are not zero or have their binary at 1.
  std::size_t limit = 0;

  // Nothing if the model is not of this kind, or has too many faces. Needs RoundUpward.
  static std::optional<LimitedMixture> of(const Model& model, const FeasibleSet& set, Watchdog& watchdog);
};

}  // namespace polybb

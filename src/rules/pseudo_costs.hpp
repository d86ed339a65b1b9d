#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace polybb {

// What dividing each quantity has gained so far, in the lower and in the upper child. No proof depends on it.
class PseudoCosts {
 public:
  void note(std::uint32_t quantity, bool is_upper, double gain) {
    if (quantity >= by_quantity_.size()) by_quantity_.resize(quantity + 1);
    for (Mean* mean : {&by_quantity_[quantity][is_upper ? 1 : 0], &of_all_}) {
      mean->sum += gain;
      mean->count += 1;
    }
  }
  [[nodiscard]] double countOf(std::uint32_t quantity, bool is_upper) const { return find(quantity, is_upper).count; }
  // The mean gain, with the mean over all quantities counted as `prior` further observations.
  [[nodiscard]] double meanOf(std::uint32_t quantity, bool is_upper, double prior) const {
    const Mean mean = find(quantity, is_upper);
    return (mean.sum + prior * overall()) / (mean.count + prior);
  }
  [[nodiscard]] double overall() const { return of_all_.count > 0 ? of_all_.sum / of_all_.count : 1; }

 private:
  struct Mean {
    double sum = 0;
    double count = 0;
  };

  [[nodiscard]] Mean find(std::uint32_t quantity, bool is_upper) const {
    return quantity < by_quantity_.size() ? by_quantity_[quantity][is_upper ? 1 : 0] : Mean();
  }

  std::vector<std::array<Mean, 2>> by_quantity_;
  Mean of_all_;
};

}  // namespace polybb

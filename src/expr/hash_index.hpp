#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace polybb {

// Finds the ids of things by their hash, with no allocation for each. The things are stored elsewhere.
class HashIndex {
 public:
  // The id among those of this hash that `matches`; or else `new_id`, which is then entered.
  template <class Matches>
  std::uint32_t findOrAdd(std::size_t hash, std::uint32_t new_id, Matches matches) {
    if (2 * count_ >= entries_.size()) grow();
    const auto tag = static_cast<std::uint32_t>(hash);
    std::size_t place = tag & (entries_.size() - 1);
    for (; entries_[place].id != kVacant; place = (place + 1) & (entries_.size() - 1)) {
      if (entries_[place].tag == tag && matches(entries_[place].id)) return entries_[place].id;
    }
    ++count_;
    entries_[place] = {tag, new_id};
    return new_id;
  }

 private:
  static constexpr std::uint32_t kVacant = ~std::uint32_t{0};
  struct Entry {
    std::uint32_t tag = 0;
    std::uint32_t id = kVacant;
  };

  void grow() {
    const auto old = std::exchange(entries_, std::vector<Entry>(entries_.empty() ? 64 : 2 * entries_.size()));
    for (const Entry& entry : old) {
      if (entry.id == kVacant) continue;
      std::size_t place = entry.tag & (entries_.size() - 1);
      while (entries_[place].id != kVacant) place = (place + 1) & (entries_.size() - 1);
      entries_[place] = entry;
    }
  }

  std::vector<Entry> entries_;
  std::size_t count_ = 0;
};

}  // namespace polybb

#pragma once

#include "search/search.hpp"

namespace polybb {

// A search by auto inside a step of another search. Its subsets stay on this rank and in no checkpoint, so its callers
// limit its length, and take from it only what it has proved. Needs RoundUpward.
class InnerSearch {
 public:
  // Keeps of `outer` only what bears on the rules. Blocks and side searches are off.
  static Settings settingsFor(const Settings& outer, Gap gap);

  // What the inputs refer to must outlive it. The set may be empty. It need not look above `known`.
  InnerSearch(const MethodInputs& inputs, const Incumbent& known);

  [[nodiscard]] bool isOver() const { return search_.open().empty(); }
  // Counts its work in `outer`.
  void step(Frontier& outer);
  // At most the least value on the set.
  [[nodiscard]] double lower() const { return std::min(search_.lowerBound(), best().value); }
  [[nodiscard]] const Incumbent& best() const { return search_.frontier().incumbent(); }
  [[nodiscard]] Search& search() { return search_; }
  // For a set that is not empty.
  [[nodiscard]] const SearchMethod& method() const { return *method_; }

 private:
  std::unique_ptr<SearchMethod> method_;
  Search search_;
};

}  // namespace polybb

#include "structure/linear/skeleton.hpp"
#include "tuning/linear.hpp"

namespace polybb {
namespace {

using Row = Skeleton::Row;

// The row with a sum's column in place of its terms, if it has all of them in the same ratio.
std::optional<Row> withSumAsColumn(const Skeleton& skeleton, const Row& row, std::uint32_t sum) {
  Row result{row.terms, row.range};
  std::optional<Interval> ratio;
  for (const Tape::Term& term : skeleton.termsOf(sum)) {
    const auto found = std::ranges::find(result.terms, term.slot, &Tape::Term::slot);
    if (found == result.terms.end() || contains(term.coefficient, 0.0)) return std::nullopt;
    const Interval own = found->coefficient / term.coefficient;
    if (!isPoint(own) || own.lower() != ratio.value_or(own).lower()) return std::nullopt;
    ratio = own;
    result.terms.erase(found);
  }
  result.terms.push_back({*ratio, sum});
  result.range -= *ratio * skeleton.rows[skeleton.definitions[sum]].range;
  return result;
}

// A balance such as inflow = outflow is often multiplied by a concentration as a whole on one side.
std::vector<Row> findRowsOfSums(const Skeleton& skeleton, Watchdog& watchdog) {
  std::multimap<std::uint32_t, std::uint32_t> sums_by_first_term;
  for (std::uint32_t slot = 0; slot < skeleton.slot_count; ++slot) {
    if (skeleton.definitions[slot] != Skeleton::kNone && !skeleton.products[slot].empty() &&
        !skeleton.termsOf(slot).empty())
      sums_by_first_term.emplace(skeleton.termsOf(slot)[0].slot, slot);
  }
  std::vector<Row> found;
  std::size_t room = skeleton.roomForIdentities();
  for (std::uint32_t r = 0; r < skeleton.rows.size(); ++r) {
    const Row& row = skeleton.rows[r];
    for (const Tape::Term& term : row.terms) {
      for (auto [it, end] = sums_by_first_term.equal_range(term.slot); it != end; ++it) {
        if (skeleton.definitions[it->second] == r) continue;
        if (row.terms.size() > room) return found;
        room -= row.terms.size();
        watchdog.poll(10 * row.terms.size());
        if (std::optional<Row> shorter = withSumAsColumn(skeleton, row, it->second))
          found.push_back(std::move(*shorter));
      }
    }
  }
  return found;
}

// Sum(a x) * u = sum(a * (x u)) for any column u. For an equation the left side is a multiple of u, and otherwise the
// product of u and a new column that has the row's range. A column that may be infinite has an unbounded range, as its
// products do, so the row then says nothing.
void multiply(Skeleton& skeleton, const Row& row, std::uint32_t factor, std::uint32_t& form) {
  Skeleton::Terms terms;
  for (const Tape::Term& term : row.terms) terms.push_back({term.coefficient, skeleton.productOf(term.slot, factor)});
  if (isBounded(row.range) && widthOf(row.range) <= tuning::kWidthOfRoundedNumber * magnitude(row.range)) {
    if (magnitude(row.range) != 0) terms.push_back({-row.range, factor});
  } else {
    if (form == Skeleton::kNone) form = skeleton.formOf(row.terms, row.range);
    terms.push_back({Interval(-1.0), skeleton.productOf(form, factor)});
  }
  skeleton.addIdentity(std::move(terms));
}

}  // namespace

void addProductRows(Skeleton& skeleton, Watchdog& watchdog) {
  std::vector<Row> rows = findRowsOfSums(skeleton, watchdog);
  rows.insert(rows.end(), skeleton.rows.begin(), skeleton.rows.end());
  struct Choice {
    bool is_inequality;
    std::size_t missing;
    std::size_t row;
    std::uint32_t factor;
  };
  std::vector<Choice> choices;
  std::size_t room = skeleton.roomForIdentities();
  for (std::size_t r = 0; r < rows.size(); ++r) {
    std::map<std::uint32_t, std::size_t> counts;
    for (const Tape::Term& term : rows[r].terms) {
      watchdog.poll(50 * skeleton.products[term.slot].size());
      for (const auto& [factor, product] : skeleton.products[term.slot])
        counts[factor] += skeleton.needs[product] != 0 || product < skeleton.slot_count ? 1 : 0;
    }
    const bool is_inequality = !isBounded(rows[r].range);
    for (const auto& [factor, count] : counts) {
      const std::size_t missing = rows[r].terms.size() - count;
      if (count >= 2 && missing < count && missing <= (is_inequality ? 0 : tuning::kMostMissingProducts))
        choices.push_back({is_inequality, missing, r, factor});
    }
  }
  std::ranges::stable_sort(choices, {},
                           [](const Choice& choice) { return std::pair(choice.is_inequality, choice.missing); });
  std::vector<std::uint32_t> forms(rows.size(), Skeleton::kNone);
  for (const Choice& choice : choices) {
    const std::size_t entries = rows[choice.row].terms.size() + (choice.is_inequality ? 12 : 12 * choice.missing);
    if (entries > room) break;
    room -= entries;
    multiply(skeleton, rows[choice.row], choice.factor, forms[choice.row]);
  }
}

}  // namespace polybb

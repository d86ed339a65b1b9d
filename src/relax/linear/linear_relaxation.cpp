#include "relax/linear/linear_relaxation.hpp"

#include <bit>

#include "tuning/linear.hpp"

namespace polybb {
namespace {

// A stored basis is a list of words, whose lowest two bits give their kind, and the others a number. A key names a
// column's bounds, a row of its envelope, or a row of the skeleton. Two words with its point follow a tangent, whose
// number is twice its column, plus 1 if it lies above.
enum class Word : std::uint8_t { KeyAtLower, KeyAtUpper, PooledCut, Tangent };

std::uint32_t wordOf(Word kind, std::uint32_t number) { return 4 * number + static_cast<std::uint32_t>(kind); }

template <class OnKey, class OnCut, class OnTangent>
void readBasis(std::span<const std::uint32_t> words, OnKey on_key, OnCut on_cut, OnTangent on_tangent) {
  for (std::size_t k = 0; k < words.size(); ++k) {
    const auto kind = static_cast<Word>(words[k] % 4);
    const std::uint32_t number = words[k] / 4;
    if (kind == Word::PooledCut) {
      on_cut(number);
    } else if (kind != Word::Tangent) {
      on_key(number, kind == Word::KeyAtUpper ? LinearProgram::Place::Upper : LinearProgram::Place::Lower);
    } else if ((k += 2) < words.size()) {
      on_tangent({number / 2, number % 2 == 0 ? 1 : -1, std::bit_cast<double>(std::array{words[k - 1], words[k]})});
    }
  }
}

}  // namespace

void LinearRelaxation::findReference(std::span<const double> slots) {
  reference_.assign(slots.begin(), slots.end());
  for (const Skeleton::Added& added : skeleton_.added) {
    double value = added.kind == Skeleton::Added::Kind::Form ? 0 : reference_[added.a] * reference_[added.b];
    if (added.kind == Skeleton::Added::Kind::Form) {
      for (const Tape::Term& term : skeleton_.termsOf(static_cast<std::uint32_t>(reference_.size())))
        value += term.coefficient.upper() * reference_[term.slot];
    }
    reference_.push_back(value);
  }
}

void LinearRelaxation::build(const Request& request, std::span<const std::uint32_t> warm) {
  const std::uint32_t size = skeleton_.size();
  const Tape& tape = enclosures_->objective().tape;
  const std::size_t first_row_key = Envelopes::kKeysPerColumn * size;
  places_.assign(first_row_key + skeleton_.rows.size(), Place::Free);
  const auto on_key = [&](std::uint32_t key, Place place) {
    if (key < places_.size()) places_[key] = place;
  };
  readBasis(
      warm, on_key, [](std::uint32_t) {}, [](const Envelopes::Tangent&) {});
  places_of_columns_.resize(size);
  wanted_.resize(size);
  for (std::uint32_t j = 0; j < size; ++j) {
    places_of_columns_[j] = places_[Envelopes::kKeysPerColumn * j];
    const bool is_slot = j < skeleton_.slot_count;
    const bool stands_for_terms = is_slot && tape.steps[j].op == Op::Sum && skeleton_.definitions[j] == Skeleton::kNone;
    wanted_[j] = !stands_for_terms && (skeleton_.is_in_rows[j] || envelopes_.needs()[j] != 0) ? 1 : 0;
  }
  program_.reset(envelopes_.ranges(), wanted_, places_of_columns_);
  for (std::size_t r = 0; r < skeleton_.rows.size(); ++r) {
    const Skeleton::Row& row = skeleton_.rows[r];
    const bool is_idle =
        !row.terms.empty() && skeleton_.definitions[row.terms.back().slot] == r && wanted_[row.terms.back().slot] == 0;
    if (!is_idle) program_.add(row.terms);
    program_.finishRow(is_idle ? wholeLine() : row.range, places_[first_row_key + r]);
  }
  findReference(request.reference);
  envelopes_.addRows(reference_, places_);
  pool_.beginProgram(is_in_scope_);
  readBasis(
      warm, [](std::uint32_t, Place) {}, [&](std::uint32_t number) { pool_.load(number, Place::Lower); },
      [&](const Envelopes::Tangent& tangent) { envelopes_.addTangent(tangent, Place::Lower); });
  program_.setCost(skeleton_.cost, skeleton_.constant);
}

void LinearRelaxation::storeBasis(std::vector<std::uint32_t>& warm) const {
  std::vector<std::uint32_t> words;
  const auto store = [&](std::uint32_t key, Place place) {
    if (place != Place::Free) words.push_back(wordOf(place == Place::Upper ? Word::KeyAtUpper : Word::KeyAtLower, key));
  };
  for (std::uint32_t j = 0; j < skeleton_.size(); ++j) store(Envelopes::kKeysPerColumn * j, program_.placeOfColumn(j));
  for (std::uint32_t r = 0; r < skeleton_.rows.size(); ++r)
    store(Envelopes::kKeysPerColumn * skeleton_.size() + r, program_.placeOfRow(r));
  for (const auto& [row, column, key, tangent] : envelopes_.origins()) {
    const Place place = program_.placeOfRow(row);
    if (key != Skeleton::kNone) {
      store(key, place);
    } else if (place != Place::Free) {
      const auto [low, high] = std::bit_cast<std::array<std::uint32_t, 2>>(tangent.at);
      words.insert(words.end(), {wordOf(Word::Tangent, 2 * column + (tangent.sign > 0 ? 0 : 1)), low, high});
    }
  }
  for (const auto& [row, number] : pool_.loaded()) {
    if (program_.placeOfRow(row) != Place::Free) words.push_back(wordOf(Word::PooledCut, number));
  }
  warm = std::vector(words.begin(), words.end());  // with no spare capacity
}

void LinearRelaxation::findValues() {
  values_.resize(skeleton_.size());
  for (std::uint32_t j = 0; j < skeleton_.size(); ++j) {
    const auto& [column, factor, shift] = skeleton_.slots[j];
    values_[j] = column == j ? program_.valueOf(j) : factor.upper() * values_[column] + shift.upper();
  }
}

std::size_t LinearRelaxation::separate(const Request& request, double gap, bool rounds) {
  watchdog_.poll(100 * skeleton_.size());
  const std::size_t rounded =
      rounds ? rounding_.separate(values_, static_cast<std::uint32_t>(skeleton_.rows.size()), pool_) : 0;
  std::size_t count =
      rounded + envelopes_.separate(values_, tuning::kErrorOfTangents * std::min(1.0, gap / program_.unitOfCost()));
  const std::size_t pooled = pool_.separate(values_);
  if (pooled < tuning::kPooledCutsThatSuffice)
    count += semidefinite_.separate(skeleton_, values_,
                                    request.is_at_incumbent ? request.reference : std::span<const double>(), pool_);
  return count + pooled;
}

// Builds the program again, without the cuts that its solution does not lie on.
double LinearRelaxation::solveAfresh(const Request& request) {
  std::vector<std::uint32_t> basis;
  storeBasis(basis);
  pool_.age();
  build(request, basis);
  return program_.minimize(request.cutoff, request.tolerance);
}

// Goes on while the last few rounds have closed a fair share of the gap.
double LinearRelaxation::addCuts(const Request& request, double bound, bool rounds) {
  const bool is_thorough = request.is_root || rounds;
  const int patience = !is_thorough                ? tuning::kPatienceOfCuts
                       : skeleton_.cliques.empty() ? tuning::kPatienceOfRootCuts
                                                   : tuning::kPatienceOfSemidefiniteCuts;
  const double share = is_thorough ? tuning::kGainOfRootCuts : tuning::kGainOfCuts;
  double mark = bound;
  std::uint32_t first_rows = program_.rowCount();
  for (int idle = 0, round = 0; program_.hasSolution() && bound < request.closing; ++idle, ++round) {
    if (program_.rowCount() > tuning::kGrowthByCuts * first_rows + tuning::kSpareCuts) {
      bound = std::max(bound, solveAfresh(request));
      first_rows = program_.rowCount();
      if (!program_.hasSolution()) break;
    }
    findValues();
    const double gap =
        request.closing < kInfinity ? request.closing - mark : tuning::kGapWithoutIncumbent * std::abs(mark);
    if (bound - mark > share * gap + request.tolerance) std::tie(mark, idle) = std::pair(bound, 0);
    if (idle >= patience || round >= tuning::kMostCutRounds ||
        separate(request, gap, rounds && round < tuning::kMostRoundingRounds) == 0)
      break;
    bound = std::max(bound, program_.minimize(request.cutoff, request.tolerance));
  }
  return bound;
}

double LinearRelaxation::solve(const Region& region, const Enclosures& enclosures, const Request& request,
                               std::vector<std::uint32_t>& warm) {
  has_solution_ = false;
  enclosures_ = &enclosures;
  if (!envelopes_.assign(region, enclosures)) return kInfinity;
  // A search that begins below the root makes rounding cuts of its own, but seldom.
  is_in_scope_ = scope_.holds(region, request.cutoff);
  const bool rounds = request.has_integers && (request.is_root || !is_in_scope_) && program_.work() >= next_rounding_;
  if (rounds) {
    if (!std::exchange(is_in_scope_, true)) pool_.dropLocalCuts();
    scope_.assign(region, request.cutoff);
  }
  const std::size_t work_before = program_.work();
  build(request, warm);
  const double bound = addCuts(request, program_.minimize(request.cutoff, request.tolerance), rounds);
  if (rounds)
    next_rounding_ = program_.work() + (request.is_root ? tuning::kPauseOfRootRounding : tuning::kPauseOfRounding) *
                                           (program_.work() - work_before);
  has_solution_ = program_.hasSolution() && bound < kInfinity;
  if (has_solution_) {
    takeSolution();
    storeBasis(warm);
  }
  return bound;
}

void LinearRelaxation::takeSolution() {
  findValues();
  pool_.age();
  worths_.assign(skeleton_.size(), 0.0);
  for (const Envelopes::Origin& origin : envelopes_.origins()) {
    const double multiplier = program_.multiplierOf(origin.row);
    if (multiplier == 0) continue;
    for (const IntervalRows::Entry& entry : program_.entriesOf(origin.row)) {
      if (entry.column == origin.column) worths_[origin.column] += std::abs(multiplier) * magnitude(entry.value);
    }
  }
  prices_.clear();
  for (std::uint32_t r = 0; r < skeleton_.rows.size(); ++r) {
    const std::uint32_t slot = skeleton_.rows[r].constraint;
    if (slot != Skeleton::kNone && program_.multiplierOf(r) != 0) prices_.push_back({slot, program_.multiplierOf(r)});
  }
  for (const auto& [slot, allowed] : enclosures_->cuts()) {
    const double price = program_.placeOfColumn(slot) != Place::Free ? program_.reducedCostOf(slot) : 0;
    if (price != 0 && std::isfinite(price > 0 ? allowed.lower() : allowed.upper())) prices_.push_back({slot, price});
  }
}

// By the operands' shares of its width.
void LinearRelaxation::passToTerms(std::uint32_t form, std::span<double> amounts) const {
  const auto part = [&](const Tape::Term& term) {
    return capped(magnitude(term.coefficient) * widthOf(envelopes_.ranges()[term.slot]));
  };
  double total = tuning::kTiny;
  for (const Tape::Term& term : skeleton_.termsOf(form)) total += part(term);
  for (const Tape::Term& term : skeleton_.termsOf(form)) amounts[term.slot] += amounts[form] * (part(term) / total);
}

void LinearRelaxation::chargeGap(const Box& whole, double gap, GapShares& shares) const {
  const Box& ranges = envelopes_.ranges();
  const auto width_left = [&](std::uint32_t quantity) {
    const std::uint32_t column = skeleton_.slots[quantity].column;
    if (column >= whole.size()) return isPoint(ranges[column]) ? tuning::kSmall : tuning::kWidthLeftOfStep;
    return std::sqrt(widthOf(ranges[column]) / (capped(widthOf(whole[column])) + tuning::kTiny)) + tuning::kSmall;
  };
  std::vector<double>& amounts = shares.by_range;
  amounts.resize(skeleton_.size());
  for (std::uint32_t column = skeleton_.size(); column-- > whole.size();) {
    const bool is_added = column >= skeleton_.slot_count;
    if (is_added && skeleton_.definitions[column] != Skeleton::kNone) passToTerms(column, amounts);
    const auto [op, a, b] = envelopes_.linkOf(column);
    if (is_added && skeleton_.added[column - skeleton_.slot_count].kind == Skeleton::Added::Kind::Share)
      amounts[a] += amounts[column];
    if (envelopes_.needs()[column] == 0 || op == Op::Sum) continue;
    double amount = is_added ? amounts[column] : 0;
    if (program_.moves(column)) {
      const double width = widthOf(ranges[column]);
      amount += std::min(width, envelopes_.errorAt(column, values_)) *
                (worths_[column] + tuning::kChargeOfUnpricedStep * gap / width);
    }
    if (!(magnitude(ranges[column]) < tuning::kLargestColumn)) (is_added ? amount : shares.by_pole[column]) += gap;
    const double first = width_left(a) / (width_left(a) + width_left(b));
    amounts[a] += first * amount;
    amounts[b] += (1 - first) * amount;
  }
  amounts.resize(skeleton_.slot_count);
}

}  // namespace polybb

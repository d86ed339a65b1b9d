#include "methods/tails/fits/fit_search.hpp"

#include <map>

#include "geometry/echelon.hpp"
#include "methods/tails/cut_point.hpp"
#include "methods/tails/fits/distance.hpp"
#include "methods/tails/fits/series.hpp"
#include "numeric/elementary.hpp"

namespace polybb {
namespace {

using Columns = std::vector<OpenFit::Column>;

// The columns on a box of the variables, as Taylor vectors in d = the first nonlinear variable - centre. With several
// nonlinear variables, they have one term. A side that ends at zero has its centre there.
class FitOnBox {
 public:
  FitOnBox(OpenFit& fit, const Box& box)
      : fit_(fit), length_(fit.nonlinear().size() == 1 ? tuning::kDegreeOfFit + 1 : 1) {
    for (const Interval& side : box) on_box_.push_back({side});
    if (length_ == 1) return;
    const std::uint32_t variable = fit.nonlinear()[0];
    const Interval side = box[variable];
    starts_at_zero_ = side.lower() == 0 || side.upper() == 0;
    const double centre = starts_at_zero_ ? 0 : midpoint(side);
    d_ = side - centre;
    on_box_[variable].resize(length_);
    on_box_[variable][1] = 1.0;
    at_centre_ = on_box_;
    at_centre_[variable][0] = centre;
    at_zero_.assign(box.size(), Series<Rational>(length_));
    at_zero_[variable][1] = 1;
  }

  // Without any change of the columns, so that all of the result is about the linear variables.
  std::optional<SpanDistance> solve(const Columns& columns, double cutoff) {
    vectors_.clear();
    for (const OpenFit::Column& column : columns) vectors_.push_back(vectorOf(column, 0));
    return distanceFromSpan(vectors_, d_, cutoff);
  }

  // After solve() has failed on the same columns. The linear variables may have any values, so a column may be scaled,
  // and more columns only lower the bound.
  double boundOtherwise(Columns columns, Watchdog& watchdog) {
    const auto may_vanish = [&](NodeId node) {
      return contains(seriesOf(fit_.graph(), {&node, 1}, on_box_, 1)[0][0], 0.0);
    };
    bool has_poles = false;
    for (std::size_t j = 0; j + 1 < columns.size(); ++j) {
      if (std::ranges::all_of(vectors_[j][0], isBounded)) continue;
      columns[j] = fit_.withoutPoles(columns[j], may_vanish);
      has_poles = true;
    }
    if (const auto distance = has_poles ? solve(columns, 0) : std::nullopt) return distance->lower;
    return starts_at_zero_ ? boundPastFirstTerms(columns, watchdog) : 0;
  }

 private:
  // By Taylor's theorem, the column less its first `skipped` terms, over d^skipped. Of the degrees for which that is
  // possible, this takes the one with the least remainder. Empty if there is none.
  [[nodiscard]] TaylorVector vectorOf(const OpenFit::Column& column, std::size_t skipped) const {
    const std::size_t length = isConstant(column) ? 1 : length_;
    const std::vector<Series<Interval>> rests = seriesOf(fit_.graph(), column, on_box_, length);
    const std::vector<Series<Interval>> terms = length > 1 ? seriesOf(fit_.graph(), column, at_centre_, length) : rests;
    std::optional<std::pair<double, std::size_t>> best;
    for (std::size_t k = skipped; k < length; ++k) {
      const auto has_term = [&](const Series<Interval>& series) { return k < series.size(); };
      if (!std::ranges::all_of(rests, has_term) || !std::ranges::all_of(terms, has_term)) break;
      double width = 0;
      for (const Series<Interval>& rest : rests) width += widthOf(rest[k]);
      const std::pair rank(orHighest(width * std::pow(magnitude(d_), k - skipped)), k);
      if (!best || rank < *best) best = rank;
    }
    TaylorVector vector;
    for (std::size_t k = skipped; best && k <= best->second; ++k) {
      Box& term = vector.emplace_back(fit_.rootsOfWeights());
      for (std::size_t i = 0; i < term.size(); ++i) term[i] *= (k < best->second ? terms : rests)[i][k];
    }
    return vector;
  }

  [[nodiscard]] bool isConstant(const OpenFit::Column& column) const {
    return std::ranges::none_of(column, [&](NodeId id) { return fit_.graph().hasVariables(id); });
  }

  // Nothing unless it is rational.
  static std::optional<Echelon::Row> termOf(const std::vector<Series<Rational>>& entries, std::size_t k) {
    std::vector<Rational> term;
    for (const Series<Rational>& entry : entries) {
      if (k >= entry.size()) return std::nullopt;
      term.push_back(entry[k]);
    }
    return clearDenominators(term);
  }

  // As k goes to zero, the column exp(k t) tends to the column 1, and their span to that of 1 and t. In general a
  // column lies in the span of its first terms and of what follows them. Those terms become columns of their own, less
  // their exact shares of the constant columns; mostly nothing is left of them.
  double boundPastFirstTerms(const Columns& columns, Watchdog& watchdog) const {
    Echelon constants(columns[0].size());
    for (std::size_t j = 0; j + 1 < columns.size(); ++j) {
      const auto row =
          isConstant(columns[j]) ? termOf(seriesOf(fit_.graph(), columns[j], at_zero_, 1), 0) : std::nullopt;
      if (row) constants.add(*row, watchdog);
    }
    for (std::size_t j = 0; j + 1 < columns.size(); ++j) {
      if (isConstant(columns[j])) continue;
      const std::vector<Series<Rational>> entries = seriesOf(fit_.graph(), columns[j], at_zero_, length_);
      Echelon span = constants;
      std::vector<TaylorVector> vectors = vectors_;
      for (std::size_t k = 0; const auto term = termOf(entries, k); ++k) {
        if (span.add(*term, watchdog)) {
          Box column = fit_.rootsOfWeights();
          for (std::size_t i = 0; i < column.size(); ++i)
            column[i] *= enclose(Rational(span.rows().back()[i]) / span.scale());
          vectors.insert(vectors.end() - 1, {column});
        }
        vectors[j] = vectorOf(columns[j], k + 1);
        if (vectors[j].empty()) break;
        if (const auto distance = distanceFromSpan(vectors, d_, 0)) return distance->lower;
      }
    }
    return 0;
  }

  OpenFit& fit_;
  std::size_t length_;
  Interval d_;
  bool starts_at_zero_ = false;
  std::vector<Series<Interval>> on_box_;
  std::vector<Series<Interval>> at_centre_;
  std::vector<Series<Rational>> at_zero_;
  std::vector<TaylorVector> vectors_;  // of the last call of solve()
};

// The bounds ignore the constraints, and the ranges of the linear variables, which only lowers them.
class FitSearch {
 public:
  FitSearch(OpenFit& fit, const MethodInputs& inputs, Frontier& frontier)
      : fit_(fit), inputs_(inputs), frontier_(frontier) {}

  bool run(Box& box, double& lower) && {
    examine({box, fit_.constant().lower()});
    const std::uint64_t entries = fit_.columns().size() * fit_.rootsOfWeights().size();
    const std::uint64_t most_subsets =
        std::min(frontier_.subsets + tuning::kMostEntriesOfPieces / entries, inputs_.settings.options.subset_limit);
    while (!waiting_.empty() && frontier_.subsets < most_subsets && divideLowest()) {
    }
    for (auto& entry : waiting_) finished_.push_back(std::move(entry.second));
    std::erase_if(finished_, [&](const Piece& piece) { return piece.lower > frontier_.upperBound(); });
    if (finished_.empty()) return false;
    box = finished_[0].box;
    for (const Piece& piece : finished_) {
      for (std::size_t i = 0; i < box.size(); ++i) box[i] = join(box[i], piece.box[i]);
    }
    lower = std::ranges::min_element(finished_, {}, &Piece::lower)->lower;
    return true;
  }

 private:
  struct Piece {
    Box box;
    double lower;
    int cuts = 0;
  };

  // Returns false if it needs no division, or can have none.
  bool divideLowest() {
    Piece& lowest = waiting_.begin()->second;
    const std::vector<std::uint32_t>& sides = fit_.nonlinear();
    if (lowest.lower >= frontier_.closingBound() || lowest.cuts > tuning::kMostCutsOfPiece) return false;
    for (std::size_t turn = 0; turn < sides.size(); ++turn) {
      const std::uint32_t i = sides[(lowest.cuts + turn) % sides.size()];
      const Interval whole = lowest.box[i];
      const std::optional<double> at = cutPointOf(whole);
      if (!at) continue;
      Piece child = std::move(waiting_.extract(waiting_.begin()).mapped());
      ++child.cuts;
      for (const Interval& half : {between(whole.lower(), *at), between(*at, whole.upper())}) {
        child.box[i] = half;
        examine(child);
      }
      return true;
    }
    return false;
  }

  [[nodiscard]] double withConstant(double lower) const { return addDown(fit_.constant().lower(), lower); }

  void examine(Piece piece) {
    ++frontier_.subsets;
    inputs_.watchdog.poll(100'000);
    const bool is_alone = fit_.nonlinear().size() == 1;
    const Interval side = is_alone ? piece.box[fit_.nonlinear()[0]] : Interval();
    const bool has_one_sign = side.lower() > 0 || side.upper() < 0;
    std::optional<SpanDistance> distance;
    double lower = 0;
    if (isBounded(side)) {
      FitOnBox near(fit_, piece.box);
      distance = near.solve(fit_.columns(), frontier_.upperBound() - fit_.constant().lower());
      lower = distance ? distance->lower : near.boundOtherwise(fit_.columns(), inputs_.watchdog);
    }
    if (!distance && has_one_sign) lower = std::max(lower, boundFarOut(piece.box));
    piece.lower = std::max(piece.lower, withConstant(lower));
    if (piece.lower > frontier_.upperBound()) return;
    bool is_finished = false;
    if (distance) {
      const double value = withConstant(distance->value);
      if (value < frontier_.upperBound() - 0.01 * frontier_.allowedGap()) offer(piece.box, distance->best);
      for (std::size_t k = 0; k < distance->ranges.size(); ++k) {
        Interval& range = piece.box[fit_.linear()[k]];
        if (isEmpty(range = meet(range, distance->ranges[k]))) return;
      }
      // Where this bound cannot close the gap, or only slowly, the tree takes over.
      is_finished = std::ranges::all_of(piece.box, isBounded) && (!is_alone || value < frontier_.closingBound());
    }
    const double key = piece.lower;
    // Among equal bounds the newest comes first, which soon reaches a piece that nothing can close.
    is_finished ? finished_.push_back(std::move(piece))
                : void(waiting_.emplace_hint(waiting_.lower_bound(key), key, std::move(piece)));
  }

  double boundFarOut(Box box) {
    Interval& side = box[fit_.nonlinear()[0]];
    const int sign = side.lower() > 0 ? 1 : -1;
    side = 1.0 / enclosure::abs(side);
    if (!isBounded(side)) return 0;
    const auto [entry, is_new] = far_columns_.try_emplace(sign);
    if (is_new) entry->second = fit_.columnsAtInfinity(sign);
    FitOnBox far(fit_, box);
    const std::optional<SpanDistance> distance = far.solve(entry->second, 0);
    return distance ? distance->lower : far.boundOtherwise(entry->second, inputs_.watchdog);
  }

  void offer(const Box& box, std::span<const double> linear) {
    std::vector<double> x;
    for (const Interval& side : box) x.push_back(isBounded(side) ? midpoint(side) : clampTo(side, 0));
    for (std::size_t k = 0; k < linear.size(); ++k) x[fit_.linear()[k]] = linear[k];
    ++frontier_.points;
    if (const auto point = inputs_.set.pointNear(x, inputs_.watchdog)) frontier_.offer(*point);
  }

  OpenFit& fit_;
  const MethodInputs& inputs_;
  Frontier& frontier_;
  std::map<int, Columns> far_columns_;
  std::multimap<double, Piece> waiting_;
  std::vector<Piece> finished_;
};

}  // namespace

bool searchFit(OpenFit& fit, const MethodInputs& inputs, Box& box, double& lower, Frontier& frontier) {
  return FitSearch(fit, inputs, frontier).run(box, lower);
}

}  // namespace polybb

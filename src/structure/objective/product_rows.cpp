#include "structure/objective/product_rows.hpp"

#include <map>

#include "tuning/constraints.hpp"

namespace polybb {
namespace {

using ProductRow = Decomposition::ProductRow;

class ProductFinder {
 public:
  explicit ProductFinder(const Decomposition& objective) {
    const Tape& tape = objective.tape;
    for (std::uint32_t slot = 0; slot < tape.steps.size(); ++slot) {
      const Tape::Step& step = tape.steps[slot];
      if (step.op == Op::Product) products_[step.a][step.b] = products_[step.b][step.a] = slot;
      if (step.op == Op::Curve && objective.curves[step.b].isSquare()) products_[step.a][step.a] = slot;
    }
  }

  // factor * (the terms' sum), less `end` times the factor; nothing if the tape lacks one of the products.
  [[nodiscard]] std::optional<ProductRow> times(std::uint32_t factor, std::span<const Tape::Term> terms,
                                                const Interval& end) const {
    const std::map<std::uint32_t, std::uint32_t>& partners = products_.at(factor);
    ProductRow row{{{-end, factor}}, Interval(0.0)};
    for (const Tape::Term& term : terms) {
      const auto found = partners.find(term.slot);
      if (found == partners.end()) return std::nullopt;
      row.terms.push_back({term.coefficient, found->second});
    }
    return row;
  }

  // The slots by which `slot` is multiplied somewhere, each with that product.
  [[nodiscard]] std::map<std::uint32_t, std::uint32_t> partnersOf(std::uint32_t slot) const {
    const auto found = products_.find(slot);
    return found == products_.end() ? std::map<std::uint32_t, std::uint32_t>() : found->second;
  }

 private:
  std::map<std::uint32_t, std::map<std::uint32_t, std::uint32_t>> products_;
};

// (row - its end) * (factor - a bound of it) has a known sign. `product` is the part with the factor.
ProductRow fromBound(ProductRow product, std::span<const Tape::Term> terms, const Interval& end, double bound,
                     bool is_positive) {
  for (const Tape::Term& term : terms) product.terms.push_back({-bound * term.coefficient, term.slot});
  product.range = (is_positive ? between(0, kInfinity) : between(-kInfinity, 0)) - bound * end;
  return product;
}

void multiplyRow(const LinearConstraint& row, const ProductFinder& finder, const Box& box,
                 std::vector<ProductRow>& found) {
  std::vector<Tape::Term> terms;
  for (const auto& [variable, coefficient] : row.terms) terms.push_back({enclose(coefficient), variable});
  for (const auto& entry : finder.partnersOf(terms.front().slot)) {
    const std::uint32_t factor = entry.first;
    for (const bool is_lower : {true, false}) {
      const std::optional<Rational>& end = is_lower ? row.range.lower : row.range.upper;
      const std::optional<ProductRow> product = end ? finder.times(factor, terms, enclose(*end)) : std::nullopt;
      if (!product) continue;
      if (row.range.isEquation()) {
        found.push_back(*product);
        break;
      }
      if (factor >= box.size() || !isBounded(box[factor])) continue;
      found.push_back(fromBound(*product, terms, enclose(*end), box[factor].lower(), is_lower));
      found.push_back(fromBound(*product, terms, enclose(*end), box[factor].upper(), !is_lower));
    }
  }
}

}  // namespace

std::vector<ProductRow> findProductRows(const Decomposition& objective, const FeasibleSet& set) {
  const Tape& tape = objective.tape;
  std::vector<ProductRow> found;
  if (std::ranges::count(tape.steps, Op::Product, &Tape::Step::op) > std::ptrdiff_t{tuning::kMostLinearColumns})
    return found;
  const ProductFinder finder(objective);
  for (const LinearConstraint& row : set.rows()) multiplyRow(row, finder, set.box(), found);
  const auto is_variable = [&](const Tape::Term& term) { return term.slot < tape.variable_count; };
  for (std::uint32_t slot = 0; slot < tape.steps.size(); ++slot) {
    const Tape::Step& sum = tape.steps[slot];
    if (sum.op != Op::Sum || !std::ranges::all_of(tape.termsOf(sum), is_variable)) continue;
    for (const auto& [factor, whole] : finder.partnersOf(slot)) {
      std::optional<ProductRow> parts = finder.times(factor, tape.termsOf(sum), -tape.constantOf(sum));
      if (!parts) continue;
      parts->terms.push_back({Interval(-1.0), whole});
      found.push_back(std::move(*parts));
    }
  }
  return found;
}

}  // namespace polybb

#include "structure/linear/skeleton.hpp"

#include <set>
#include "tuning/linear.hpp"

namespace polybb {
namespace {

using Kind = Skeleton::Added::Kind;

bool isWholeNumber(const Interval& x) { return isPoint(x) && std::floor(x.lower()) == x.lower(); }

class SkeletonBuilder {
 public:
  SkeletonBuilder(const Analysis& analysis, Watchdog& watchdog)
      : analysis_(analysis), objective_(analysis.objective), tape_(objective_.tape), watchdog_(watchdog) {}

  Skeleton run() && {
    const std::uint32_t count = result_.slot_count = objective_.slotCount();
    result_.definitions.assign(count, Skeleton::kNone);
    result_.needs.resize(count);
    result_.is_whole.resize(count);
    result_.switches.resize(count);
    result_.products.resize(count);
    findScalings();
    for (std::uint32_t slot = 0; slot < count; ++slot) describe(slot);
    for (std::size_t row = 0; row < analysis_.rows.count(); ++row) {
      const auto terms = analysis_.rows.enclosedTermsOf(row);
      result_.rows.push_back({{terms.begin(), terms.end()}, analysis_.rows.outer(row)});
      findSwitch(result_.rows.back());
    }
    for (const auto& [slot, is_equation] : objective_.constraints) {
      Skeleton::Row& row = result_.rows.emplace_back();
      row.range = between(0, is_equation ? 0 : kInfinity) - expand(slot, row.terms);
      row.constraint = slot;
      multiplyOut(row.terms);
    }
    result_.constant = expand(count - 1, result_.cost);
    addPolynomial();
    multiplyOut(result_.cost);
    addSquares(result_, watchdog_);
    findNeeds();
    if (analysis_.has(Technique::Rlt)) {
      addCliques(objective_, result_, watchdog_);
      addProductRows(result_, watchdog_);
      addBlends(analysis_.set.box(), result_, watchdog_);
    }
    findOperands();
    findColumnsOfRows();
    return std::move(result_);
  }

 private:
  void findColumnsOfRows() {
    result_.is_in_rows.assign(tape_.variable_count, true);
    result_.is_in_rows.resize(result_.size());
    const auto mark = [&](std::span<const Tape::Term> terms) {
      for (const Tape::Term& term : terms) {
        if (!contains(term.coefficient, 0.0)) result_.is_in_rows[term.slot] = true;
      }
    };
    for (std::uint32_t r = 0; r < result_.rows.size(); ++r) {
      const Skeleton::Terms& terms = result_.rows[r].terms;
      const bool defines = !terms.empty() && result_.definitions[terms.back().slot] == r;
      mark(defines ? result_.termsOf(terms.back().slot) : terms);
    }
    for (const Skeleton::Clique& clique : result_.cliques) {
      for (const Skeleton::Clique::Entry& entry : clique.entries) {
        mark(entry.real);
        mark(entry.imaginary);
      }
    }
  }

  void findOperands() {
    std::vector<bool>& is_operand = result_.is_operand;
    is_operand.resize(result_.size());
    for (std::uint32_t column = result_.size(); column-- > 0;) {
      const auto mark = [&](std::uint32_t operand) { is_operand[operand] = true; };
      if (column < result_.slot_count) {
        if (is_operand[column] || isNonlinear(tape_.steps[column])) tape_.forEachOperand(tape_.steps[column], mark);
      } else if (const Skeleton::Added& added = result_.added[column - result_.slot_count]; added.kind != Kind::Form) {
        mark(added.a);
        mark(added.b);
      }
    }
  }

  [[nodiscard]] bool isNonlinear(const Tape::Step& step) const {
    return step.op != Op::Sum && !(step.op == Op::Curve && objective_.curves[step.b].constrains());
  }

  // A sum of several terms has a column if it is an operand of a nonlinear step. Any other stands for its terms.
  void findScalings() {
    has_column_.assign(tape_.steps.size(), true);
    for (std::uint32_t slot = 0; slot < tape_.steps.size(); ++slot) {
      const Tape::Step& step = tape_.steps[slot];
      Skeleton::Scaled scaled{slot};
      has_column_[slot] = step.op != Op::Sum;
      if (step.op == Op::Sum && tape_.termsOf(step).size() == 1) {
        const Tape::Term& term = tape_.termsOf(step)[0];
        const Skeleton::Scaled& inner = result_.slots[term.slot];
        scaled = {inner.column, term.coefficient * inner.factor,
                  term.coefficient * inner.shift + tape_.constantOf(step)};
      }
      result_.slots.push_back(scaled);
      if (!isNonlinear(step)) continue;
      tape_.forEachOperand(step, [&](std::uint32_t operand) { has_column_[result_.slots[operand].column] = true; });
    }
  }

  // Appends the terms of a slot in columns, and returns its constant. With `opens`, that goes for one with a column
  // too.
  Interval expand(std::uint32_t root, Skeleton::Terms& terms, bool opens = false) {
    Interval constant(0.0);
    for (std::map<std::uint32_t, Interval, std::greater<>> pending{{root, Interval(1.0)}}; !pending.empty();) {
      const auto [slot, coefficient] = *pending.begin();
      pending.erase(pending.begin());
      watchdog_.poll(100);
      if (magnitude(coefficient) == 0) continue;
      if (has_column_[slot] && !(opens && slot == root)) {
        terms.push_back({coefficient, slot});
        continue;
      }
      constant += coefficient * tape_.constantOf(tape_.steps[slot]);
      for (const Tape::Term& term : tape_.termsOf(tape_.steps[slot]))
        pending[term.slot] += coefficient * term.coefficient;
    }
    return constant;
  }

  void describe(std::uint32_t slot) {
    const Tape::Step& step = tape_.steps[slot];
    std::vector<std::uint8_t>& is_whole = result_.is_whole;
    const bool is_square = step.op == Op::Curve && objective_.curves[step.b].isSquare();
    if (step.op == Op::Variable) {
      is_whole[slot] = analysis_.model.domain.isInteger(slot) ? 1 : 0;
    } else if (step.op == Op::Sum) {
      const auto is_whole_term = [&](const Tape::Term& term) {
        return is_whole[term.slot] != 0 && isWholeNumber(term.coefficient);
      };
      is_whole[slot] = isWholeNumber(tape_.constantOf(step)) && std::ranges::all_of(tape_.termsOf(step), is_whole_term);
      if (!has_column_[slot]) return;
      result_.definitions[slot] = static_cast<std::uint32_t>(result_.rows.size());
      Skeleton::Row& row = result_.rows.emplace_back();
      row.range = -expand(slot, row.terms, true);
      row.terms.push_back({Interval(-1.0), slot});
    } else if (step.op == Op::Product || is_square) {
      const std::uint32_t b = is_square ? step.a : step.b;
      is_whole[slot] = is_whole[step.a] & is_whole[b];
      if (has_column_[step.a] && has_column_[b]) result_.products[step.a][b] = result_.products[b][step.a] = slot;
    } else if (step.op == Op::Curve) {
      is_whole[slot] = objective_.curves[step.b].jumps() ? 1 : 0;
      // A step of x >= 0 is 0 only where x is.
      if (objective_.curves[step.b].is(Op::Step) && step.a < tape_.variable_count &&
          analysis_.set.box()[step.a].lower() >= 0)
        result_.switches[step.a] = {slot, 0};
    }
  }

  // The variable and the other factor, if the column is such a product.
  [[nodiscard]] std::optional<std::pair<std::uint32_t, std::uint32_t>> asVariableTimesSum(std::uint32_t column) const {
    if (column >= result_.slot_count || tape_.steps[column].op != Op::Product) return std::nullopt;
    const auto [x, other] = std::minmax(tape_.steps[column].a, tape_.steps[column].b);
    const bool is_sum = result_.definitions[result_.slots[other].column] != Skeleton::kNone;
    return x < tape_.variable_count && is_sum ? std::optional(std::pair(x, other)) : std::nullopt;
  }

  // A quadratic form x'(Qx) comes as products of each variable with a sum of those same variables. Only its monomials
  // show whether it is convex.
  void multiplyOut(Skeleton::Terms& terms) {
    std::set<std::uint32_t> variables;
    for (const Tape::Term& term : terms) {
      if (const auto factors = asVariableTimesSum(term.slot)) variables.insert(factors->first);
    }
    if (variables.size() < 2) return;
    const auto is_among_them = [&](const Tape::Term& term) { return variables.contains(term.slot); };
    std::map<std::uint32_t, Interval> sum;
    for (const Tape::Term& term : terms) {
      const auto factors = asVariableTimesSum(term.slot);
      const Skeleton::Scaled other = result_.slots[factors ? factors->second : 0];
      if (!factors || !std::ranges::all_of(result_.termsOf(other.column), is_among_them)) {
        sum[term.slot] += term.coefficient;
        continue;
      }
      const Skeleton::Row& definition = result_.rows[result_.definitions[other.column]];
      sum[factors->first] += term.coefficient * (other.shift - other.factor * definition.range);
      for (const Tape::Term& part : result_.termsOf(other.column)) {
        watchdog_.poll(100);
        sum[result_.productOf(factors->first, part.slot)] += term.coefficient * other.factor * part.coefficient;
      }
    }
    terms.clear();
    for (const auto& [column, coefficient] : sum) {
      if (magnitude(coefficient) != 0) terms.push_back({coefficient, column});
    }
  }

  void addPolynomial() {
    const Polynomial& polynomial = objective_.polynomial;
    const auto column_of = [&](std::uint32_t node) {
      std::vector<std::uint32_t> factors;
      for (; node > polynomial.variableCount(); node = polynomial.nodes()[node].parent)
        factors.push_back(polynomial.nodes()[node].variable);
      std::uint32_t column = node - 1;
      for (std::size_t k = factors.size(); k-- > 0;) column = result_.productOf(column, factors[k]);
      return column;
    };
    for (std::uint32_t node = 0; node < polynomial.nodes().size(); ++node) {
      watchdog_.poll(100);
      const Interval coefficient = polynomial.coefficients()[node].interval();
      if (node == 0) result_.constant += coefficient;
      if (node > 0 && magnitude(coefficient) != 0) result_.cost.push_back({coefficient, column_of(node)});
    }
  }

  // From a row such as x <= 5 z, for x >= 0 and a binary z. With x in its range, the row leaves it only 0.
  void findSwitch(const Skeleton::Row& row) {
    const Box& box = analysis_.set.box();
    for (std::size_t k = 0; k < 2 && row.terms.size() == 2; ++k) {
      const Tape::Term& binary = row.terms[k];
      const Tape::Term& other = row.terms[1 - k];
      if (result_.is_whole[binary.slot] == 0 || !contains(between(0, 1), box[binary.slot]) ||
          contains(other.coefficient, 0.0))
        continue;
      for (const std::uint8_t off : {0, 1}) {
        const Interval left = meet(box[other.slot], (row.range - binary.coefficient * off) / other.coefficient);
        if (left.lower() == 0 && left.upper() == 0) result_.switches[other.slot] = {binary.slot, off};
      }
    }
  }

  void findNeeds() {
    const auto pass = [&](const Skeleton::Terms& terms, unsigned need) {
      for (const Tape::Term& term : terms) {
        if (!contains(term.coefficient, 0.0)) result_.needs[term.slot] |= needOfOperand(need, term.coefficient);
      }
    };
    pass(result_.cost, Skeleton::kFromBelow);
    for (const Skeleton::Row& row : result_.rows) {
      if (row.constraint == Skeleton::kNone) continue;
      pass(row.terms, row.range.upper() < kInfinity ? Skeleton::kFromBothSides : Skeleton::kFromAbove);
    }
  }

  const Analysis& analysis_;
  const Decomposition& objective_;
  const Tape& tape_;
  Watchdog& watchdog_;
  std::vector<bool> has_column_;
  Skeleton result_;
};

}  // namespace

Skeleton::Factors Skeleton::factors() const {
  Factors found(size());
  for (std::uint32_t a = 0; a < size(); ++a) {
    for (const auto& [b, product] : products[a]) found[product] = {a, b};
  }
  return found;
}

std::size_t Skeleton::roomForIdentities() const {
  std::size_t room = tuning::kSpareEntriesOfProductRows;
  for (const Row& row : rows) room += tuning::kEntriesOfProductRowsPerEntry * row.terms.size();
  return room;
}

std::uint32_t Skeleton::append(const Added& column) {
  slots.push_back({size()});
  added.push_back(column);
  definitions.push_back(kNone);
  needs.push_back(0);
  is_whole.push_back(column.kind == Kind::Product ? is_whole[column.a] & is_whole[column.b] : 0);
  switches.emplace_back();
  products.emplace_back();
  return size() - 1;
}

std::uint32_t Skeleton::productOf(std::uint32_t a, std::uint32_t b) {
  if (const std::uint32_t found = findProduct(a, b); found != kNone) return found;
  const std::uint32_t column = append({Kind::Product, a, b});
  return products[a][b] = products[b][a] = column;
}

std::uint32_t Skeleton::formOf(Terms terms, const Interval& limit) {
  const std::uint32_t column = append({.kind = Kind::Form, .limit = limit});
  definitions[column] = static_cast<std::uint32_t>(rows.size());
  terms.push_back({Interval(-1.0), column});
  rows.push_back({std::move(terms), Interval(0.0)});
  return column;
}

void Skeleton::addIdentity(Terms terms) {
  for (const Tape::Term& term : terms) needs[term.slot] = kFromBothSides;
  rows.push_back({std::move(terms), Interval(0.0)});
}

Skeleton findSkeleton(const Analysis& analysis, Watchdog& watchdog) {
  return SkeletonBuilder(analysis, watchdog).run();
}

}  // namespace polybb

#include "methods/tails/lifted_programs.hpp"

#include "expr/point_value.hpp"
#include "methods/tails/open_program.hpp"
#include "numeric/elementary.hpp"
#include "numeric/underflow.hpp"
#include "tuning/tails.hpp"

namespace polybb {
namespace {

// A short number at or beyond the finite `x`, on the side of `sign`. Short numbers keep exact programs fast.
Rational shortBeyond(double x, int sign) {
  const Rational exact(x);
  const Rational far = exact + sign * abs(exact) / 1024;
  return sign > 0 ? simplestBetween(exact, far) : simplestBetween(far, exact);
}

struct LiftedProgram {
  std::vector<LinearConstraint> rows;
  Box columns;

  Affine addColumn(const Interval& range) {
    columns.push_back(range);
    return {{static_cast<std::uint32_t>(columns.size() - 1), 1}};
  }

  void addRow(Affine form, const Interval& range) {
    const Rational constant = form[kUnit];
    form.erase(kUnit);
    if (form.empty() || (std::isinf(range.lower()) && std::isinf(range.upper()))) return;
    LinearConstraint& row = rows.emplace_back(equationOf(form));
    const Rational multiple = row.terms[0].coefficient / form.begin()->second;
    row.range = {};
    if (std::isfinite(range.lower())) row.range.lower = multiple * (range.lower() - constant);
    if (std::isfinite(range.upper())) row.range.upper = multiple * (range.upper() - constant);
  }
};

Interval logarithmOfSize(const Interval& range) {
  return magnitude(range) > 0 ? enclosure::log(enclosure::abs(range)) : wholeLine();
}

// Of a node that is a product of powers or an exponential, in the columns of earlier nodes and of the variables.
std::optional<Affine> logarithmOf(const Graph& graph, NodeId id, const std::map<NodeId, Affine>& logarithms) {
  const Graph::Node node = graph[id];
  if (node.op == Op::Exp) return affineOf(graph, node.a);
  Affine form;
  if (node.op == Op::Product || node.op == Op::Quotient) {
    form = logarithms.at(node.a);
    addMultiple(form, node.op == Op::Product ? 1 : -1, logarithms.at(node.b));
  } else if (node.op == Op::IntegerPower || node.op == Op::RealPower) {
    addMultiple(form, *graph.rational(node.b), logarithms.at(node.a));
  } else if (node.op == Op::Sqrt || node.op == Op::Abs) {
    addMultiple(form, node.op == Op::Sqrt ? Rational(1, 2) : Rational(1), logarithms.at(node.a));
  } else {
    return std::nullopt;
  }
  return form;
}

// Each monomial is a column. Its rows hold at every point at which the formula is defined.
class MonomialProgram {
 public:
  MonomialProgram(const RangedFormula& known, const Box& box) : known_(known), graph_(known.formula.graph) {
    program.addColumn(known.rangeOf(known.formula.root));
    for (std::uint32_t i = 0; i < box.size(); ++i) columns_[{{graph_.variable(i), 1}}] = program.addColumn(box[i]);
    if (std::optional<Affine> objective = formOf(known.formula.root)) {
      addTerm(*objective, 0, -1);
      program.addRow(std::move(*objective), 0.0);
    }
    for (const NodeId id : graph_.cone(known.formula.root)) {
      const Graph::Node node = graph_[id];
      if (const auto slack = constrains(node.op) ? formOf(node.a) : std::nullopt)
        program.addRow(*slack, between(0, node.op == Op::IsZero ? 0 : kInfinity));
    }
    while (!pending_.empty() && program.columns.size() < tuning::kMostLiftedNodes) {
      const Factors monomial = std::move(pending_.back());
      pending_.pop_back();
      relate(monomial);
    }
  }

  // Its first column is the objective, and the variables follow.
  LiftedProgram program;

 private:
  [[nodiscard]] Interval rangeOf(const Factors& monomial) const {
    Interval range(1.0);
    for (const auto& [atom, exponent] : monomial) {
      const Interval power = enclosure::integerPower(known_.rangeOf(atom), exponent);
      range *= isEmpty(power) ? wholeLine() : power;
    }
    return range;
  }

  Affine columnOf(const Factors& monomial) {
    if (monomial.empty()) return {{kUnit, 1}};
    const auto [entry, is_new] = columns_.try_emplace(monomial);
    if (is_new) {
      entry->second = program.addColumn(rangeOf(monomial));
      pending_.push_back(monomial);
    }
    return entry->second;
  }

  std::optional<Affine> formOf(NodeId node) {
    const std::optional<Expansion> expansion = algebra_.expand(node, Algebra::Depth::PowersOfSums);
    if (!expansion) return std::nullopt;
    Affine form;
    for (const auto& [monomial, coefficient] : *expansion) addMultiple(form, coefficient, columnOf(monomial));
    return form;
  }

  void relate(const Factors& monomial) {
    const auto [atom, exponent] = *monomial.begin();
    const Graph::Node node = graph_[atom];
    if (monomial.size() > 1) {
      addMcCormick(monomial, {{atom, exponent}}, {std::next(monomial.begin()), monomial.end()});
    } else if (exponent != 1) {
      addTangents(columnOf(monomial), {Op::IntegerPower, exponent, {}}, atom);
    } else if (isUnary(node.op)) {
      addTangents(columnOf(monomial), functionOf(graph_, atom), node.a);
      if (node.op == Op::Log) addAsymptotes(columnOf(monomial), node.a);
    }
  }

  // If no term of a sum is negative, its logarithm is at least that of each term c exp(u), which is ln(c) + u.
  void addAsymptotes(const Affine& logarithm, NodeId operand) {
    const Combination sum = graph_.flatten(operand);
    const auto is_positive = [&](const auto& term) { return term.coefficient > 0 && graph_[term.node].op == Op::Exp; };
    if (sum.constant < 0 || !std::ranges::all_of(sum.terms, is_positive)) return;
    for (const auto& [node, coefficient] : sum.terms) {
      const std::optional<Affine> exponent = formOf(graph_[node].a);
      if (!exponent) continue;
      Affine form = logarithm;
      addMultiple(form, -1, *exponent);
      program.addRow(std::move(form), between(std::floor(enclosure::log(enclose(coefficient)).lower()), kInfinity));
    }
  }

  // (u - an end) (v - an end) has a known sign.
  void addMcCormick(const Factors& product, const Factors& u, const Factors& v) {
    for (const int u_side : {-1, 1}) {
      for (const int v_side : {-1, 1}) {
        const double u_end = u_side > 0 ? rangeOf(u).upper() : rangeOf(u).lower();
        const double v_end = v_side > 0 ? rangeOf(v).upper() : rangeOf(v).lower();
        if (!(std::abs(u_end) < tuning::kReach && std::abs(v_end) < tuning::kReach)) continue;
        const Rational a = shortBeyond(u_end, u_side);
        const Rational b = shortBeyond(v_end, v_side);
        Affine form = columnOf(product);
        addMultiple(form, -b, columnOf(u));
        addMultiple(form, -a, columnOf(v));
        addTerm(form, kUnit, a * b);
        program.addRow(std::move(form), static_cast<double>(u_side * v_side) * between(0, kInfinity));
      }
    }
  }

  // Let f be convex on the range, and s lie between its slopes at the ends of `near`. Then f(u) - s u falls before
  // `near` and rises after it, so it is least there.
  void addTangents(const Affine& value, const Unary& f, NodeId operand) {
    Interval range = known_.rangeOf(operand);
    const bool has_edge_at_zero = range.lower() >= 0 && f.isDefinedOn(between(kUnderflow, kInfinity));
    if (isEmpty(f.value(range)) || (f.regularityOn(range) == Regularity::Pole && (jumps(f.op) || !has_edge_at_zero)) ||
        !(has_edge_at_zero || f.isDefinedOn(range))) {
      return;
    }
    const Interval curvature = f.curvature(range, f.value(range));
    const int sign = curvature.lower() >= 0 ? 1 : curvature.upper() <= 0 ? -1 : 0;
    const std::optional<Affine> argument = sign != 0 && !isEmpty(curvature) ? formOf(operand) : std::nullopt;
    for (std::size_t k = 0; argument && k < 2 * tuning::kTangentPlaces.size(); ++k) {
      const double distance = (k % 2 == 0 ? 1 : -1) * tuning::kTangentPlaces[k / 2];
      const Interval near = clampTo(range, 0) + distance * between(0.875, 1);
      if (!contains(range, near) || !f.isDefinedOn(near)) continue;
      const auto slope_at = [&](double u) { return static_cast<double>(sign) * f.slope(u, f.value(u)); };
      const Interval slopes = between(slope_at(near.lower()).upper(), slope_at(near.upper()).lower());
      if (isEmpty(slopes) || !(magnitude(slopes) < tuning::kReach && magnitude(slopes) > 1 / tuning::kReach)) continue;
      const Rational slope = simplestBetween(slopes.lower(), slopes.upper());
      const double least = (static_cast<double>(sign) * f.value(near) - enclose(slope) * near).lower();
      if (!std::isfinite(least)) continue;
      Affine form;
      addMultiple(form, sign, value);
      addMultiple(form, -slope, *argument);
      program.addRow(std::move(form), between(std::floor(least), kInfinity));
    }
  }

  const RangedFormula& known_;
  Graph graph_;
  Algebra algebra_{graph_, tuning::kMostMonomialProducts};
  std::map<Factors, Affine> columns_;
  std::vector<Factors> pending_;  // the columns that are not yet tied to others
};

bool narrowSide(Interval& side, const Interval& allowed) {
  side = meet(side, allowed);
  return !isEmpty(side);
}

}  // namespace

Interval RangedFormula::rangeOf(NodeId node) const {
  if (node >= slots.size()) return wholeLine();
  if (slots[node]) return ranges[*slots[node]];
  return formula.graph.hasVariables(node) ? wholeLine() : valueAt(formula.graph, node, {}).value_or(wholeLine());
}

// A factor that is zero has no logarithm. But it is in no divisor, and no product that has it is kept away from zero.
// So a low enough number in its column meets all rows, and leaves the other columns as they are.
bool boundByLogarithms(const RangedFormula& known, Box& box, std::uint64_t& budget, Watchdog& watchdog) {
  const Graph& graph = known.formula.graph;
  LiftedProgram program{{}, box};
  for (const Interval& side : box) program.addColumn(logarithmOfSize(side));
  std::map<NodeId, Affine> logarithms;
  bool has_floor = false;
  for (const NodeId id : graph.cone(known.formula.root)) {
    const Interval range = logarithmOfSize(known.rangeOf(id));
    if (graph[id].op == Op::Variable) {
      logarithms[id] = {{static_cast<std::uint32_t>(box.size() + graph[id].a), 1}};
    } else if (std::optional<Affine> form = logarithmOf(graph, id, logarithms)) {
      program.addRow(logarithms[id] = std::move(*form), range);
      has_floor = has_floor || (isBinary(graph[id].op) && !contains(range, -kLargest));
    } else {
      logarithms[id] = program.addColumn(range);
    }
  }
  // A product bounds its factors only if it, or another one, stays away from zero.
  if (!has_floor) return true;
  if (!boundByPrograms(program.rows, program.columns, 2 * box.size(), budget, watchdog)) return false;
  for (std::size_t i = 0; i < box.size(); ++i) {
    const double size = enclosure::exp(program.columns[box.size() + i]).upper();
    if (!narrowSide(box[i], program.columns[i]) || !narrowSide(box[i], between(-size, size))) return false;
  }
  return true;
}

bool boundByMonomials(const RangedFormula& known, std::span<const LinearConstraint> rows, Box& box, double& lower,
                      std::uint64_t& budget, Watchdog& watchdog) {
  LiftedProgram program = MonomialProgram(known, box).program;
  for (LinearConstraint row : rows) {
    for (LinearConstraint::Term& term : row.terms) ++term.variable;
    program.rows.push_back(std::move(row));
  }
  program.columns[0] = between(-kInfinity, program.columns[0].upper());
  if (!boundByPrograms(program.rows, program.columns, 1 + box.size(), budget, watchdog)) return false;
  lower = std::max(lower, program.columns[0].lower());
  std::copy_n(program.columns.begin() + 1, box.size(), box.begin());
  return true;
}

}  // namespace polybb

#include "presolve/reformulation.hpp"

#include <algorithm>
#include <map>
#include <numbers>
#include <utility>

#include "numeric/rational_sum.hpp"
#include "presolve/algebra/fractions.hpp"
#include "presolve/hidden_squares.hpp"
#include "presolve/signomials.hpp"
#include "tuning/search.hpp"

namespace polybb {
namespace {

class Reformulation {
 public:
  Reformulation(const Box& box, Passes& passes) : box_(box), passes_(passes) {}

  Formula run(const Formula& source, Watchdog& watchdog) && {
    const NodeId root = graph_.rewrite(source.graph, source.root, {}, [&](NodeId node, NodeId a, NodeId b) {
      watchdog.poll(2000);
      return build(source.graph, node, a, b);
    });
    Combination total = graph_.flatten(root);
    for (auto& term : total.terms) {
      if (graph_[term.node].op != Op::Product) continue;
      term.node = passes_.run(Pass::LongProducts, [&] { return throughLogarithms(term.node); }).value_or(term.node);
    }
    passes_.run(Pass::CollectedLogarithms, [&] { return collectLogarithms(total); });
    passes_.run(Pass::HiddenSquares, [&] { return completeSquares(total, graph_); });
    passes_.run(Pass::ProductsOfForms, [&] { return productsToSquares(total); });
    passes_.run(Pass::MergedSquares, [&] { return mergeSquares(total); });
    const NodeId result = graph_.sum(total);
    return {std::move(graph_), result};
  }

 private:
  // factor * form + constant
  struct Factored {
    Rational factor;
    NodeId form;
    Rational constant;
  };

  NodeId build(const Graph& source, NodeId node, NodeId a, NodeId b) {
    const Op op = source[node].op;
    a = operand(a);
    b = operand(b);
    std::optional<NodeId> built;
    const auto attempt = [&](Op wanted, Pass pass, const auto& rewrite) {
      if (op == wanted && !built) built = passes_.run(pass, rewrite);
    };
    attempt(Op::Log, Pass::SplitLogarithms, [&] { return splitLogarithm(a); });
    attempt(Op::Product, Pass::Waves, [&] { return productToSum(a, b); });
    attempt(Op::Product, Pass::Exponentials, [&] { return joinExponentials(a, b); });
    attempt(Op::Product, Pass::Ramps, [&] { return stepTimesItsArgument(a, b); });
    attempt(Op::Quotient, Pass::CancelledFactors, [&] { return cancelFactor(a, b); });
    attempt(Op::Step, Pass::Thresholds, [&] { return stepAtThreshold(a); });
    return built ? *built : graph_.rebuild(source, node, a, b);
  }

  // The other passes rely on this one, so it is always on. Terms are only regrouped.
  NodeId operand(NodeId id) {
    if (graph_[id].op != Op::Sum) return id;
    const auto [entry, is_new] = operands_.try_emplace(id);
    if (!is_new) return entry->second;
    Combination flat = graph_.flatten(id);
    const auto leading = std::ranges::find_if(flat.terms, [](const auto& term) { return term.coefficient != 0; });
    if (flat.terms.size() < 2 || leading == flat.terms.end()) return entry->second = graph_.sum(flat);
    passes_.note(Pass::SharedForms, 1);
    const Rational factor = leading->coefficient;
    const Rational constant = std::exchange(flat.constant, 0);
    if (factor != 1) {
      for (auto& term : flat.terms) term.coefficient /= factor;
    }
    return entry->second = graph_.sum({constant, {{graph_.sum(flat), factor}}});
  }

  // Of a result of operand().
  [[nodiscard]] Factored factored(NodeId id) const {
    if (graph_[id].op == Op::Sum && graph_[id].b == 2) {
      const Combination parts = graph_.termsOf(id);
      return {parts.terms[0].coefficient, parts.terms[0].node, parts.constant};
    }
    return {1, id, 0};
  }

  [[nodiscard]] bool isLinear(const Combination& combination) const {
    return std::ranges::all_of(combination.terms,
                               [&](const auto& term) { return graph_[term.node].op == Op::Variable; });
  }

  [[nodiscard]] bool isNeverNegative(NodeId id) const {
    if (graph_[id].op == Op::Exp) return true;
    const Combination combination = graph_.flatten(id);
    if (!isLinear(combination)) return false;
    Interval range = enclose(combination.constant);
    for (const auto& term : combination.terms) range += enclose(term.coefficient) * box_[graph_[term.node].a];
    return range.lower() >= 0;
  }

  // Where b >= 0, the logarithms of a * b and a / b are defined just when those of a and b are. So is that of 1 / a.
  std::optional<NodeId> splitLogarithm(NodeId argument) {
    const Factored scaled = factored(argument);
    if (scaled.constant != 0 || scaled.factor <= 0) return std::nullopt;
    Combination logarithms;
    for (std::vector<std::pair<NodeId, int>> pending{{scaled.form, 1}}; !pending.empty();) {
      const auto [id, sign] = pending.back();
      pending.pop_back();
      const Graph::Node node = graph_[id];
      const bool splits =
          (node.op == Op::Product || node.op == Op::Quotient) && (isNeverNegative(node.a) || isNeverNegative(node.b));
      if (splits && logarithms.terms.size() + pending.size() < tuning::kMostFactors) {
        pending.insert(pending.end(), {{node.a, sign}, {node.b, node.op == Op::Product ? sign : -sign}});
      } else if (node.op == Op::IntegerPower && *graph_.rational(node.b) == -1) {
        pending.emplace_back(node.a, -sign);
      } else {
        logarithms.terms.push_back({graph_.unary(Op::Log, id), sign});
      }
    }
    if (logarithms.terms.size() < 2 && logarithms.terms[0].coefficient > 0) return std::nullopt;
    logarithms.terms.push_back({graph_.unary(Op::Log, graph_.constant(scaled.factor)), 1});
    return graph_.sum(logarithms);
  }

  // A long product of powers of quantities that are never negative is the exponential of a concave sum. A chain of
  // products would lose at every link, and a polynomial has too many terms for it. Both forms are defined wherever
  // the factors are: a zero factor makes LogOfBase, and so the sum, minus infinity, whose exponential is zero. A
  // negative exponent needs a variable that is positive on the whole box.
  std::optional<NodeId> throughLogarithms(NodeId product) {
    Combination logarithms;
    bool has_root = false;
    std::vector<NodeId> pending{product};
    while (!pending.empty() && pending.size() + logarithms.terms.size() < tuning::kMostFactors) {
      const NodeId id = pending.back();
      const Graph::Node node = graph_[id];
      pending.pop_back();
      if (node.op == Op::Product) {
        pending.insert(pending.end(), {node.a, node.b});
      } else if (node.op == Op::RealPower || node.op == Op::IntegerPower || node.op == Op::Sqrt) {
        logarithms.terms.push_back({node.a, node.op == Op::Sqrt ? Rational(1, 2) : *graph_.rational(node.b)});
        has_root = has_root || node.op != Op::IntegerPower;
      } else {
        logarithms.terms.push_back({id, 1});
      }
    }
    const auto is_suitable = [&](const auto& term) {
      const Graph::Node base = graph_[term.node];
      return term.coefficient > 0 ? isNeverNegative(term.node) : base.op == Op::Variable && box_[base.a].lower() > 0;
    };
    if (!pending.empty() ||
        logarithms.terms.size() < (has_root ? tuning::kFactorsOfLongProductWithRoot : tuning::kFactorsOfLongProduct) ||
        !std::ranges::all_of(logarithms.terms, is_suitable)) {
      return std::nullopt;
    }
    for (auto& term : logarithms.terms) term.node = graph_.unary(Op::LogOfBase, term.node);
    return graph_.unary(Op::Exp, graph_.sum(logarithms));
  }

  // u / u is 1 where 1 / u is defined, and that stays with the factor 0.
  std::optional<NodeId> cancelFactor(NodeId a, NodeId b) {
    const Factored above = factored(a);
    const Factored below = factored(b);
    if (above.form != below.form || below.factor == 0 || above.constant * below.factor != below.constant * above.factor)
      return std::nullopt;
    return graph_.sum({above.factor / below.factor, {{graph_.power(b, graph_.constant(-1)), 0}}});
  }

  // A positive factor does not change a step. So all steps at one threshold share a quantity, or its negative, and
  // cannot be taken for 1 on both sides of it.
  std::optional<NodeId> stepAtThreshold(NodeId argument) {
    const Factored parts = factored(argument);
    if (parts.factor == 0) return std::nullopt;
    const NodeId shifted = graph_.sum({parts.constant / parts.factor, {{parts.form, 1}}});
    return graph_.unary(Op::Step, graph_.scale(sgn(parts.factor), shifted));
  }

  // step(u) * (p u + q) = p max(u, 0) + q step(u), as in a fixed charge. All of it is defined where u is.
  std::optional<NodeId> stepTimesItsArgument(NodeId a, NodeId b) {
    for (const auto& [gate, other] : {std::pair(factored(a), b), std::pair(factored(b), a)}) {
      if (graph_[gate.form].op != Op::Step) continue;
      const NodeId u = graph_[gate.form].a;
      const Factored inside = factored(operand(u));
      const Factored outside = factored(other);
      if (inside.form != outside.form || inside.factor == 0) continue;
      const Rational p = outside.factor / inside.factor;
      const NodeId ramp = isNeverNegative(u) ? u : graph_.binary(Op::Max, u, graph_.constant(0));
      return graph_.sum({0,
                         {{ramp, gate.factor * p},
                          {gate.form, gate.factor * (outside.constant - p * inside.constant)},
                          {other, gate.constant}}});
    }
    return std::nullopt;
  }

  // The u for which the node is exp(u).
  std::optional<NodeId> exponentOf(NodeId id) {
    const Graph::Node node = graph_[id];
    if (node.op == Op::Exp) return node.a;
    const Rational* base = node.op == Op::Power ? graph_.rational(node.a) : nullptr;
    if (base == nullptr || *base <= 0) return std::nullopt;
    return graph_.multiply(graph_.unary(Op::Log, node.a), node.b);
  }

  // exp(u) exp(v) = exp(u + v), which is convex if u and v are linear. Both forms are defined where u and v are.
  std::optional<NodeId> joinExponentials(NodeId a, NodeId b) {
    const Factored left = factored(a);
    const Factored right = factored(b);
    const auto first = left.constant == 0 && right.constant == 0 ? exponentOf(left.form) : std::nullopt;
    const auto second = first ? exponentOf(right.form) : std::nullopt;
    if (!first || !second || graph_.flatten(*first).terms.size() > tuning::kMostFactors) return std::nullopt;
    return graph_.scale(left.factor * right.factor, graph_.unary(Op::Exp, operand(graph_.add(*first, *second))));
  }

  // A product of two waves along linear forms is the sum of two, and each of those can be bounded exactly. Both forms
  // are defined everywhere.
  std::optional<NodeId> productToSum(NodeId a, NodeId b) {
    const Factored left = factored(a);
    const Factored right = factored(b);
    const auto is_wave = [&](const Factored& side) {
      const Graph::Node node = graph_[side.form];
      return side.constant == 0 && (node.op == Op::Sin || node.op == Op::Cos) && isLinear(graph_.flatten(node.a));
    };
    if (!is_wave(left) || !is_wave(right)) return std::nullopt;
    Graph::Node first = graph_[left.form];
    Graph::Node second = graph_[right.form];
    if (first.op == Op::Cos) std::swap(first, second);
    const Op wave = first.op == second.op ? Op::Cos : Op::Sin;
    const Rational half = left.factor * right.factor / 2;
    return graph_.sum(
        {0,
         {{graph_.unary(wave, operand(graph_.add(first.a, second.a))), second.op == Op::Sin ? -half : half},
          {graph_.unary(wave, operand(graph_.subtract(first.a, second.a))), half}}});
  }

  // If `term` is linear * (a sum with logarithms), adds its parts to `multipliers` and `rest`.
  bool distribute(const Combination::Term& term, std::map<NodeId, Combination>& multipliers, Combination& rest) {
    const Graph::Node node = graph_[term.node];
    if (node.op == Op::XLogX) {
      multipliers[graph_.unary(Op::Log, node.a)].terms.push_back({node.a, term.coefficient});
      return true;
    }
    if (node.op != Op::Product) return false;
    for (const auto& [linear, other] : {std::pair(node.a, node.b), std::pair(node.b, node.a)}) {
      if (graph_[other].op != Op::Log && graph_[other].op != Op::Sum) continue;
      Combination sum = graph_.flatten(other);
      const auto is_logarithm = [&](const auto& part) { return graph_[part.node].op == Op::Log; };
      if (std::ranges::none_of(sum.terms, is_logarithm) || !isLinear(graph_.flatten(linear))) continue;
      for (const auto& part : sum.terms) {
        if (is_logarithm(part)) multipliers[part.node].terms.push_back({linear, term.coefficient * part.coefficient});
      }
      std::erase_if(sum.terms, is_logarithm);
      rest.terms.push_back({graph_.multiply(linear, operand(graph_.sum(sum))), term.coefficient});
      return true;
    }
    return false;
  }

  // Every logarithm stays, if only with the factor 0 or inside u * ln(u), so the domain does too.
  bool collectLogarithms(Combination& total) {
    Combination rest{total.constant, {}};
    std::map<NodeId, Combination> multipliers;
    for (const auto& term : total.terms) {
      if (!distribute(term, multipliers, rest)) rest.terms.push_back(term);
    }
    if (multipliers.empty()) return false;
    for (const auto& [logarithm, parts] : multipliers) {
      const NodeId multiplier = operand(graph_.sum(parts));
      const Graph::Node node = graph_[logarithm];
      const Factored outside = factored(multiplier);
      const Factored inside = factored(node.op == Op::Log ? node.a : logarithm);
      if (node.op == Op::Log && outside.form == inside.form && inside.factor != 0) {
        const Rational ratio = outside.factor / inside.factor;
        rest.terms.push_back({graph_.unary(Op::XLogX, node.a), ratio});
        if (const Rational excess = outside.constant - ratio * inside.constant; excess != 0) {
          rest.terms.push_back({logarithm, excess});
        }
      } else if (parts.terms.size() == 1) {  // as it was written, the factor may also be one inside the logarithm
        rest.terms.push_back({graph_.multiply(parts.terms[0].node, logarithm), parts.terms[0].coefficient});
      } else {
        rest.terms.push_back({graph_.multiply(multiplier, logarithm), 1});
      }
    }
    total = graph_.flatten(graph_.sum(rest));
    return true;
  }

  // About half the width of a long linear form on the box; zero for any other node.
  [[nodiscard]] double reachOfLongForm(NodeId id) const {
    if (graph_[id].op != Op::Sum) return 0;
    const Combination form = graph_.flatten(id);
    if (form.terms.size() < tuning::kTermsOfLongForm || !isLinear(form)) return 0;
    double reach = 0;
    for (const auto& term : form.terms)
      reach += std::abs(term.coefficient.get_d()) * widthOf(box_[graph_[term.node].a]);
    return reach > tuning::kSmall && reach < tuning::kLarge ? reach : 0;
  }

  // 4 t a b = (a + t b)^2 - (a - t b)^2, which is nonconvex along one form, and not two. Both sides are defined
  // everywhere.
  bool productsToSquares(Combination& total) {
    std::vector<std::pair<std::size_t, int>> found;  // the term, and the binary exponent of t
    for (std::size_t k = 0; k < total.terms.size() && box_.size() >= tuning::kLeastSeparableVariables; ++k) {
      const Graph::Node node = graph_[total.terms[k].node];
      const double first = node.op == Op::Product ? reachOfLongForm(node.a) : 0;
      const double second = first > 0 ? reachOfLongForm(node.b) : 0;
      if (second > 0) found.emplace_back(k, std::ilogb(first / second * std::numbers::sqrt2));
      if (found.size() > tuning::kMostProductsForObbt) return false;
    }
    for (const auto& [k, exponent] : found) {
      const Graph::Node node = graph_[total.terms[k].node];
      const Rational t = std::ldexp(1.0, exponent);
      const Rational quarter = total.terms[k].coefficient / (4 * t);
      const auto square_of = [&](const Rational& factor) {
        return graph_.power(operand(graph_.sum({0, {{node.a, 1}, {node.b, factor}}})), graph_.constant(2));
      };
      total.terms[k] = {square_of(t), quarter};
      total.terms.push_back({square_of(-t), -quarter});
    }
    if (!found.empty()) total = graph_.flatten(graph_.sum(total));
    return !found.empty();
  }

  // Repeated measurements in a least-squares fit become one square. Their form stays in it, and with that its domain.
  bool mergeSquares(Combination& total) {
    std::map<NodeId, std::vector<const Combination::Term*>> squares;
    Combination result;
    RationalSum constant(total.constant);
    for (const auto& term : total.terms) {
      const Graph::Node node = graph_[term.node];
      if (node.op == Op::IntegerPower && *graph_.rational(node.b) == 2) {
        squares[factored(node.a).form].push_back(&term);
      } else {
        result.terms.push_back(term);
      }
    }
    for (const auto& [form, terms] : squares) {
      RationalSum quadratic_parts;
      RationalSum half_linear_parts;
      RationalSum constant_parts;
      for (const auto* term : terms.size() > 1 ? std::span(terms) : std::span(terms).first(0)) {
        const Factored base = factored(graph_[term->node].a);
        quadratic_parts += term->coefficient * base.factor * base.factor;
        half_linear_parts += term->coefficient * base.factor * base.constant;
        constant_parts += term->coefficient * base.constant * base.constant;
      }
      const Rational quadratic = std::move(quadratic_parts).total();
      if (quadratic == 0) {
        for (const auto* term : terms) result.terms.push_back(*term);
        continue;
      }
      const Rational half_linear = std::move(half_linear_parts).total();
      const Rational shift = half_linear / quadratic;
      result.terms.push_back({graph_.power(graph_.sum({shift, {{form, 1}}}), graph_.constant(2)), quadratic});
      constant += std::move(constant_parts).total() - half_linear * shift;
    }
    result.constant = std::move(constant).total();
    std::swap(total, result);
    return total.terms.size() < result.terms.size();
  }

  const Box& box_;
  Passes& passes_;
  Graph graph_;
  std::unordered_map<NodeId, NodeId> operands_;
};

}  // namespace

Formula reformulate(const Model& model, const Box& box, Passes& passes, Watchdog& watchdog) {
  std::optional<Formula> restated = restateSignomials(model, box, passes);
  const auto apply = [&](Pass pass, const auto& rewrite) {
    if (auto next = passes.run(pass, [&] { return rewrite(restated ? *restated : model.guarded, box); }))
      restated = std::move(next);
  };
  apply(Pass::CollectedFractions, collectFractions);
  apply(Pass::VanishingFactors, groupVanishingFactors);
  return Reformulation(box, passes).run(restated ? *restated : model.guarded, watchdog);
}

}  // namespace polybb

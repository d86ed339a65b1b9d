#include "presolve/signomials.hpp"

#include <algorithm>
#include <map>

#include "presolve/guards.hpp"
#include "tuning/constraints.hpp"

namespace polybb {
namespace {

// The exponent of each variable; none is zero.
using Powers = std::map<std::uint32_t, Rational>;

Powers timesPower(Powers product, const Powers& factor, const Rational& exponent) {
  for (const auto& [variable, own] : factor) {
    if ((product[variable] += own * exponent) == 0) product.erase(variable);
  }
  return product;
}

bool isAtMostQuadratic(const Powers& powers) {
  Rational degree;
  for (const auto& entry : powers) degree += entry.second > 0 && entry.second.get_den() == 1 ? entry.second : 3;
  return degree <= 2;
}

class Signomials {
 public:
  Signomials(const Model& model, const Box& box) : model_(model), formula_(model.guarded), graph_(formula_.graph) {
    for (const NodeId id : graph_.cone(formula_.root)) {
      if (auto powers = powersOf(id, box); powers && powers->size() <= tuning::kMostFactorsOfSignomial)
        monomials_[id] = std::move(*powers);
    }
  }

  std::optional<Formula> run(Passes& passes) && {
    std::vector<Combination> sums{graph_.flatten(model_.objective)};
    bool has_changed = false;
    for (const NonlinearConstraint& constraint : model_.constraints) {
      Combination& slack = sums.emplace_back(graph_.flatten(constraint.slack));
      has_changed = passes.run(Pass::Denominators, [&] { return clearDenominators(slack); }) || has_changed;
    }
    if (!passes.run(Pass::Signomials, [&] { return takeLogarithms(sums); }) && !has_changed) return std::nullopt;
    std::vector<NonlinearConstraint> constraints = model_.constraints;
    for (std::size_t k = 0; k < constraints.size(); ++k) constraints[k].slack = graph_.sum(sums[k + 1]);
    formula_.root = addGuards(graph_, graph_.sum(sums[0]), constraints);
    return std::move(formula_);
  }

 private:
  [[nodiscard]] const Powers* find(NodeId id) const {
    const auto found = monomials_.find(id);
    return found == monomials_.end() ? nullptr : &found->second;
  }

  // Such a node is defined and positive on the box.
  [[nodiscard]] std::optional<Powers> powersOf(NodeId id, const Box& box) const {
    const Graph::Node node = graph_[id];
    if (node.op == Op::Variable) return box[node.a].lower() > 0 ? std::optional(Powers{{node.a, 1}}) : std::nullopt;
    if (node.op == Op::Exp) return powersOfExponential(graph_.flatten(node.a));
    const Powers* first = isUnary(node.op) || isBinary(node.op) ? find(node.a) : nullptr;
    if (first == nullptr) return std::nullopt;
    if (node.op == Op::Sqrt) return timesPower({}, *first, Rational(1, 2));
    if (node.op == Op::IntegerPower || node.op == Op::RealPower)
      return timesPower({}, *first, *graph_.rational(node.b));
    const Powers* second = node.op == Op::Product || node.op == Op::Quotient ? find(node.b) : nullptr;
    return second != nullptr ? std::optional(timesPower(*first, *second, node.op == Op::Product ? 1 : -1))
                             : std::nullopt;
  }

  [[nodiscard]] std::optional<Powers> powersOfExponential(const Combination& exponent) const {
    if (exponent.constant != 0) return std::nullopt;
    Powers powers;
    for (const auto& [id, coefficient] : exponent.terms) {
      const Powers* base = graph_[id].op == Op::Log ? find(graph_[id].a) : nullptr;
      if (base == nullptr) return std::nullopt;
      powers = timesPower(std::move(powers), *base, coefficient);
    }
    return powers;
  }

  // Whether some monomial in several variables has an exponent that is negative or no integer.
  [[nodiscard]] bool isHard(const Combination& sum) const {
    return std::ranges::any_of(sum.terms, [&](const Combination::Term& term) {
      const Powers* powers = find(term.node);
      return powers != nullptr && powers->size() > 1 && std::ranges::any_of(*powers, [](const auto& entry) {
               return entry.second < 0 || entry.second.get_den() != 1;
             });
    });
  }

  NodeId productOf(const Powers& powers) {
    NodeId product = graph_.constant(1);
    for (const auto& [variable, exponent] : powers)
      product = graph_.multiply(product, graph_.power(graph_.variable(variable), graph_.constant(exponent)));
    monomials_[product] = powers;
    return product;
  }

  // A positive factor changes no sign.
  bool clearDenominators(Combination& body) {
    if (!isHard(body)) return false;
    Powers factor;
    for (const Combination::Term& term : body.terms) {
      const Powers* powers = find(term.node);
      if (powers == nullptr) return false;
      for (const auto& [variable, exponent] : *powers) {
        if (exponent < 0) factor[variable] = std::max<Rational>(factor[variable], -exponent);
      }
    }
    std::vector<Powers> products;
    for (const Combination::Term& term : body.terms) products.push_back(timesPower(factor, *find(term.node), 1));
    if (body.constant != 0) products.push_back(factor);
    if (!std::ranges::all_of(products, isAtMostQuadratic)) return false;
    if (body.constant != 0) body.terms.push_back({0, std::exchange(body.constant, 0)});
    for (std::size_t k = 0; k < products.size(); ++k) body.terms[k].node = productOf(products[k]);
    return true;
  }

  bool takeLogarithms(std::vector<Combination>& sums) {
    if (std::ranges::none_of(sums, [&](const Combination& sum) { return isHard(sum); })) return false;
    for (Combination& sum : sums) takeLogarithms(sum);
    return true;
  }

  void takeLogarithms(Combination& sum) {
    for (Combination::Term& term : sum.terms) {
      const Powers* powers = find(term.node);
      if (powers == nullptr || graph_[term.node].op == Op::Variable) continue;
      Combination exponent;
      for (const auto& [variable, power] : *powers)
        exponent.terms.push_back({graph_.unary(Op::Log, graph_.variable(variable)), power});
      term.node = graph_.unary(Op::Exp, graph_.sum(exponent));
    }
  }

  const Model& model_;
  Formula formula_;
  Graph& graph_;
  std::map<NodeId, Powers> monomials_;
};

}  // namespace

std::optional<Formula> restateSignomials(const Model& model, const Box& box, Passes& passes) {
  return model.constraints.empty() ? std::nullopt : Signomials(model, box).run(passes);
}

}  // namespace polybb

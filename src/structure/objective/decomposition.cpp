#include "structure/objective/decomposition.hpp"

#include "presolve/centred_forms.hpp"
#include "presolve/definitions.hpp"
#include "presolve/reformulation.hpp"
#include "structure/objective/exact_limits.hpp"
#include "tuning/constraints.hpp"

namespace polybb {
namespace {

using Terms = std::vector<Tape::Term>;

class Decomposer {
 public:
  Decomposer(Tape source, std::map<std::uint32_t, Interval> limits, Techniques techniques, Watchdog& watchdog)
      : source_(std::move(source)),
        limits_(std::move(limits)),
        techniques_(techniques),
        watchdog_(watchdog),
        anchors_(source_.steps.size()),
        depths_(anchors_.size()) {}

  Decomposition run() && {
    findAnchors();
    const auto root = static_cast<std::uint32_t>(source_.steps.size() - 1);
    const Tape::Step& last = source_.steps[root];
    Terms terms{{Interval(1.0), root}};
    if (last.op == Op::Sum) terms.assign(source_.termsOf(last).begin(), source_.termsOf(last).end());
    result_.polynomial = Polynomial(takeMonomials(terms), source_.variable_count, watchdog_);

    result_.tape.variable_count = source_.variable_count;
    copies_.resize(source_.steps.size());
    for (std::uint32_t i = 0; i < source_.variable_count; ++i) copies_[i] = result_.tape.append({Op::Variable, i});
    const std::vector<bool> needed = findNeeded(terms);
    for (auto slot = static_cast<std::uint32_t>(source_.variable_count); slot <= root; ++slot) {
      watchdog_.poll();
      if (needed[slot]) copies_[slot] = copyStep(slot);
    }
    copySum(last.op == Op::Sum ? source_.constantOf(last) : Interval(0.0), terms);

    for (const Tape::Step& step : result_.tape.steps) {
      const bool scales = step.op == Op::Sum && result_.tape.termsOf(step).size() == 1;
      result_.unscaled.push_back(scales ? result_.unscaled[result_.tape.termsOf(step)[0].slot]
                                        : static_cast<std::uint32_t>(result_.unscaled.size()));
    }

    findOperandsOfNonlinearSteps();
    describeSingularities(needed);
    return std::move(result_);
  }

 private:
  void describeSingularities(const std::vector<bool>& is_copied) {
    result_.limits.assign(result_.slotCount(), wholeLine());
    for (const auto& [slot, range] : limits_) {
      if (is_copied[slot]) result_.limits[copies_[slot]] = range;
    }
    for (const Tape::Step& step : result_.tape.steps) {
      if (step.op == Op::Curve && result_.curves[step.b].constrains())
        result_.constraints.push_back({step.a, result_.curves[step.b].is(Op::IsZero)});
    }
    bool may_be_unbounded = false;
    for (const Tape::Step& step : source_.steps) {
      const Regularity regularity = isUnary(step.op) ? source_.functions[step.b].regularityOn(wholeLine())
                                    : step.op == Op::Quotient || step.op == Op::Atan2 ? Regularity::Pole
                                                                                      : Regularity::Lipschitz;
      result_.may_be_singular = result_.may_be_singular || regularity != Regularity::Lipschitz;
      may_be_unbounded = may_be_unbounded || (regularity == Regularity::Pole && !jumps(step.op)) ||
                         step.op == Op::Exp || step.op == Op::Sinh || step.op == Op::Cosh;
    }
    if (!may_be_unbounded) return;
    for (std::size_t slot = 0; slot < is_copied.size(); ++slot) {
      const bool has_copy = is_copied[slot] || slot < source_.variable_count;
      result_.copies.push_back(has_copy ? std::optional(copies_[slot]) : std::nullopt);
    }
    result_.plain_tape = std::move(source_);
  }

  // A quotient is relaxed as a = quotient * b, so it is an operand itself. A value that jumps may be restricted.
  void findOperandsOfNonlinearSteps() {
    std::vector<std::uint8_t>& feeds = result_.feeds_nonlinear;
    feeds.resize(result_.slotCount());
    for (std::size_t slot = feeds.size(); slot-- > 0;) {
      const Tape::Step& step = result_.tape.steps[slot];
      const bool is_jump = step.op == Op::Curve && result_.curves[step.b].jumps();
      if (is_jump) result_.jump_slots.push_back(static_cast<std::uint32_t>(slot));
      if (step.op == Op::Quotient || step.op == Op::Atan2 || is_jump) feeds[slot] = 1;
      if (step.op != Op::Sum || feeds[slot] != 0) {
        result_.tape.forEachOperand(step, [&](std::uint32_t operand) { feeds[operand] = 1; });
      }
    }
  }

  // A slot's anchor is the earliest slot of which it is a function alone, and its depth counts the nonlinear steps
  // in between, up to two.
  void findAnchors() {
    for (std::uint32_t slot = 0; slot < anchors_.size(); ++slot) {
      const Tape::Step& step = source_.steps[slot];
      std::optional<std::uint32_t> anchor;
      int depth = step.op == Op::Sum ? 0 : 1;
      source_.forEachOperand(step, [&](std::uint32_t operand) {
        anchor = !anchor || *anchor == anchors_[operand] ? anchors_[operand] : slot;
        depth = std::min(2, depth + depths_[operand]);
      });
      const bool stands_alone = !techniques_.has(Technique::Curves) || isBetterAlone(step) || limits_.contains(slot);
      anchors_[slot] = stands_alone ? slot : anchor.value_or(slot);
      depths_[slot] = anchors_[slot] == slot ? 0 : depth;
    }
  }

  // Pieces would hide a jump, a constraint, and the convexity of a maximum and of the logarithm of a sum of
  // exponentials.
  [[nodiscard]] bool isBetterAlone(const Tape::Step& step) const {
    if (step.op == Op::Min || step.op == Op::Max || jumps(step.op) || constrains(step.op)) return true;
    // The monomials of a geometric program share the logarithms of their variables.
    if (step.op == Op::Log && has_constraints_ && step.a < source_.variable_count) return true;
    if (step.op != Op::Log || source_.steps[step.a].op != Op::Sum) return false;
    return std::ranges::all_of(source_.termsOf(source_.steps[step.a]),
                               [&](const Tape::Term& term) { return source_.steps[term.slot].op == Op::Exp; });
  }

  // Empty if the slot is no monomial that the polynomial admits.
  [[nodiscard]] Polynomial::Monomial monomialOf(std::uint32_t root) const {
    Polynomial::Monomial monomial;
    for (std::vector<std::uint32_t> pending{root}; !pending.empty();) {
      const Tape::Step& step = source_.steps[pending.back()];
      pending.pop_back();
      const int power = step.op == Op::IntegerPower ? source_.functions[step.b].power : 0;
      if (step.op == Op::Variable) {
        monomial.push_back(step.a);
      } else if (step.op == Op::Product) {
        pending.insert(pending.end(), {step.a, step.b});
      } else if (power > 0 && power <= static_cast<int>(tuning::kHighestDegree)) {
        pending.insert(pending.end(), power, step.a);
      } else {
        return {};
      }
      if (monomial.size() + pending.size() > tuning::kHighestDegree) return {};
    }
    std::ranges::sort(monomial);
    return Polynomial::admits(monomial) ? monomial : Polynomial::Monomial();
  }

  // In the tape, the objective's products share their columns with the constraints'. That is worth more than the
  // polynomial's expansion, unless it has many terms to cancel.
  static void leaveToLinearRelaxation(std::vector<Polynomial::Monomial>& monomials) {
    const auto count_above = [&](std::size_t degree) {
      return std::ranges::count_if(monomials, [&](const auto& monomial) { return monomial.size() > degree; });
    };
    if (count_above(1) > tuning::kMostMonomialsInTape || count_above(2) > tuning::kMostHighMonomialsInTape) return;
    for (Polynomial::Monomial& monomial : monomials) {
      if (monomial.size() > 1) monomial.clear();
    }
  }

  // The powers of one variable stay in the tape if they belong to a curve: one that has other terms too, or one of
  // a high degree that no mixed monomial cancels.
  std::map<Polynomial::Monomial, Interval> takeMonomials(Terms& terms) const {
    std::map<Polynomial::Monomial, Interval> taken;
    if (!techniques_.has(Technique::Polynomial)) return taken;
    std::vector<Polynomial::Monomial> monomials;
    std::vector<bool> has_curve(source_.variable_count);
    std::vector<bool> has_high_power(source_.variable_count);
    std::vector<bool> is_mixed(source_.variable_count);
    for (const Tape::Term& term : terms) {
      watchdog_.poll();
      const auto& monomial = monomials.emplace_back(monomialOf(term.slot));
      if (monomial.empty()) {
        const Op op = source_.steps[term.slot].op;
        const bool needs_pieces = depths_[term.slot] > 1 || op == Op::Sin || op == Op::Cos;
        if (needs_pieces && anchors_[term.slot] < source_.variable_count) has_curve[anchors_[term.slot]] = true;
      } else if (monomial.front() == monomial.back()) {
        if (monomial.size() > 2) has_high_power[monomial.front()] = true;
      } else {
        for (const std::uint32_t variable : monomial) is_mixed[variable] = true;
      }
    }
    if (has_constraints_) leaveToLinearRelaxation(monomials);
    Terms left;
    for (std::size_t k = 0; k < terms.size(); ++k) {
      const auto& monomial = monomials[k];
      const auto in_curve = [&](std::uint32_t i) { return has_curve[i] || (has_high_power[i] && !is_mixed[i]); };
      if (monomial.empty() || (monomial.front() == monomial.back() && in_curve(monomial.front()))) {
        left.push_back(terms[k]);
      } else {
        taken[monomial] += terms[k].coefficient;
      }
    }
    terms = std::move(left);
    return taken;
  }

  // Terms that are each convex or concave are fitted better one by one, at kinks and edges above all.
  [[nodiscard]] bool mayInflect(std::uint32_t slot) const {
    if (depths_[slot] != 1) return depths_[slot] > 1;
    while (source_.steps[slot].op == Op::Sum && source_.termsOf(source_.steps[slot]).size() == 1) {
      slot = source_.termsOf(source_.steps[slot])[0].slot;
    }
    return !isUnary(source_.steps[slot].op) || !Curve::neverInflects(source_.functions[source_.steps[slot].b]);
  }

  // Calls single(term) for the terms that stay apart, and group(anchor, terms) for those that make a curve.
  template <class Single, class Group>
  void forEachGroup(std::span<const Tape::Term> terms, Single single, Group group) const {
    Terms sorted(terms.begin(), terms.end());
    const auto anchor_of = [&](const Tape::Term& term) { return anchors_[term.slot]; };
    std::ranges::stable_sort(sorted, {}, anchor_of);
    for (auto first = sorted.begin(); first != sorted.end();) {
      auto last = first;
      int depth = 0;
      for (; last != sorted.end() && anchor_of(*last) == anchor_of(*first); ++last) depth += depths_[last->slot];
      if (depth > 1 && last - first > 1 &&
          std::any_of(first, last, [&](const auto& term) { return mayInflect(term.slot); })) {
        group(anchor_of(*first), Terms(first, last));
      } else {
        std::for_each(first, last, single);
      }
      first = last;
    }
  }

  [[nodiscard]] std::vector<bool> findNeeded(const Terms& root_terms) const {
    std::vector<bool> needed(source_.steps.size());
    const auto need = [&](std::uint32_t slot, auto&&...) { needed[slot] = true; };
    const auto need_terms = [&](std::span<const Tape::Term> terms) {
      forEachGroup(
          terms, [&](const Tape::Term& term) { need(term.slot); }, need);
    };
    need_terms(root_terms);
    for (std::size_t slot = needed.size(); slot-- > 0;) {
      const Tape::Step& step = source_.steps[slot];
      if (!needed[slot]) continue;
      if (isWholeCurve(slot)) {
        need(anchors_[slot]);
      } else if (step.op == Op::Sum) {
        need_terms(source_.termsOf(step));
      } else {
        source_.forEachOperand(step, need);
      }
    }
    return needed;
  }

  [[nodiscard]] bool isWholeCurve(std::size_t slot) const {
    return depths_[slot] > 1 && source_.steps[slot].op != Op::Sum;
  }

  std::uint32_t copyStep(std::uint32_t slot) {
    const Tape::Step& step = source_.steps[slot];
    if (isWholeCurve(slot)) return addCurve(anchors_[slot], {{Interval(1.0), slot}});
    if (step.op == Op::Sum) return copySum(source_.constantOf(step), source_.termsOf(step));
    if (isUnary(step.op)) return addCurve(step.a, {{Interval(1.0), slot}});
    return result_.tape.append({step.op, copies_[step.a], copies_[step.b]});
  }

  std::uint32_t copySum(const Interval& constant, std::span<const Tape::Term> terms) {
    Terms copied;
    forEachGroup(
        terms,
        [&](const Tape::Term& term) {
          copied.push_back({term.coefficient, copies_[term.slot]});
        },
        [&](std::uint32_t anchor, const Terms& group) {
          copied.push_back({Interval(1.0), addCurve(anchor, group)});
        });
    return result_.tape.appendSum(constant, copied);
  }

  // The sum of `terms` as a function of `argument`. A single term must have the coefficient 1.
  std::uint32_t addCurve(std::uint32_t argument, Terms terms) {
    std::map<std::uint32_t, std::uint32_t> renamed{{argument, 0}};
    for (const Tape::Term& term : terms) renamed[term.slot];
    for (auto it = std::prev(renamed.end()); it->first != argument; --it) {
      source_.forEachOperand(source_.steps[it->first], [&](std::uint32_t operand) { renamed[operand]; });
    }
    Tape tape;
    tape.variable_count = 1;
    tape.append({Op::Variable, 0});
    const auto append_sum = [&](const Interval& constant, Terms parts) {
      for (Tape::Term& part : parts) part.slot = renamed[part.slot];
      return tape.appendSum(constant, parts);
    };
    for (auto& [slot, name] : renamed) {
      const Tape::Step& step = source_.steps[slot];
      if (slot == argument) continue;
      if (step.op == Op::Sum) {
        name = append_sum(source_.constantOf(step), Terms(source_.termsOf(step).begin(), source_.termsOf(step).end()));
      } else if (isUnary(step.op)) {
        name = tape.appendUnary(source_.functions[step.b], renamed[step.a]);
      } else {
        name = tape.append({step.op, renamed[step.a], renamed[step.b]});
      }
    }
    if (terms.size() > 1) append_sum(Interval(0.0), std::move(terms));
    result_.curves.emplace_back(std::move(tape));
    return result_.tape.append({Op::Curve, copies_[argument], static_cast<std::uint32_t>(result_.curves.size() - 1)});
  }

  Tape source_;
  bool has_constraints_ = std::ranges::any_of(source_.steps, constrains, &Tape::Step::op);
  std::map<std::uint32_t, Interval> limits_;
  Techniques techniques_;
  Watchdog& watchdog_;
  std::vector<std::uint32_t> anchors_;
  std::vector<int> depths_;
  std::vector<std::uint32_t> copies_;
  Decomposition result_;
};

}  // namespace

Decomposition decomposeAsWritten(const Model& model, std::size_t variable_count, Watchdog& watchdog) {
  return Decomposer(transcribe(model.guarded, variable_count), {}, Techniques(0), watchdog).run();
}

Decomposition decompose(const Model& model, const Box& box, Techniques techniques, Watchdog& watchdog) {
  Passes passes = techniques.has(Technique::Reformulation) ? Passes() : Passes::only(Pass::SharedForms);
  return Decomposer(transcribe(reformulate(model, box, passes, watchdog), box.size()), {}, techniques, watchdog).run();
}

Decomposition decompose(const Model& model, const FeasibleSet& set, Techniques techniques, Passes& passes,
                        Watchdog& watchdog) {
  if (!techniques.has(Technique::Reformulation)) passes = Passes::only(Pass::SharedForms);
  Formula formula = reformulate(model, set.box(), passes, watchdog);
  // Under constraints, the linear relaxation has the longer equations already.
  if (model.constraints.empty()) {
    passes.run(Pass::CentredForms, [&] { return centreForms(formula, set.rows(), set.box(), watchdog); });
  } else {
    passes.run(Pass::Definitions, [&] { return substituteDefinitions(formula, model.domain, set.rows(), watchdog); });
  }
  std::vector<std::optional<std::uint32_t>> slots;
  Tape tape = transcribe(formula, set.variableCount(), slots);
  std::map<std::uint32_t, Interval> limits;
  for (const auto& [node, range] : findExactLimits(formula, set, watchdog)) {
    if (const auto slot = slots[node]) limits[*slot] = range;
  }
  return Decomposer(std::move(tape), std::move(limits), techniques, watchdog).run();
}

}  // namespace polybb

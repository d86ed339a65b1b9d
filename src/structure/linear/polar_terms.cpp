#include "structure/linear/polar_terms.hpp"

#include <set>

#include "numeric/elementary.hpp"
#include "tuning/linear.hpp"

namespace polybb {

PolarTerms::PolarTerms(const Decomposition& objective, Skeleton& skeleton, Watchdog& watchdog) : skeleton_(skeleton) {
  if (std::ranges::none_of(objective.curves, [](const Curve& curve) { return curve.is(Op::Cos) || curve.is(Op::Sin); }))
    return;
  for (std::uint32_t slot = 0; slot < objective.slotCount(); ++slot) {
    watchdog.poll();
    slots_.push_back(expand(objective, slot));
  }
  for (std::uint32_t slot = 0; slot < objective.slotCount(); ++slot) {
    const bool is_of_use = objective.tape.steps[slot].op == Op::Product && slots_[slot] &&
                           std::ranges::any_of(*slots_[slot], &Wave::isPolar);
    if (!is_of_use) slots_[slot].reset();
  }
  chooseAngles();
  for (std::uint32_t slot = 0; slot < objective.slotCount(); ++slot) {
    if (slots_[slot]) tie(slot);
  }
}

PolarTerms::Waves PolarTerms::productOfWaves(const Waves& left, const Waves& right) {
  if (!left || !right || left->size() * right->size() > tuning::kMostWaves) return std::nullopt;
  std::vector<Wave> product;
  for (const Wave& a : *left) {
    for (const Wave& b : *right) {
      if ((a.hasAngle() && b.hasAngle()) || a.variables.size() + b.variables.size() > 2) return std::nullopt;
      const Wave& plain = a.hasAngle() ? b : a;
      Wave& wave = product.emplace_back(a.hasAngle() ? a : b);
      wave.variables.insert(wave.variables.end(), plain.variables.begin(), plain.variables.end());
      wave.cosine *= plain.cosine;
      wave.sine *= plain.cosine;
    }
  }
  return product;
}

// cos(u + c) = cos c cos u - sin c sin u, and sin(u + c) = sin c cos u + cos c sin u.
PolarTerms::Waves PolarTerms::waveOf(const Waves& argument, bool is_sine) {
  if (!argument) return std::nullopt;
  Wave wave;
  Interval shift(0.0);
  for (const Wave& term : *argument) {
    if (term.hasAngle() || term.variables.size() > 1) return std::nullopt;
    if (term.variables.empty()) {
      shift += term.cosine;
      continue;
    }
    std::uint32_t& angle = term.cosine.lower() > 0 ? wave.plus : wave.minus;
    if (!isPoint(term.cosine) || magnitude(term.cosine) != 1 || angle != Skeleton::kNone) return std::nullopt;
    angle = term.variables[0];
  }
  wave.cosine = is_sine ? enclosure::sin(shift) : enclosure::cos(shift);
  wave.sine = is_sine ? enclosure::cos(shift) : -enclosure::sin(shift);
  return std::vector{wave};
}

// Nothing unless the slot is a short sum of waves.
PolarTerms::Waves PolarTerms::expand(const Decomposition& objective, std::uint32_t slot) const {
  const Tape::Step& step = objective.tape.steps[slot];
  if (step.op == Op::Variable) return std::vector{Wave{{slot}, Interval(1.0)}};
  if (step.op == Op::Product) return productOfWaves(slots_[step.a], slots_[step.b]);
  if (step.op == Op::Curve) {
    const Curve& curve = objective.curves[step.b];
    if (curve.isSquare()) return productOfWaves(slots_[step.a], slots_[step.a]);
    return curve.is(Op::Cos) || curve.is(Op::Sin) ? waveOf(slots_[step.a], curve.is(Op::Sin)) : std::nullopt;
  }
  if (step.op != Op::Sum) return std::nullopt;
  std::vector<Wave> sum;
  if (magnitude(objective.tape.constantOf(step)) != 0) sum.push_back({{}, objective.tape.constantOf(step)});
  for (const Tape::Term& term : objective.tape.termsOf(step)) {
    if (magnitude(term.coefficient) == 0 && slots_[term.slot]) continue;
    const Waves part = productOfWaves(slots_[term.slot], std::vector{Wave{{}, term.coefficient}});
    if (!part || sum.size() > tuning::kMostWaves) return std::nullopt;
    sum.insert(sum.end(), part->begin(), part->end());
  }
  return sum;
}

// A magnitude gets the angle that all of its terms have. With a single neighbour, it gets the one which that leaves.
// Any choice is sound, since tie() checks each term.
void PolarTerms::chooseAngles() {
  std::vector<const Wave*> waves;
  std::map<std::uint32_t, std::set<std::uint32_t>> choices;
  for (const Waves& slot : slots_) {
    for (const Wave& wave : slot ? std::span(*slot) : std::span<const Wave>()) {
      if (!wave.isPolar()) continue;
      waves.push_back(&wave);
      for (const std::uint32_t v : wave.variables) {
        auto& left = choices.try_emplace(v, std::set{wave.plus, wave.minus}).first->second;
        std::erase_if(left, [&](std::uint32_t angle) { return angle != wave.plus && angle != wave.minus; });
      }
    }
  }
  for (const auto& [v, left] : choices) {
    if (left.size() == 1) angles_[v] = *left.begin();
  }
  for (const Wave* wave : waves) {
    const bool is_second_known = angles_.contains(wave->variables[1]);
    const std::uint32_t known = angles_.try_emplace(wave->variables[is_second_known ? 1 : 0], wave->plus).first->second;
    angles_.try_emplace(wave->variables[is_second_known ? 0 : 1], known == wave->plus ? wave->minus : wave->plus);
  }
}

void PolarTerms::tie(std::uint32_t slot) {
  Skeleton::Terms terms{{Interval(-1.0), slot}};
  for (const Wave& wave : *slots_[slot]) {
    if (!wave.hasAngle() && wave.variables.size() == 2) {
      terms.push_back({wave.cosine, skeleton_.productOf(wave.variables[0], wave.variables[1])});
      continue;
    }
    if (!wave.isPolar()) return;
    const bool is_reversed = angleOf(wave.variables[0]) != wave.plus;
    const std::uint32_t v = wave.variables[is_reversed ? 1 : 0];
    const std::uint32_t w = wave.variables[is_reversed ? 0 : 1];
    if (angleOf(v) != wave.plus || angleOf(w) != wave.minus) return;
    const auto [cosine, sine] = wavesOf(v, w);
    if (magnitude(wave.cosine) != 0) terms.push_back({wave.cosine * cosine.coefficient, cosine.slot});
    if (magnitude(wave.sine) != 0) terms.push_back({wave.sine * sine.coefficient, sine.slot});
  }
  skeleton_.addIdentity(std::move(terms));
}

std::vector<std::pair<std::uint32_t, std::uint32_t>> PolarTerms::pairs() const {
  std::vector<std::pair<std::uint32_t, std::uint32_t>> all;
  for (const auto& entry : cosines_) all.push_back(entry.first);
  return all;
}

std::array<Tape::Term, 2> PolarTerms::wavesOf(std::uint32_t v, std::uint32_t w) {
  const auto [found, is_new] = cosines_.try_emplace(std::minmax(v, w), skeleton_.size());
  for (int k = 0; k < 2 && is_new; ++k) skeleton_.append({Skeleton::Added::Kind::Wave, v, w});
  return {{{Interval(1.0), found->second}, {Interval(v < w ? 1.0 : -1.0), found->second + 1}}};
}

}  // namespace polybb

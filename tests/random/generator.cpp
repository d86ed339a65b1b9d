#include "random/generator.hpp"

#include "random/coupled_families.hpp"
#include "random/draft.hpp"

namespace polybb::oracle {
namespace {

// They cost some five times as much as the others.
constexpr int kOneStructuredModelIn = 30;
constexpr std::uint64_t kOneCoupledModelIn = 61;
constexpr std::uint64_t kOneMixtureIn = 23;

Tree anyFormula(test::Dice& dice, Draft& draft, const std::vector<Draft::Scope>& scopes) {
  const bool is_planted = draft.has("planted");
  Trees parts;
  for (const Draft::Scope& scope : scopes) {
    Terms terms = draft.termsFor(scope);
    for (int count = dice.integer(1, scopes.size() > 1 ? 2 : 3); count > 0; --count) {
      const int depth = dice.pick({0, 1, 1, 1, 2, 2, 3});
      const bool is_bowl = is_planted || dice.oneIn(4);
      const Tree term = is_bowl ? terms.bowl(depth) : dice.oneIn(4) ? terms.wild(depth) : terms.any(depth);
      parts.push_back(dice.oneIn(2) ? term : scaled(term, is_planted ? terms.positiveNumber() : terms.nonzeroNumber()));
    }
  }
  return sum(parts);
}

RandomModel smallModel(test::Dice& dice) {
  Draft draft(dice, true);
  const bool is_unbounded = draft.chance(12, "open sides");
  const int count = dice.pick({1, 2, 2, 2, 3, 3, 4, 5});
  // One for each independent block.
  std::vector<Draft::Scope> scopes(count > 1 && draft.chance(3, "blocks") ? dice.integer(2, std::min(count, 3)) : 1);
  const auto any_scope = [&]() -> Draft::Scope& {
    return scopes[dice.integer(0, static_cast<int>(scopes.size()) - 1)];
  };
  for (int i = 0; i < count; ++i) draft.addVariable(scopes[i % scopes.size()]);

  const bool has_t = dice.oneIn(4);
  const int rows = dice.pick({0, 0, 0, 1, 1, 2});
  const int curves = dice.oneIn(draft.has("extreme") ? 2 : 5) ? dice.pick({1, 1, 2}) : 0;
  if (has_t || rows + curves > 0) draft.chance(8, "relax");
  if (dice.oneIn(is_unbounded ? 3 : has_t ? 10 : 100)) draft.addDefaultBound(scopes[0], !has_t && rows + curves == 0);
  for (int k = 0; k < rows; ++k) draft.addRow(any_scope());
  if (!is_unbounded && dice.oneIn(100)) draft.addFaintRow(scopes[0]);
  for (int k = 0; k < curves; ++k) draft.addNonlinearConstraint(any_scope());
  if (!is_unbounded && !has_t && scopes.size() == 1 && !draft.has("irrational") && dice.oneIn(6))
    draft.addVertices(scopes[0]);
  const Tree f = anyFormula(dice, draft, scopes);
  if (curves > 0 && dice.oneIn(30)) draft.addImpossibleConstraint(scopes[0]);
  return std::move(draft).finish(f, has_t, dice.pick({1, 3, 6, 15}));
}

}  // namespace

RandomModel randomModel(std::uint64_t seed) {
  test::Dice dice(seed);
  if (seed % kOneCoupledModelIn == 1) return coupledModel(dice);
  if (seed % kOneMixtureIn == kOneMixtureIn - 1) return mixtureModel(dice);
  return dice.oneIn(kOneStructuredModelIn) ? structuredModel(dice) : smallModel(dice);
}

}  // namespace polybb::oracle

#include <boost/pending/disjoint_sets.hpp>
#include <set>

#include "structure/linear/polar_terms.hpp"
#include "tuning/linear.hpp"

namespace polybb {
namespace {

using Phasor = Skeleton::Phasor;
using Neighbours = std::vector<std::set<std::uint32_t>>;

// Those of a chordal graph that holds this one, by eliminating a vertex of least degree. A semidefinite matrix on each
// can be completed to one on all vertices. Cliques that are too large are left out.
std::vector<std::vector<std::uint32_t>> findMaximalCliques(Neighbours neighbours, Watchdog& watchdog) {
  std::set<std::pair<std::size_t, std::uint32_t>> by_degree;
  for (std::uint32_t v = 0; v < neighbours.size(); ++v) by_degree.emplace(neighbours[v].size(), v);
  std::vector<std::vector<std::uint32_t>> cliques;
  std::vector<std::vector<std::size_t>> cliques_of(neighbours.size());
  while (!by_degree.empty() && by_degree.begin()->first < tuning::kLargestClique) {
    watchdog.poll();
    const std::uint32_t v = by_degree.extract(by_degree.begin()).value().second;
    std::vector<std::uint32_t> clique(neighbours[v].begin(), neighbours[v].end());
    for (const std::uint32_t w : clique) {
      by_degree.erase({neighbours[w].size(), w});
      neighbours[w].insert(clique.begin(), clique.end());
      neighbours[w].erase(w);
      neighbours[w].erase(v);
      by_degree.emplace(neighbours[w].size(), w);
    }
    clique.insert(std::ranges::lower_bound(clique, v), v);
    const auto holds_it = [&](std::size_t k) { return std::ranges::includes(cliques[k], clique); };
    if (clique.size() < 2 || std::ranges::any_of(cliques_of[v], holds_it)) continue;
    for (const std::uint32_t w : clique) cliques_of[w].push_back(cliques.size());
    cliques.push_back(std::move(clique));
  }
  return cliques;
}

template <class EntryOf>
void addClique(Skeleton& skeleton, std::vector<Phasor> phasors, bool is_complex, const EntryOf& entry_of) {
  Skeleton::Clique clique{std::move(phasors), {}, is_complex};
  for (std::size_t k = 0; k < clique.phasors.size(); ++k) {
    for (std::size_t l = 0; l <= k; ++l) clique.entries.push_back(entry_of(clique.phasors[k], clique.phasors[l]));
  }
  skeleton.cliques.push_back(std::move(clique));
}

void addPolarCliques(const Decomposition& objective, Skeleton& skeleton, Watchdog& watchdog) {
  PolarTerms terms(objective, skeleton, watchdog);
  Neighbours neighbours(objective.variableCount());
  for (const auto& [v, w] : terms.pairs()) {
    neighbours[v].insert(w);
    neighbours[w].insert(v);
  }
  for (const std::vector<std::uint32_t>& members : findMaximalCliques(std::move(neighbours), watchdog)) {
    std::vector<Phasor> phasors;
    phasors.reserve(members.size() + 1);
    for (const std::uint32_t v : members) phasors.push_back({.real = v, .angle = terms.angleOf(v)});
    addClique(skeleton, std::move(phasors), true, [&](const Phasor& z, const Phasor& y) {
      if (z.real == y.real) return Skeleton::Clique::Entry{{{Interval(1.0), skeleton.productOf(z.real, z.real)}}, {}};
      const auto [cosine, sine] = terms.wavesOf(z.real, y.real);
      return Skeleton::Clique::Entry{{cosine}, {sine}};
    });
  }
}

// Two factors are taken for the parts of one complex number if their squares always occur with the same coefficient,
// and products connect them. Any pairing is sound.
std::vector<std::uint32_t> findPartners(const Skeleton& skeleton, const Neighbours& neighbours) {
  boost::disjoint_sets_with_storage<> sets(neighbours.size());
  std::map<std::uint32_t, std::vector<std::pair<std::size_t, double>>> uses;
  for (std::uint32_t x = 0; x < neighbours.size(); ++x) {
    for (const std::uint32_t y : neighbours[x]) sets.union_set(x, y);
    if (!neighbours[x].empty()) uses[skeleton.findProduct(x, x)];
  }
  for (std::size_t r = 0; r < skeleton.rows.size(); ++r) {
    for (const Tape::Term& term : skeleton.rows[r].terms) {
      const auto found = uses.find(term.slot);
      if (found != uses.end()) found->second.emplace_back(r, static_cast<float>(term.coefficient.upper()));
    }
  }
  std::map<std::pair<std::size_t, std::vector<std::pair<std::size_t, double>>>, std::vector<std::uint32_t>> alike;
  for (std::uint32_t x = 0; x < neighbours.size(); ++x) {
    if (!neighbours[x].empty()) alike[{sets.find_set(x), uses[skeleton.findProduct(x, x)]}].push_back(x);
  }
  std::vector<std::uint32_t> partners(neighbours.size(), Skeleton::kNone);
  for (const auto& [key, group] : alike) {
    if (group.size() != 2 || neighbours[group[0]].contains(group[1])) continue;
    partners[group[0]] = group[1];
    partners[group[1]] = group[0];
  }
  return partners;
}

// (a + ib)(c - id) = ac + bd + i(bc - ad)
Skeleton::Clique::Entry productOfPhasors(Skeleton& skeleton, const Phasor& z, const Phasor& y) {
  Skeleton::Clique::Entry entry;
  const auto add = [&](Skeleton::Terms& terms, double sign, std::uint32_t a, std::uint32_t b) {
    if (a != Skeleton::kNone && b != Skeleton::kNone) terms.push_back({Interval(sign), skeleton.productOf(a, b)});
  };
  if (z.real == Skeleton::kNone) {  // the constant 1, which comes last, and only among real numbers
    y.real == Skeleton::kNone ? void(entry.constant = 1) : entry.real.push_back({Interval(1.0), y.real});
    return entry;
  }
  add(entry.real, 1, z.real, y.real);
  add(entry.real, 1, z.imaginary, y.imaginary);
  if (z.real == y.real) return entry;
  add(entry.imaginary, 1, z.imaginary, y.real);
  add(entry.imaginary, -1, z.real, y.imaginary);
  return entry;
}

// Only factors whose squares the model has take part, since nothing would keep other squares small.
void addCartesianCliques(Skeleton& skeleton, Watchdog& watchdog) {
  const auto is_used = [&](std::uint32_t product) {
    return product != Skeleton::kNone && (product < skeleton.slot_count || skeleton.needs[product] != 0);
  };
  Neighbours factors(skeleton.slot_count);
  for (std::uint32_t x = 0; x < skeleton.slot_count; ++x) {
    if (!is_used(skeleton.findProduct(x, x))) continue;
    for (const auto& [y, product] : skeleton.products[x]) {
      if (y != x && y < skeleton.slot_count && is_used(product) && is_used(skeleton.findProduct(y, y)))
        factors[x].insert(y);
    }
  }
  const std::vector<std::uint32_t> partners = findPartners(skeleton, factors);
  Neighbours neighbours(factors.size());
  for (std::uint32_t x = 0; x < factors.size(); ++x) {
    for (const std::uint32_t y : factors[x]) neighbours[std::min(x, partners[x])].insert(std::min(y, partners[y]));
  }
  for (const std::vector<std::uint32_t>& members : findMaximalCliques(std::move(neighbours), watchdog)) {
    std::vector<Phasor> phasors;
    phasors.reserve(members.size() + 1);
    for (const std::uint32_t x : members) phasors.push_back({x, partners[x]});
    const bool is_complex =
        std::ranges::any_of(members, [&](std::uint32_t x) { return partners[x] != Skeleton::kNone; });
    if (!is_complex) phasors.emplace_back();
    addClique(skeleton, std::move(phasors), is_complex,
              [&](const Phasor& z, const Phasor& y) { return productOfPhasors(skeleton, z, y); });
  }
}

}  // namespace

void addCliques(const Decomposition& objective, Skeleton& skeleton, Watchdog& watchdog) {
  addPolarCliques(objective, skeleton, watchdog);
  if (skeleton.cliques.empty()) addCartesianCliques(skeleton, watchdog);
}

}  // namespace polybb

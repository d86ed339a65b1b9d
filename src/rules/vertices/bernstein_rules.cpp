// The rules that read the Bernstein coefficients of the objective P / Q on a simplex. Q is positive wherever the
// objective is defined, and that set is open.
#include "relax/vertices/edge_choice.hpp"
#include "relax/vertices/mixture_program.hpp"
#include "rules/rule.hpp"
#include "rules/vertices/debt_settling.hpp"
#include "structure/vertices/shapes.hpp"
#include "tuning/vertices.hpp"

namespace polybb {
namespace {

// P and Q on the simplex to which some steps lead.
struct FormOnSimplex : BernsteinQuotient {
  std::vector<Simplex::Step> steps;
  std::size_t vertices = 0;

  [[nodiscard]] bool leadsTo(const Simplex& simplex) const {
    return vertices > 0 && std::ranges::mismatch(steps, simplex.steps).in1 == steps.end();
  }
};

class BernsteinRules {
 public:
  BernsteinRules(const BernsteinForm& form, std::size_t first_count, Workspace& work)
      : first_{form.quotient, {}, first_count},
        indices_(form.indices),
        vertices_(work.vertices),
        watchdog_(work.watchdog),
        program_(watchdog_),
        payments_(indices_, vertices_),
        settling_(indices_, vertices_, watchdog_) {}

  // Let f be the least value, and R = P - f Q, which is zero at a minimizer x. If all coefficients of R that have the
  // vertex v are positive, R falls along the way from v through x. If no row can stop that move, x has no weight on v,
  // and lies on a facet of the first simplex that v is not on. Then so do all vertices on which it has weight.
  Effect dropVertices(Visit& visit) {
    const Interval level = between(visit.lower, visit.frontier.upperBound());
    for (std::size_t v = vertices_.count; v-- > 0;) {
      if (v >= vertices_.count || !canLeave(v) || !risesToward(v, level, formOn(visit))) continue;
      const Vertices::Label blockers = ~vertices_.labels[v];
      for (std::size_t w = vertices_.count; w-- > 0;) {
        if ((vertices_.labels[w] & blockers).none() && !visit.dropVertex(w)) return Effect::NoneOptimal;
      }
    }
    return Effect::Done;
  }

  std::optional<double> bound(Visit& visit) {
    const FormOnSimplex& form = formOn(visit);
    const double goal = visit.frontier.closingBound();
    const double level = std::isfinite(goal) ? goal : 0;
    excesses_.resize(form.top.values.size());
    for (std::size_t k = 0; k < excesses_.size(); ++k) excesses_[k] = form.excess(k, level).lower();
    noise_ = form.top.error + std::abs(level) * (form.bottom.error + kUlp * form.bottom.largest);
    priceRows();
    visit.work.mixture = vertices_.mixture(centre_);
    const double priced = boundByPrices(form, level);
    if (priced >= goal) return priced;
    shortfall_ = 0;
    for (std::size_t k = 0; k < excesses_.size(); ++k) shortfall_ -= program_.weights()[k] * excesses_[k];
    if (!std::isfinite(goal) || !visit.analysis.has(Technique::Rlt)) {
      // Without a search, each coefficient counts that is not clearly above the incumbent.
      moments_.clear();
      for (const double excess : excesses_) moments_.push_back(excess <= 2 * visit.frontier.allowedGap() ? 1 : 0);
      return priced;
    }

    // A better incumbent leads to another round on the same simplex.
    const std::pair subset(visit.number, vertices_.count);
    if (std::exchange(settled_, subset) != subset) settling_.reset(patienceOn(*visit.region.simplex));
    std::size_t steps = 0;
    while (settling_.step(form, visit)) ++steps;
    moments_ = settling_.moments();
    const double paid = settling_.bound(form);
    if (paid < visit.frontier.closingBound() && steps >= tuning::kPatienceOnSimplex.most_steps) ++long_failures_;
    return std::max(priced, paid);
  }

  // Nothing if rounding hides what a division would gain, or if boxes promise more.
  Division halveEdge(const Visit& /*visit*/) {
    const BentEdge edge = chooseEdge(excesses_, moments_, centre_, indices_, vertices_);
    const double least = tuning::kNoiseOfSimplex * noise_;
    if (hasGivenUp() || !(edge.bend > least) || std::abs(shortfall_) <= least) return {};
    return {.score = 1, .edge = Simplex::Step{edge.i, edge.j, 0.5}};
  }

  // If a polynomial curves downward along an edge on the whole simplex, and all of the simplex is feasible, no
  // minimizer has weight on both ends: one way or the other would lead down. Takes the edge with the most debts.
  Division splitIntoFacets(const Visit& visit) {
    const FormOnSimplex& form = formOn(visit);
    if (!form.isPolynomial()) return {};
    for (std::size_t row = 0; row < vertices_.row_count; ++row) {
      if (vertices_.slackRange(row).lower() < 0) return {};
    }
    std::vector<Vertices::Label> may_curve_up(vertices_.count);
    indices_.forEachBend(vertices_.count, [&](auto i, auto j, auto ii, auto ij, auto jj) {
      if (!may_curve_up[i][j]) may_curve_up[i][j] = !((form.top[ii] + form.top[jj] - 2.0 * form.top[ij]).upper() < 0);
    });
    const std::vector<double> shares = centreOf(moments_, indices_, vertices_.count);
    Division best;
    double most = tuning::kNotableWeight * std::ranges::max(shares);
    for (std::uint32_t j = 0; j < vertices_.count; ++j) {
      for (std::uint32_t i = 0; i < j; ++i) {
        if (may_curve_up[i][j] || !(std::min(shares[i], shares[j]) > most)) continue;
        most = std::min(shares[i], shares[j]);
        best = {.score = 2, .edge = Simplex::Step{i, j, 0}};
      }
    }
    return best;
  }

 private:
  // Searches that neither finish nor get stuck mean a degenerate minimizer, or a gap that they cannot resolve.
  [[nodiscard]] bool hasGivenUp() const { return long_failures_ >= tuning::kMostLongFailures; }

  // Around a minimizer, divisions gain nothing unless some search is allowed to finish.
  [[nodiscard]] tuning::Patience patienceOn(const Simplex& simplex) const {
    if (hasGivenUp()) return tuning::kPatienceAfterFailures;
    tuning::Patience patience = tuning::kPatienceOnSimplex;
    const std::size_t depth = simplex.steps.size() - std::ranges::count_if(simplex.steps, &Simplex::Step::isDrop);
    patience.most_steps += std::min(depth, tuning::kDepthOfMostPatience) * tuning::kMostStepsPerDivision;
    patience.least_steps += std::min(depth * depth, tuning::kMostStepsForDepth);
    return patience;
  }

  // Siblings share all steps but the last cut and the drops after it.
  const FormOnSimplex& formOn(const Visit& visit) {
    const Simplex& simplex = *visit.region.simplex;
    if (!own_.leadsTo(simplex)) own_ = parent_.leadsTo(simplex) ? parent_ : first_;
    while (own_.steps.size() < simplex.steps.size()) {
      const Simplex::Step& step = simplex.steps[own_.steps.size()];
      watchdog_.poll(8 * indices_.stemCount(own_.vertices));
      if (own_.steps.size() + 1 == simplex.steps.size() && !step.isDrop()) parent_ = own_;
      own_.top.take(step, own_.vertices, indices_);
      own_.bottom.take(step, own_.vertices, indices_);
      own_.vertices -= step.isDrop() ? 1 : 0;
      own_.steps.push_back(step);
    }
    return own_;
  }

  // A row stops a move away from the vertex only at a point where its slack is zero, and only if it is positive there.
  [[nodiscard]] bool canLeave(std::size_t v) const {
    for (std::size_t row = 0; row < vertices_.row_count; ++row) {
      if (vertices_.slack(v, row).upper() > 0 && !(vertices_.slackRange(row).lower() > 0)) return false;
    }
    return true;
  }

  [[nodiscard]] bool risesToward(std::size_t v, const Interval& level, const FormOnSimplex& form) const {
    for (std::size_t stem = 0; stem < indices_.stemCount(form.vertices); ++stem) {
      if (!(form.excess(indices_.productsOf(stem)[v], level).lower() > 0)) return false;
    }
    return true;
  }

  // The coefficients of a slack are its means over the vertices of each monomial.
  void priceRows() {
    const auto degree = static_cast<double>(indices_.degree());
    slacks_.clear();
    for (std::size_t row = 0; row < vertices_.row_count; ++row) {
      for (std::size_t k = 0; k < excesses_.size(); ++k) {
        double total = 0;
        for (const std::uint8_t v : indices_.verticesOf(k)) total += vertices_.slack(v, row).upper();
        slacks_.push_back(total / degree);
      }
    }
    program_.solve(excesses_, slacks_);
    centre_ = centreOf(program_.weights(), indices_, vertices_.count);
  }

  // With one price for each row.
  double boundByPrices(const FormOnSimplex& form, double level) {
    payments_.clear();
    for (std::size_t row = 0; row < vertices_.row_count; ++row) {
      for (std::size_t stem = 0; stem < indices_.stemCount(vertices_.count); ++stem)
        payments_.payByRow(stem, row, program_.prices()[row] * indices_.stemMultinomial(stem));
    }
    return payments_.bound(form, level);
  }

  const FormOnSimplex first_;
  FormOnSimplex parent_;
  FormOnSimplex own_;
  const MultiIndices& indices_;
  const Vertices& vertices_;
  Watchdog& watchdog_;
  MixtureProgram program_;
  Payments payments_;
  DebtSettling settling_;
  std::pair<std::uint64_t, std::size_t> settled_;  // the last visit, and the vertices that were left in it
  std::vector<double> moments_;
  std::vector<double> excesses_;  // at most the coefficients of P - level * Q
  std::vector<double> slacks_;
  std::vector<double> centre_;
  int long_failures_ = 0;
  double noise_ = 0;
  double shortfall_ = 0;  // of the cheapest mixture of coefficients
};

}  // namespace

void addBernsteinRules(const Analysis& analysis, Workspace& work, Rules& rules) {
  if (!analysis.shapes || !analysis.shapes->form || !analysis.shapes->simplex) return;
  const auto all =
      std::make_shared<BernsteinRules>(*analysis.shapes->form, analysis.shapes->simplex->vertices().count, work);
  constexpr Needs kNeeds{.continuous = true, .simplex = true};
  // The rules that go to a face need a minimizer to exist. Near a pole or a hole, the infimum may only be approached.
  const bool has_minimizer = analysis.shapes->is_defined;
  if (has_minimizer && analysis.has(Technique::Monotonicity)) {
    rules.addReduction(Stage::Vertices, "drop vertices", Keeps::Minimizers,
                       std::bind_front(&BernsteinRules::dropVertices, all), kNeeds);
  }
  rules.addBound(Stage::Vertices, "Bernstein bound", std::bind_front(&BernsteinRules::bound, all), kNeeds);
  rules.addBranching("halve an edge", std::bind_front(&BernsteinRules::halveEdge, all), kNeeds);
  if (has_minimizer && analysis.has(Technique::Concavity))
    rules.addBranching("split into two facets", std::bind_front(&BernsteinRules::splitIntoFacets, all), kNeeds);
}

}  // namespace polybb

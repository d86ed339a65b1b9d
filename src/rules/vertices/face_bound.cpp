#include <numeric>

#include "relax/vertices/face_search.hpp"
#include "rules/rule.hpp"
#include "structure/vertices/limited_mixture.hpp"
#include "tuning/integers.hpp"

namespace polybb {
namespace {

// With at most k components in use, each feasible point lies on a face of the simplex that has k of the counted
// vertices and all others. This bounds each such face once, and each region by the faces that its points may lie on.
class FaceBound {
 public:
  FaceBound(LimitedMixture mixture, Watchdog& watchdog)
      : mixture_(std::move(mixture)), search_(mixture_.form, mixture_.simplex.vertices(), watchdog) {}

  // A point has a face that holds the components that are on. That face need hold none that is off, unless too few
  // others are left. If no such face with a bound up to the incumbent has a component, that is zero.
  std::optional<double> operator()(Visit& visit) {
    if (!faces_) faces_ = boundFaces(visit);
    const Box& box = visit.region.box;
    Members on;
    Members off;
    for (std::size_t c = 0; c < mixture_.counted.size(); ++c) {
      const auto& [vertex, variable, binary] = mixture_.counted[c];
      on[c] = box[variable].lower() > 0 || (binary && box[*binary].lower() > 0);
      off[c] = !on[c] && box[variable].upper() <= 0;
    }
    const std::size_t spare = mixture_.limit - std::min(mixture_.limit, mixture_.counted.size() - off.count());
    const double upper = visit.frontier.upperBound();
    std::optional<double> lower;
    Members used = off;
    for (const Face& face : *faces_) {
      if (face.lower > upper || (lower && used.count() == mixture_.counted.size())) break;
      Members members;
      for (const std::uint8_t c : chosenOf(face)) members.set(c);
      if ((on & ~members).any() || (off & members).count() > spare) continue;
      lower = lower.value_or(face.lower);
      used |= members;
    }
    for (std::size_t c = 0; c < mixture_.counted.size() && lower; ++c) {
      if (!used[c] && !visit.narrow(mixture_.counted[c].variable, 0.0)) lower.reset();
    }
    return lower.value_or(std::nextafter(upper, kInfinity));
  }

 private:
  using Members = Vertices::Label;  // by their places in `counted`
  struct Face {
    double lower = 0;
    std::array<std::uint8_t, LimitedMixture::kMostLimit> chosen{};  // such places, in ascending order
  };

  [[nodiscard]] std::span<const std::uint8_t> chosenOf(const Face& face) const {
    return std::span(face.chosen).first(mixture_.limit);
  }

  [[nodiscard]] std::vector<std::uint8_t> verticesOf(const Face& face, std::vector<std::uint8_t> uncounted) const {
    for (const std::uint8_t c : chosenOf(face)) uncounted.push_back(mixture_.counted[c].vertex);
    std::ranges::sort(uncounted);
    return uncounted;
  }

  // In lexicographic order. Returns false after the last.
  bool advance(Face& face) const {
    for (std::size_t k = mixture_.limit; k-- > 0;) {
      if (face.chosen[k] + mixture_.limit - k == mixture_.counted.size()) continue;
      std::iota(face.chosen.begin() + k, face.chosen.begin() + mixture_.limit, face.chosen[k] + 1);
      return true;
    }
    return false;
  }

  // By ascending bound, without those above the incumbent.
  std::vector<Face> boundFaces(Visit& visit) {
    const Frontier& frontier = visit.frontier;
    std::vector<std::uint8_t> uncounted;
    for (std::size_t v = 0; v < mixture_.simplex.vertices().count; ++v) {
      if (std::ranges::count(mixture_.counted, v, &LimitedMixture::Component::vertex) == 0)
        uncounted.push_back(static_cast<std::uint8_t>(v));
    }
    std::vector<Face> faces;
    Face next;
    std::iota(next.chosen.begin(), next.chosen.end(), 0);
    do {
      next.lower = search_.leastCoefficient(verticesOf(next, uncounted));
      if (next.lower <= frontier.upperBound()) faces.push_back(next);
    } while (advance(next));
    std::ranges::sort(faces, {}, &Face::lower);
    std::size_t divisions_left = tuning::kMostDivisionsOfFaces;
    for (Face& face : faces) {
      if (face.lower >= frontier.closingBound()) break;
      const FaceSearch::Outcome outcome =
          search_.search(verticesOf(face, uncounted), frontier.upperBound(), frontier.gap(),
                         std::min(divisions_left, tuning::kMostDivisionsOfFace));
      divisions_left -= outcome.divisions;
      face.lower = std::max(face.lower, outcome.lower);
      if (!outcome.x.empty()) offer(face, outcome.x, visit);
    }
    std::erase_if(faces, [&](const Face& face) { return face.lower > frontier.upperBound(); });
    std::ranges::sort(faces, {}, &Face::lower);
    return faces;
  }

  // The exact point must stay on the face.
  void offer(const Face& face, std::vector<double> x, Visit& visit) const {
    const Analysis& analysis = visit.analysis;
    Box box = analysis.set.box();
    for (std::size_t c = 0; c < mixture_.counted.size(); ++c) {
      const auto& [vertex, variable, binary] = mixture_.counted[c];
      const bool is_used = std::ranges::count(chosenOf(face), c) > 0 && x[variable] > 0;
      if (!is_used) box[variable] = x[variable] = 0;
      if (binary) box[*binary] = x[*binary] = is_used ? 1 : 0;
    }
    ++visit.frontier.points;
    const FeasibleSet part = analysis.set.within(box, analysis.model.domain, visit.work.watchdog);
    if (const auto point = part.isEmpty() ? std::nullopt : part.pointNear(x, visit.work.watchdog))
      visit.frontier.offer(*point);
  }

  const LimitedMixture mixture_;
  FaceSearch search_;
  std::optional<std::vector<Face>> faces_;
};

}  // namespace

void addFaceBound(const Analysis& analysis, Workspace& work, Rules& rules) {
  if ((analysis.is_continuous && analysis.objective.jump_slots.empty()) || !analysis.has(Technique::Polynomial)) return;
  std::optional<LimitedMixture> mixture = LimitedMixture::of(analysis.model, analysis.set, work.watchdog);
  if (!mixture) return;
  const auto rule = std::make_shared<FaceBound>(std::move(*mixture), work.watchdog);
  rules.addBound(Stage::Enclosed, "faces of a limited mixture", [rule](Visit& visit) { return (*rule)(visit); });
}

}  // namespace polybb

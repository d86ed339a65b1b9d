#include "geometry/polytope/faces.hpp"
#include "methods/paper/bisection.hpp"
#include "methods/paper/polytopal_search.hpp"

namespace polybb {
namespace {

// Simplicial branch and bound: a triangulation of the feasible set, refined by longest-edge bisection.
class Sbb final : public PolytopalSearch {
 public:
  explicit Sbb(const MethodInputs& inputs) : PolytopalSearch(inputs, /*search_locally=*/true) {}

  [[nodiscard]] std::uint64_t layout() const override { return table().checksum() ^ kLayoutTag; }

 private:
  static constexpr std::uint64_t kLayoutTag = 0x73626231;  // "sbb1"

  void forEachPiece(Polytope part, const std::function<void(Polytope)>& visit) override {
    triangulate(part, visit, watchdog());
  }
  Halves bisect(const Polytope& polytope) override { return bisectLongestEdge(polytope, watchdog()); }
  // A midpoint is not determined by its planes. Its enclosure grows by only one rounding a bisection.
  void refresh(Polytope& /*polytope*/) override {}
  [[nodiscard]] bool canBisect(const Polytope& polytope) const override { return polytope.edges.empty(); }
  [[nodiscard]] Membership membership(const Polytope& polytope, const ExactPoint& point) const override {
    return membershipInSimplex(polytope, point, table(), watchdog());
  }
};

}  // namespace

std::unique_ptr<SearchMethod> makeSbb(const MethodInputs& inputs) { return std::make_unique<Sbb>(inputs); }

}  // namespace polybb

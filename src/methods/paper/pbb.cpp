#include "geometry/polytope/cut.hpp"
#include "methods/paper/bisection.hpp"
#include "methods/paper/polytopal_search.hpp"

namespace polybb {
namespace {

// Polytopal branch and bound: the feasible set is the first subset, and cuts are parallel to the axes.
class Pbb final : public PolytopalSearch {
 public:
  explicit Pbb(const MethodInputs& inputs) : PolytopalSearch(inputs, /*search_locally=*/false) {}

  [[nodiscard]] std::uint64_t layout() const override { return table().checksum() ^ kLayoutTag; }

 private:
  static constexpr std::uint64_t kLayoutTag = 0x70626231;  // "pbb1"

  void forEachPiece(Polytope part, const std::function<void(Polytope)>& visit) override { visit(std::move(part)); }
  Halves bisect(const Polytope& polytope) override { return bisectWidestCoordinate(polytope, table(), watchdog()); }
  void refresh(Polytope& polytope) override { tighten(polytope, table(), watchdog()); }
  [[nodiscard]] bool canBisect(const Polytope& polytope) const override { return !polytope.edges.empty(); }
  [[nodiscard]] Membership membership(const Polytope& polytope, const ExactPoint& point) const override {
    return membershipInPolytope(polytope, point, table(), watchdog());
  }
};

}  // namespace

std::unique_ptr<SearchMethod> makePbb(const MethodInputs& inputs) { return std::make_unique<Pbb>(inputs); }

}  // namespace polybb

#include "methods/methods.hpp"

namespace polybb {

// A row costs auto little, but a weight enters its dense matrices.
std::size_t facetLimit(Method method, const Domain& domain) {
  if (method != Method::Auto) return kAnyNumberOfFacets;
  std::size_t points = 0;
  for (const VertexList& hull : domain.hulls) points += hull.points.size();
  return 200 + points * points / 4;
}

std::unique_ptr<SearchMethod> makeMethod(const MethodInputs& inputs) {
  switch (inputs.settings.options.method) {
    case Method::Sbb: return makeSbb(inputs);
    case Method::Ibblc: return makeIbblc(inputs);
    case Method::Pbb: return makePbb(inputs);
    case Method::Auto: break;
  }
  return makeAuto(inputs);
}

}  // namespace polybb

#include "methods/methods.hpp"

namespace polybb {

std::size_t facetLimit(Method /*method*/, const Domain& /*domain*/) { return kAnyNumberOfFacets; }

std::unique_ptr<SearchMethod> makeMethod(const MethodInputs& inputs) {
  switch (inputs.settings.options.method) {
    case Method::Sbb: return makeSbb(inputs);
    case Method::Ibblc: return makeIbblc(inputs);
    case Method::Auto:
    case Method::Pbb: break;
  }
  return makePbb(inputs);
}

}  // namespace polybb

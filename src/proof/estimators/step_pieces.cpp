#include "proof/estimators/piecewise.hpp"
#include "tuning/search.hpp"

namespace polybb {

// Neighbours share the point of their jump, and one of them has its value.
void piecewise::coverSteps(const Unary& function, const Interval& argument, std::vector<Piece>& pieces) {
  const Interval values = function.value(argument);
  pieces.clear();
  if (widthOf(values) > tuning::kMostFinePieces || magnitude(values) > 0x1p50) {  // u - 1 < floor(u) <= u
    pieces.push_back({argument,
                      argument.lower() + between(-1, 0),
                      argument.upper() + between(-1, 0),
                      Interval(0.0),
                      {values, wholeLine(), wholeLine(), Regularity::Pole}});
    return;
  }
  for (int k = 0; k <= static_cast<int>(widthOf(values)); ++k) {
    const Interval value(values.lower() + k);
    pieces.push_back({function.preimage(argument, value),
                      value,
                      value,
                      Interval(0.0),
                      {value, wholeLine(), wholeLine(), Regularity::Pole}});
  }
}

}  // namespace polybb

#include "solvers/local/descent.hpp"

#include "solvers/local/barrier.hpp"
#include "solvers/local/sqp.hpp"

namespace polybb {

std::unique_ptr<Descent> makeDescent(DescentKind kind, PointEvaluator& evaluator, const Rows& rows, const Box& box,
                                     Watchdog& watchdog) {
  if (kind == DescentKind::Barrier) return std::make_unique<BarrierDescent>(evaluator, rows, box, watchdog);
  if (kind == DescentKind::Sqp) return std::make_unique<SqpDescent>(evaluator, rows, box, watchdog);
  return nullptr;
}

}  // namespace polybb

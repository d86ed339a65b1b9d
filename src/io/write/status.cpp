#include "polybb/result.hpp"

namespace polybb {

const char* toString(Status status) {
  switch (status) {
    case Status::Optimal: return "optimal";
    case Status::Infeasible: return "infeasible";
    case Status::Unbounded: return "unbounded";
    case Status::Cutoff: return "cutoff";
    case Status::Target: return "target";
    case Status::TimeLimit: return "time_limit";
    case Status::SubsetLimit: return "subset_limit";
    case Status::MemoryLimit: return "memory_limit";
    case Status::Interrupted: return "interrupted";
    case Status::Stalled: return "stalled";
  }
  return "unknown";
}

const char* toString(SubsetShape shape) {
  return shape == SubsetShape::Boxes ? "boxes" : shape == SubsetShape::Polytopes ? "polytopes" : "mixed";
}

}  // namespace polybb

#pragma once

#include <boost/dynamic_bitset.hpp>
#include <functional>
#include <vector>

#include "geometry/polytope/polytope.hpp"
#include "support/watchdog.hpp"

// The faces of a polytope, found from its incidence alone. Nothing here looks at a coordinate.
namespace polybb {

using VertexSet = boost::dynamic_bitset<std::uint64_t>;

template <class Visitor>
void forEachMember(const VertexSet& set, Visitor visit) {
  for (std::size_t v = set.find_first(); v != VertexSet::npos; v = set.find_next(v)) visit(v);
}

inline VertexSet allVertices(const Polytope& polytope) { return ~VertexSet(polytope.vertex_count); }

// For each of the polytope's planes, the vertices on it. Each of these sets is a face.
std::vector<VertexSet> contactsOf(const Polytope& polytope, Watchdog& watchdog);

// Keeps one of each set that is neither empty nor inside another, the largest first.
void keepMaximal(std::vector<VertexSet>& sets, Watchdog& watchdog);

// The dimension of a face, given contactsOf() a polytope that has a plane for each facet.
std::uint32_t dimensionOf(VertexSet face, const std::vector<VertexSet>& contacts, Watchdog& watchdog);

// The chosen vertices, with their labels and the edges between them. Planes that hold all of them join the face, and
// those that hold none go. The dimension is that of a simplex; the caller corrects it for anything else.
Polytope selectVertices(const Polytope& polytope, const VertexSet& chosen, Watchdog& watchdog);

// A face as a polytope of its own.
Polytope faceOf(const Polytope& polytope, const VertexSet& face, Watchdog& watchdog);

// Keeps just one plane for each facet.
void dropRedundantPlanes(Polytope& polytope, Watchdog& watchdog);

// Finds the edges from the dimension and the labels.
void findEdges(Polytope& polytope, Watchdog& watchdog);

// Visits simplices that cover the polytope without overlap, and have no vertices but the polytope's.
void triangulate(const Polytope& polytope, const std::function<void(Polytope)>& visit, Watchdog& watchdog);

}  // namespace polybb

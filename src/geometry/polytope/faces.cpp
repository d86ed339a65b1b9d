#include "geometry/polytope/faces.hpp"

#include "geometry/polytope/scratch.hpp"

namespace polybb {
namespace {

constexpr std::uint32_t kDropped = std::numeric_limits<std::uint32_t>::max();

// Cones from a face's first vertex over the triangulations of the facets that miss it: a pulling triangulation.
// `apexes` are the first vertices of the larger faces.
void pull(const VertexSet& face, VertexSet apexes, const std::vector<VertexSet>& contacts,
          const std::function<void(const VertexSet&)>& visit, Watchdog& watchdog) {
  const std::size_t apex = face.find_first();
  apexes.set(apex);
  std::vector<VertexSet> facets;
  for (const VertexSet& contact : contacts) {
    watchdog.poll(face.num_blocks() + 30);
    if (face.intersects(contact) && !face.is_subset_of(contact)) facets.push_back(face & contact);
  }
  if (facets.empty()) visit(apexes);
  keepMaximal(facets, watchdog);
  for (const VertexSet& facet : facets) {
    // A facet's own facets are its intersections with the others.
    if (!facet.test(apex)) pull(facet, apexes, facets, visit, watchdog);
  }
}

}  // namespace

std::vector<VertexSet> contactsOf(const Polytope& polytope, Watchdog& watchdog) {
  std::vector<VertexSet> contacts(polytope.planes.size(), VertexSet(polytope.vertex_count));
  for (std::size_t v = 0; v < polytope.vertex_count; ++v) {
    watchdog.poll(polytope.planes.size());
    polytope.forEachPlaneOf(v, [&](std::size_t plane) { contacts[plane].set(v); });
  }
  return contacts;
}

void keepMaximal(std::vector<VertexSet>& sets, Watchdog& watchdog) {
  if (sets.size() == 1 && sets[0].any()) return;
  Scratch<std::pair<std::size_t, std::size_t>> order;  // missing vertices, and position
  order.reserve(sets.size());
  for (std::size_t k = 0; k < sets.size(); ++k) {
    if (sets[k].any()) order.emplace_back(sets[k].size() - sets[k].count(), k);
  }
  std::sort(order.begin(), order.end());
  std::vector<VertexSet> maximal;
  for (const auto& entry : order) {
    VertexSet& set = sets[entry.second];
    watchdog.poll((maximal.size() + 1) * (set.num_blocks() + 4));
    if (std::ranges::none_of(maximal, [&](const VertexSet& other) { return set.is_subset_of(other); })) {
      maximal.push_back(std::move(set));
    }
  }
  sets = std::move(maximal);
}

// A largest proper contact is a facet, and a chain of facets of facets loses one dimension a step.
std::uint32_t dimensionOf(VertexSet face, const std::vector<VertexSet>& contacts, Watchdog& watchdog) {
  std::uint32_t dimension = 0;
  VertexSet common;
  for (std::size_t size = face.count(); size > 1; ++dimension) {
    watchdog.poll(contacts.size() * (face.num_blocks() + 10));
    const VertexSet* facet = nullptr;
    std::size_t facet_size = 0;
    for (const VertexSet& contact : contacts) {
      common = face;
      common &= contact;
      if (const std::size_t count = common.count(); count > facet_size && count < size) {
        facet = &contact;
        facet_size = count;
      }
    }
    if (facet == nullptr) throw std::logic_error("a polytope lacks the plane of a facet");
    face &= *facet;
    size = facet_size;
  }
  return dimension;
}

Polytope selectVertices(const Polytope& polytope, const VertexSet& chosen, Watchdog& watchdog) {
  Polytope part;
  part.variable_count = polytope.variable_count;
  part.vertex_count = static_cast<std::uint32_t>(chosen.count());
  part.dimension = part.vertex_count - 1;
  part.face = polytope.face;
  part.planes.reserve(polytope.planes.size());

  Scratch<std::uint32_t> column(polytope.planes.size());  // at first, how many chosen vertices the plane holds
  forEachMember(chosen, [&](std::size_t v) { polytope.forEachPlaneOf(v, [&](std::size_t j) { ++column[j]; }); });
  for (std::size_t j = 0; j < column.size(); ++j) {
    if (column[j] == part.vertex_count) part.face.push_back(polytope.planes[j]);
    const bool stays = column[j] > 0 && column[j] < part.vertex_count;
    column[j] = stays ? static_cast<std::uint32_t>(part.planes.size()) : kDropped;
    if (stays) part.planes.push_back(polytope.planes[j]);
  }

  part.coordinates.reserve(std::size_t{part.vertex_count} * part.variable_count);
  part.incidence.resize(part.vertex_count * part.labelWords());
  Scratch<std::uint32_t> renamed(polytope.vertex_count, kDropped);
  std::uint32_t next = 0;
  forEachMember(chosen, [&](std::size_t v) {
    watchdog.poll(part.variable_count + column.size());
    part.coordinates.insert(part.coordinates.end(), polytope.vertex(v).begin(), polytope.vertex(v).end());
    polytope.forEachPlaneOf(v, [&](std::size_t j) {
      if (column[j] != kDropped) part.putOn(next, column[j]);
    });
    renamed[v] = next++;
  });
  watchdog.poll(polytope.edges.size());
  Scratch<std::uint32_t> edges(polytope.edges.size(), kUnwritten);
  std::uint32_t* end = edges.data();
  for (std::size_t e = 0; e < polytope.edges.size(); e += 2) {
    end[0] = renamed[polytope.edges[e]];
    end[1] = renamed[polytope.edges[e + 1]];
    end += std::max(end[0], end[1]) == kDropped ? 0 : 2;
  }
  part.edges.assign(edges.data(), end);
  part.planes.shrink_to_fit();
  return part;
}

Polytope faceOf(const Polytope& polytope, const VertexSet& face, Watchdog& watchdog) {
  Polytope part = selectVertices(polytope, face, watchdog);
  const bool is_simplex = polytope.vertex_count == polytope.dimension + 1 || part.vertex_count <= 3;
  if (!is_simplex) part.dimension = dimensionOf(allVertices(part), contactsOf(part, watchdog), watchdog);
  return part;
}

void dropRedundantPlanes(Polytope& polytope, Watchdog& watchdog) {
  const std::vector<VertexSet> contacts = contactsOf(polytope, watchdog);
  std::vector<std::size_t> facets;
  std::vector<Polytope::Plane> planes;
  for (std::size_t j = 0; j < contacts.size(); ++j) {
    bool redundant = false;
    polytope.forEachPlaneOf(contacts[j].find_first(), [&](std::size_t k) {
      watchdog.poll(contacts[j].num_blocks() + 4);
      redundant = redundant || (contacts[j].is_subset_of(contacts[k]) && (k < j || contacts[j] != contacts[k]));
    });
    if (redundant) continue;
    facets.push_back(j);
    planes.push_back(polytope.planes[j]);
  }
  if (planes.size() == contacts.size()) return;
  polytope.planes = std::move(planes);
  polytope.incidence.assign(polytope.vertex_count * polytope.labelWords(), 0);
  for (std::size_t j = 0; j < facets.size(); ++j) {
    forEachMember(contacts[facets[j]], [&](std::size_t v) { polytope.putOn(v, j); });
  }
}

void triangulate(const Polytope& polytope, const std::function<void(Polytope)>& visit, Watchdog& watchdog) {
  Polytope corners = polytope;
  corners.edges.clear();
  pull(
      allVertices(corners), VertexSet(corners.vertex_count), contactsOf(corners, watchdog),
      [&](const VertexSet& simplex) { visit(selectVertices(corners, simplex, watchdog)); }, watchdog);
}

}  // namespace polybb

#pragma once

#include <cstdint>
#include <vector>

#include "geometry/packed_box.hpp"

namespace polybb {

// The implicit form of a subset: the feasible points in a box at which some further quantities lie in given ranges.
// The method numbers the quantities: variables, rows, and parts of the objective. Dropping all but the box gives a
// superset.
struct Region {
  struct Restriction {
    std::uint32_t quantity = 0;
    Interval range;

    template <class Archive>
    void serialize(Archive& archive, unsigned /*version*/) {
      archive& quantity& range;
    }
  };

  Box box;
  std::vector<Restriction> restrictions;
  // Facets of the feasible set whose points belong to other subsets.
  std::vector<std::uint32_t> ceded_facets;

  // How to divide: at `split_at` in the quantity `split_quantity`, or, if there are `split_facets`, into those.
  std::uint32_t split_quantity = 0;
  double split_at = 0;
  std::vector<std::uint32_t> split_facets;

  // Where the children's approximate computations start. No proof depends on them.
  std::vector<float> hints;

  // Stands for a long box, which is then empty, while the region waits in a list.
  std::shared_ptr<const PackedBox> packed_box;

  [[nodiscard]] Box wholeBox() const { return packed_box ? packed_box->unpack() : box; }
  [[nodiscard]] std::size_t heapBytes() const {
    return (packed_box ? packed_box->bytes() : 0) + box.capacity() * sizeof(Interval) +
           restrictions.capacity() * sizeof(Restriction) +
           (ceded_facets.capacity() + split_facets.capacity()) * sizeof(std::uint32_t) +
           hints.capacity() * sizeof(float);
  }

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    Box unpacked = packed_box ? packed_box->unpack() : Box();
    Box& stored = packed_box ? unpacked : box;
    archive& stored& restrictions& ceded_facets& split_quantity& split_at& split_facets& hints;
  }
};

}  // namespace polybb

#pragma once

#include <cstdint>
#include <vector>

#include "geometry/packed_box.hpp"
#include "geometry/simplex/simplex.hpp"

namespace polybb {

// The least values of the blocks of a model are the same at every global minimizer. So a region may stand for a case of
// those values. It then holds the minimizers in it if the case is true, and none otherwise.
struct BlockClaim {
  // The case: the objective's constant and the least values of the blocks before `block` add up to `earlier` or more.
  std::uint32_t block = 0;
  double earlier = -kInfinity;
  // The best point known to its maker, if it is not inside a block. No proof depends on it.
  std::vector<double> point{};

  // For a region of that block, the case is also that the block's least value is below `threshold`. All of the region
  // but its box is then in the block's own terms.
  bool is_inside = false;
  double threshold = kInfinity;
  double lower = -kInfinity;  // of the block, in this region
  double later = -kInfinity;  // at most the sum of the later blocks' least values
  std::uint64_t layout = 0;   // of the block's method

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    archive& block& earlier& point& is_inside& threshold& lower& later& layout;
  }
};

// Names the bounded part of an unbounded set that a region belongs to.
struct PartLabel {
  Box box;
  std::uint64_t layout = 0;  // of the part's method

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    archive& box& layout;
  }
};

// For a field that most regions lack, and that children share with their parent.
template <class Archive, class T>
void serializeShared(Archive& archive, std::shared_ptr<const T>& field, bool is_present) {
  if (!is_present) return;
  T value = field ? *field : T();
  archive& value;
  if (!field) field = std::make_shared<const T>(std::move(value));
}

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

  // The shape.
  Box box;
  std::vector<Restriction> restrictions;  // by ascending quantity; none is a variable
  // If set, the region lies in it too, and is divided as it says.
  std::shared_ptr<const Simplex> simplex;
  // Stands for a long box, which is then empty, while the region waits in a list.
  std::shared_ptr<const PackedBox> packed_box;

  // The assumptions. The points on the ceded facets of the feasible set belong to other subsets.
  std::vector<std::uint32_t> ceded_facets;
  std::shared_ptr<const BlockClaim> claim;
  std::shared_ptr<const PartLabel> part;

  // How to divide: at `split_at` in the quantity `split_quantity`, or, if there are `split_facets`, into those.
  std::uint32_t split_quantity = 0;
  double split_at = 0;
  std::vector<std::uint32_t> split_facets;

  // Where the children's approximate computations start. No proof depends on it.
  struct WarmStart {
    std::vector<float> reference;      // a point, as shares of the box's sides
    std::vector<std::uint32_t> basis;  // of a linear program
  } warm;

  // Null if there is none.
  [[nodiscard]] const Restriction* restrictionOf(std::uint32_t quantity) const;
  // Returns false if no point is left.
  bool restrict(std::uint32_t quantity, const Interval& range);
  [[nodiscard]] Box wholeBox() const { return packed_box ? packed_box->unpack() : box; }
  [[nodiscard]] std::size_t heapBytes() const {
    return (packed_box ? packed_box->bytes() : 0) + box.capacity() * sizeof(Interval) +
           restrictions.capacity() * sizeof(Restriction) + warm.reference.capacity() * sizeof(float) +
           (ceded_facets.capacity() + split_facets.capacity() + warm.basis.capacity()) * sizeof(std::uint32_t) +
           (simplex ? sizeof(Simplex) + simplex->steps.capacity() * sizeof(Simplex::Step) : 0) +
           (claim ? sizeof(BlockClaim) + claim->point.capacity() * sizeof(double) : 0);
  }

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    Box unpacked = packed_box ? packed_box->unpack() : Box();
    Box& stored = packed_box ? unpacked : box;
    archive& stored& restrictions& ceded_facets& split_quantity& split_at& split_facets& warm.reference& warm.basis;
    bool has_claim = claim != nullptr;
    archive& has_claim;
    serializeShared(archive, claim, has_claim);
    // One byte, so that a region without a simplex has the bytes that it had before there were any.
    auto present = static_cast<std::uint8_t>((part ? 1 : 0) + (simplex ? 2 : 0));
    archive& present;
    serializeShared(archive, part, (present & 1U) != 0);
    serializeShared(archive, simplex, (present & 2U) != 0);
  }
};

}  // namespace polybb

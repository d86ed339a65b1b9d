#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "geometry/simplex/vertices.hpp"

namespace polybb {

// What became of a subset.
enum class Fate : std::uint8_t { Open, Divided, Reduced, AboveIncumbent, Monotone, Infeasible, CutOff, Stalled };
inline constexpr std::size_t kFateCount = 8;

struct Subset;

// A record of bounded size of the search, projected on two variables, for pictures. It keeps the largest subsets,
// which show the whole set, and the latest and the lowest ones, which show the minimizers' surroundings.
class Partition {
 public:
  // Of each of those three kinds.
  static constexpr std::size_t kPiecesOfEachKind = 1000;

  struct Piece {
    std::uint32_t fate = 0;
    std::uint64_t sequence = 0;  // how many subsets its rank had recorded before
    double lower = 0;
    double size = 0;              // the projection's width plus its height
    std::vector<double> outline;  // x and y of one corner after another, anticlockwise
    double descent_x = 0;         // both zero if there is no descent direction
    double descent_y = 0;

    template <class Archive>
    void serialize(Archive& archive, unsigned /*version*/) {
      archive& fate& sequence& lower& size& outline& descent_x& descent_y;
    }
  };

  Partition() = default;
  explicit Partition(std::array<std::uint32_t, 2> axes) : axes_(axes) {}

  // Gives none for a region that is to be drawn as its box.
  using ListVertices = std::function<Vertices(const Subset&)>;

  // `descent` is empty, or has an entry for each variable.
  void record(const Subset& subset, Fate fate, std::span<const Interval> descent = {}, const ListVertices& list = {});
  // Adds another rank's record.
  void merge(const Partition& other);

  [[nodiscard]] std::array<std::uint32_t, 2> axes() const { return axes_; }
  // At most 3 * kPiecesOfEachKind. Divided subsets are left out, since their parts cover them.
  [[nodiscard]] std::vector<Piece> pieces() const;
  // Of all subsets recorded, kept or not.
  [[nodiscard]] std::uint64_t count(Fate fate) const { return counts_[static_cast<std::size_t>(fate)]; }

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    archive& axes_[0] & axes_[1] & counts_& pieces_;
  }

 private:
  std::array<std::uint32_t, 2> axes_{};
  std::vector<std::uint64_t> counts_ = std::vector<std::uint64_t>(kFateCount);
  std::vector<Piece> pieces_;
};

}  // namespace polybb

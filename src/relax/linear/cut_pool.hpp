#pragma once

#include "relax/linear/linear_program.hpp"

namespace polybb {

// Inequalities that hold at all points that matter, kept for the regions in which they cut again. Once it is full, the
// one that has been idle for longest makes room.
class CutPool {
 public:
  // The sum of the terms is at least `least`.
  struct Cut {
    std::vector<Tape::Term> terms{};
    double least = 0;
    bool is_local = false;  // it holds only in a scope, which the pool's owner knows
  };
  struct Loaded {
    std::uint32_t row;
    std::uint32_t number;
  };

  explicit CutPool(LinearProgram& program) : program_(program) {}

  // For a program that has none of the cuts yet.
  void beginProgram(bool is_in_scope);
  void dropLocalCuts();
  // Adds a cut to the pool and to the program.
  void add(Cut cut);
  // Adds one to the program. Any number will do.
  void load(std::uint32_t number, LinearProgram::Place place);
  // Adds the cuts that the columns' `values` violate most, and returns how many.
  std::size_t separate(std::span<const double> values);
  // Notes those that the solution lies on.
  void age();

  [[nodiscard]] std::span<const Loaded> loaded() const { return loaded_; }
  // The distance by which a cut is violated, in the units of the program; approximate.
  [[nodiscard]] double depthOf(const Cut& cut, std::span<const double> values) const;

 private:
  struct Slot {
    Cut cut;
    std::uint64_t loaded_in = 0;  // both count programs
    std::uint64_t active_in = 0;
  };

  [[nodiscard]] bool canLoad(const Slot& slot) const {
    return slot.loaded_in != programs_ && (is_in_scope_ || !slot.cut.is_local);
  }

  LinearProgram& program_;
  std::vector<Slot> slots_;
  std::vector<Loaded> loaded_;
  std::vector<std::pair<double, std::uint32_t>> violated_;
  std::uint64_t programs_ = 0;
  bool is_in_scope_ = false;
  bool is_all_in_use_ = false;  // by this program, so that the pool grows
};

}  // namespace polybb

#pragma once

#include "enclose/enclosures.hpp"
#include "relax/linear/linear_program.hpp"
#include "structure/linear/skeleton.hpp"

namespace polybb {

// The rows that tie each nonlinear column to its operands on one region: tangents, chords and McCormick's planes. Each
// holds at all enclosed points. Needs RoundUpward.
class Envelopes {
 public:
  // Each column has so many keys, which name its rows in every region. The first is that of its own bounds.
  static constexpr std::uint32_t kKeysPerColumn = 9;
  // The line below sign * column that is highest where the operand is `at`. Any numbers give a valid row, or none.
  struct Tangent {
    std::uint32_t column;
    int sign;
    double at;
  };
  struct Origin {
    std::uint32_t row;
    std::uint32_t column;
    std::uint32_t key;  // or Skeleton::kNone for a Tangent
    Tangent tangent;
  };

  // All must outlive it.
  Envelopes(const Skeleton& skeleton, LinearProgram& program) : skeleton_(skeleton), program_(program) {}

  // Finds the columns' ranges and needs. Returns false if no point is left. The enclosures must outlive what follows.
  bool assign(const Region& region, const Enclosures& enclosures);
  [[nodiscard]] const Box& ranges() const { return ranges_; }
  [[nodiscard]] std::span<const std::uint8_t> needs() const { return needs_; }

  // With tangents where the columns have the values `reference`. `places` is by key.
  void addRows(std::span<const double> reference, std::span<const LinearProgram::Place> places);
  void addTangent(const Tangent& tangent, LinearProgram::Place place);
  // Adds the tangents that cut off the columns' `values` by more than `error` units, and returns their number.
  std::size_t separate(std::span<const double> values, double error);
  [[nodiscard]] std::span<const Origin> origins() const { return origins_; }

  // The operands of a nonlinear column, which are the same for a function of one.
  struct Link {
    Op op;  // Op::IntegerPower for a square, and Op::Sum for a column that has no envelope
    std::uint32_t a = 0;
    std::uint32_t b = 0;
  };
  [[nodiscard]] Link linkOf(std::uint32_t column) const;
  // How far the column is from its function of its operands; approximate.
  [[nodiscard]] double errorAt(std::uint32_t column, std::span<const double> values) const;

 private:
  // sign * column >= slope * operand + offset
  struct Line {
    Interval slope;
    double offset;
    bool is_only = false;  // other points give the same
  };

  bool findAddedRanges();
  void findNeeds();
  [[nodiscard]] const CurveFit& fitOf(std::uint32_t slot) const;
  [[nodiscard]] std::optional<Line> lineAt(const Tangent& tangent) const;
  [[nodiscard]] double slackWhenOff(const Tangent& tangent, const Line& line) const;
  [[nodiscard]] double shareOn(std::uint32_t operand, std::span<const double> values) const;
  void add(std::uint32_t quantity, const Interval& coefficient);
  void finishRow(std::uint32_t column, std::uint32_t key, const Interval& range, const Tangent& tangent = {});
  void addLine(const Tangent& tangent, const Line& line, std::uint32_t key);
  void addLines(std::uint32_t column, int sign, double near);
  void addPlanesAboveSquare(std::uint32_t column, std::uint32_t operand);
  void addProductPlanes(std::uint32_t column, const Link& link);
  void addOtherPlanes(std::uint32_t slot, const Link& link);

  const Skeleton& skeleton_;
  LinearProgram& program_;
  const Enclosures* enclosures_ = nullptr;
  Box ranges_;
  std::vector<std::uint8_t> needs_;
  std::span<const LinearProgram::Place> places_;
  LinearProgram::Place place_of_tangent_ = LinearProgram::Place::Free;
  std::vector<Origin> origins_;
  Interval constant_{0.0};  // of the row in hand
  mutable std::vector<Jet> jets_;
};

}  // namespace polybb

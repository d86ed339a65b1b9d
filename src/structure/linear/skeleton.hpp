#pragma once

#include <map>

#include "structure/analysis.hpp"

namespace polybb {

// The part of the linear relaxation that is the same in all regions. Its columns are the objective's slots, followed by
// some that are added. At every feasible point each column has a value, at which all rows hold and the cost is the
// objective. A coefficient may be any number of its interval, and another at each point.
struct Skeleton {
  static constexpr std::uint32_t kNone = ~std::uint32_t{0};
  using Terms = std::vector<Tape::Term>;

  // Whether the program would gain by taking a column too low, or too high, so that rows must stop that.
  static constexpr std::uint8_t kFromBelow = 1;
  static constexpr std::uint8_t kFromAbove = 2;
  static constexpr std::uint8_t kFromBothSides = 3;

  // A slot is factor * column + shift. That is another column than its own if it only scales and shifts that.
  struct Scaled {
    std::uint32_t column;
    Interval factor{1.0};
    Interval shift{0.0};
  };
  struct Added {
    enum class Kind : std::uint8_t {
      Product,  // of the columns a and b
      Form,     // the sum of the terms of its definition, which lies in `limit`
      Wave,     // that product times a number from -1 to 1
      Share,    // a number from 0 to 1, which dividing the column a helps to settle
    };
    Kind kind;
    std::uint32_t a = 0;
    std::uint32_t b = 0;
    Interval limit = wholeLine();
  };
  // The sum of the terms lies in the range.
  struct Row {
    Terms terms;
    Interval range;
    std::uint32_t constraint = kNone;  // the slot of the nonlinear constraint that it states
  };
  // A complex number z: real + i * imaginary, or real * exp(i * angle). A missing part is 0, but for a missing real
  // one, which is 1.
  struct Phasor {
    std::uint32_t real = kNone;
    std::uint32_t imaginary = kNone;
    std::uint32_t angle = kNone;
  };
  // Phasors whose products z_k * conj(z_l) are sums of columns. The matrix of those is positive semidefinite.
  struct Clique {
    struct Entry {
      Terms real;
      Terms imaginary;
      double constant = 0;
    };
    std::vector<Phasor> phasors;
    std::vector<Entry> entries;  // for l <= k, by k and then l
    bool is_complex = false;
  };
  // Where the binary variable has the value `off`, the column is 0.
  struct Switch {
    std::uint32_t binary = kNone;
    std::uint8_t off = 0;
  };

  std::uint32_t slot_count = 0;
  std::vector<Added> added;
  std::vector<Row> rows;
  Terms cost;
  Interval constant;
  std::vector<Clique> cliques;
  bool has_convex_cost = false;  // squares have replaced a quadratic in it

  // By column.
  std::vector<Scaled> slots;
  std::vector<std::uint32_t> definitions;  // for a sum, the row whose last term is minus the column
  std::vector<std::uint8_t> needs;         // of the cost and the rows, but for definitions
  std::vector<std::uint8_t> is_whole;      // it is an integer at every feasible point
  std::vector<bool> is_operand;            // a nonlinear column depends on it
  std::vector<bool> is_in_rows;            // but for its own definition; or it is in a clique, or is a variable
  std::vector<Switch> switches;
  std::vector<std::map<std::uint32_t, std::uint32_t>> products;  // each other factor, with the column of the product

  [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(needs.size()); }
  // Of a defined column: the terms whose sum it is, but for a constant.
  [[nodiscard]] std::span<const Tape::Term> termsOf(std::uint32_t column) const {
    const Terms& terms = rows[definitions[column]].terms;
    return std::span(terms).first(terms.size() - 1);
  }
  [[nodiscard]] std::uint32_t findProduct(std::uint32_t a, std::uint32_t b) const {
    const auto found = products[a].find(b);
    return found == products[a].end() ? kNone : found->second;
  }

  // By column, for those that are in `products`.
  using Factors = std::vector<std::optional<std::pair<std::uint32_t, std::uint32_t>>>;
  [[nodiscard]] Factors factors() const;
  // The entries that one kind of identity may add, so that the work stays linear in the size of the model.
  [[nodiscard]] std::size_t roomForIdentities() const;

  // These return a column, which they add unless it is a product that exists.
  std::uint32_t append(const Added& column);
  std::uint32_t productOf(std::uint32_t a, std::uint32_t b);
  std::uint32_t formOf(Terms terms, const Interval& limit = wholeLine());
  // A row that follows from what the columns mean. It is of use only if all of them are held from both sides.
  void addIdentity(Terms terms);
};

// For an operand by which a column that has `need` has a slope in `slope`.
inline std::uint8_t needOfOperand(unsigned need, const Interval& slope) {
  const unsigned opposite = ((need & Skeleton::kFromBelow) << 1U) | ((need & Skeleton::kFromAbove) >> 1U);
  return static_cast<std::uint8_t>((slope.upper() > 0 ? need : 0) | (slope.lower() < 0 ? opposite : 0));
}

// These need RoundUpward. The first calls the others.
Skeleton findSkeleton(const Analysis& analysis, Watchdog& watchdog);
// Writes the convex quadratics of the cost and the constraints as sums of squares.
void addSquares(Skeleton& skeleton, Watchdog& watchdog);
// Multiplies rows by columns, where most of the products exist: the reformulation-linearization technique.
void addProductRows(Skeleton& skeleton, Watchdog& watchdog);
// Follows each feed of a mixer to each of its outlets, which gives a pooling problem its pq-formulation.
void addBlends(const Box& box, Skeleton& skeleton, Watchdog& watchdog);
void addCliques(const Decomposition& objective, Skeleton& skeleton, Watchdog& watchdog);

}  // namespace polybb

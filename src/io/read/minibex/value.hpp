#pragma once

#include <limits>
#include <stdexcept>
#include <string>
#include <vector>

#include "io/read/total.hpp"

namespace polybb::minibex {

// An expression, or an interval between two expressions without variables.
struct Entry {
  // In place of a node.
  static constexpr NodeId kPlusInfinity = std::numeric_limits<NodeId>::max();
  static constexpr NodeId kMinusInfinity = kPlusInfinity - 1;

  NodeId lower = 0;
  NodeId upper = 0;
  // The graph forgets variables that cancel, but an exponent that is written with any needs a base >= 0.
  bool is_written_with_variables = false;

  [[nodiscard]] bool isExpression() const { return lower == upper && lower < kMinusInfinity; }
};

// A scalar, a vector or a matrix, stored row by row.
struct Value {
  std::size_t rows = 1;
  std::size_t columns = 1;
  std::vector<Entry> entries;

  static Value of(NodeId node, bool is_written_with_variables = false) {
    return {1, 1, {Entry{node, node, is_written_with_variables}}};
  }

  [[nodiscard]] bool isScalar() const { return entries.size() == 1; }
  [[nodiscard]] bool isVector() const { return rows == 1 || columns == 1; }
  [[nodiscard]] const Entry& at(std::size_t row, std::size_t column) const { return entries[row * columns + column]; }
};

// A fault in an operation on values. The parser adds the place.
class ValueError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// One that a decimal comma can cause, by making two numbers of one.
class ShapeError : public ValueError {
 public:
  using ValueError::ValueError;
};

// Rows or columns `first` to `first + count - 1`, from 0.
struct Slice {
  std::size_t first = 0;
  std::size_t count = 0;
};

// The rest throw ValueError when their operands do not fit.

// "a scalar", "a column vector of 3 entries", ...
std::string describeShape(const Value& value);
void checkEntryCount(std::size_t count);

NodeId expressionOf(const Entry& entry);
NodeId scalarOf(const Value& value);
// Whether any entry is.
bool isWrittenWithVariables(const Value& value);

// `value` in the given shape: a scalar is repeated, and a vector may be transposed.
Value fitted(const Value& value, std::size_t rows, std::size_t columns);
Value transposed(const Value& value);
Value sliced(const Value& value, Slice rows, Slice columns);
// Puts the parts side by side, or each below the one before.
Value concatenated(const std::vector<Value>& parts, bool side_by_side);

Value negated(Graph& graph, Value value);
Value product(Graph& graph, const Value& a, const Value& b);
Value quotient(Graph& graph, Value a, const Value& b);
Value raised(Graph& graph, const Value& base, const Value& exponent);
Value traceOf(Graph& graph, const Value& matrix);
Value crossProduct(Graph& graph, const Value& a, const Value& b);

// Adds up values of one shape.
class ValueTotal {
 public:
  explicit ValueTotal(Graph& graph) : graph_(graph) {}
  void add(const Value& value, bool subtract);
  // Zero if nothing was added.
  Value finish();

 private:
  Graph& graph_;
  std::size_t rows_ = 1;
  std::size_t columns_ = 1;
  std::vector<Total> totals_;
  std::vector<bool> is_written_with_variables_;
};

}  // namespace polybb::minibex

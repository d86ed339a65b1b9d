#include "io/read/minibex/value.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/text/limits.hpp"

namespace polybb::minibex {
namespace {

std::string describeShape(std::size_t rows, std::size_t columns) {
  if (rows == 1 && columns == 1) return "a scalar";
  if (columns == 1) return fmt::format("a column vector of {} entries", rows);
  if (rows == 1) return fmt::format("a row vector of {} entries", columns);
  return fmt::format("a {} by {} matrix", rows, columns);
}

Value emptyValue(std::size_t rows, std::size_t columns) {
  checkEntryCount(rows * columns);
  Value value{rows, columns, {}};
  value.entries.reserve(rows * columns);
  return value;
}

NodeId negatedEnd(Graph& graph, NodeId end) {
  if (end == Entry::kPlusInfinity) return Entry::kMinusInfinity;
  return end == Entry::kMinusInfinity ? Entry::kPlusInfinity : graph.negate(end);
}

// Combines each entry with `scalar`.
template <class Function>
Value mapped(Value value, const Value& scalar, Function function) {
  for (Entry& entry : value.entries) {
    const NodeId node = function(expressionOf(entry), scalarOf(scalar));
    entry = {node, node, entry.is_written_with_variables || isWrittenWithVariables(scalar)};
  }
  return value;
}

Value matrixProduct(Graph& graph, const Value& a, const Value& b) {
  checkEntryCount(a.entries.size() * b.columns);
  Value result = emptyValue(a.rows, b.columns);
  for (std::size_t i = 0; i < a.rows; ++i) {
    for (std::size_t j = 0; j < b.columns; ++j) {
      Total total(graph);
      bool has_variables = false;
      for (std::size_t k = 0; k < a.columns; ++k) {
        total.add(graph.multiply(expressionOf(a.at(i, k)), expressionOf(b.at(k, j))));
        has_variables = has_variables || a.at(i, k).is_written_with_variables || b.at(k, j).is_written_with_variables;
      }
      const NodeId sum = total.finish();
      result.entries.push_back({sum, sum, has_variables});
    }
  }
  return result;
}

}  // namespace

std::string describeShape(const Value& value) { return describeShape(value.rows, value.columns); }

void checkEntryCount(std::size_t count) {
  if (count > limits::kCoefficients) {
    throw ValueError(fmt::format("vectors and matrices hold more entries than the limit of {}", limits::kCoefficients));
  }
}

NodeId expressionOf(const Entry& entry) {
  if (entry.isExpression()) return entry.lower;
  if (entry.lower == entry.upper) throw ValueError("oo can only be the end of an interval, as in [0, +oo]");
  throw ValueError(
      "an interval can only follow 'in'; to compute with one of its numbers use inf, mid or sup, and to let the "
      "solver choose one declare a variable");
}

NodeId scalarOf(const Value& value) {
  if (!value.isScalar()) throw ShapeError("expected a scalar, found " + describeShape(value));
  return expressionOf(value.entries[0]);
}

bool isWrittenWithVariables(const Value& value) {
  return std::ranges::any_of(value.entries, &Entry::is_written_with_variables);
}

Value fitted(const Value& value, std::size_t rows, std::size_t columns) {
  Value result = emptyValue(rows, columns);
  if (value.isScalar()) {
    result.entries.assign(rows * columns, value.entries[0]);
  } else if ((value.rows == rows && value.columns == columns) ||
             (value.isVector() && value.rows == columns && value.columns == rows)) {
    result.entries = value.entries;
  } else {
    throw ShapeError(fmt::format("expected {}, found {}", describeShape(rows, columns), describeShape(value)));
  }
  return result;
}

Value transposed(const Value& value) {
  Value result = emptyValue(value.columns, value.rows);
  for (std::size_t j = 0; j < value.columns; ++j) {
    for (std::size_t i = 0; i < value.rows; ++i) result.entries.push_back(value.at(i, j));
  }
  return result;
}

Value sliced(const Value& value, Slice rows, Slice columns) {
  Value result = emptyValue(rows.count, columns.count);
  for (std::size_t i = 0; i < rows.count; ++i) {
    for (std::size_t j = 0; j < columns.count; ++j)
      result.entries.push_back(value.at(rows.first + i, columns.first + j));
  }
  return result;
}

Value concatenated(const std::vector<Value>& parts, bool side_by_side) {
  const auto across = [&](const Value& part) { return side_by_side ? part.rows : part.columns; };
  std::size_t along = 0;
  for (const Value& part : parts) {
    if (across(part) != across(parts[0])) {
      throw ShapeError(fmt::format("cannot join {} and {}", describeShape(parts[0]), describeShape(part)));
    }
    along += side_by_side ? part.columns : part.rows;
  }
  Value stacked = emptyValue(along, across(parts[0]));
  for (const Value& part : parts) {
    const Value rows = side_by_side ? transposed(part) : part;
    stacked.entries.insert(stacked.entries.end(), rows.entries.begin(), rows.entries.end());
  }
  return side_by_side ? transposed(stacked) : stacked;
}

Value negated(Graph& graph, Value value) {
  for (Entry& entry : value.entries) {
    const NodeId lower = negatedEnd(graph, entry.upper);
    entry = {lower, entry.lower == entry.upper ? lower : negatedEnd(graph, entry.lower),
             entry.is_written_with_variables};
  }
  return value;
}

Value product(Graph& graph, const Value& a, const Value& b) {
  if (a.isScalar()) return mapped(b, a, [&](NodeId node, NodeId factor) { return graph.multiply(factor, node); });
  if (b.isScalar()) return mapped(a, b, [&](NodeId node, NodeId factor) { return graph.multiply(node, factor); });
  if (a.columns == b.rows) return matrixProduct(graph, a, b);
  // As in IBEX, a column on the left stands for a row where only that fits, so c*x is a dot product.
  if (a.columns == 1 && a.rows == b.rows) return matrixProduct(graph, transposed(a), b);
  throw ShapeError(fmt::format("cannot multiply {} by {}{}", describeShape(a), describeShape(b),
                               a.rows == 1 && b.rows == 1 ? "; write a dot product of rows as x*y'" : ""));
}

Value quotient(Graph& graph, Value a, const Value& b) {
  return mapped(std::move(a), b, [&](NodeId node, NodeId divisor) { return graph.divide(node, divisor); });
}

Value raised(Graph& graph, const Value& base, const Value& exponent) {
  const NodeId a = scalarOf(base);
  const NodeId b = scalarOf(exponent);
  if (isWrittenWithVariables(exponent)) return Value::of(graph.variablePower(a, b), true);
  return Value::of(graph.power(a, b), isWrittenWithVariables(base));
}

Value traceOf(Graph& graph, const Value& matrix) {
  if (matrix.rows != matrix.columns) throw ShapeError("expected a square matrix, found " + describeShape(matrix));
  ValueTotal total(graph);
  for (std::size_t i = 0; i < matrix.rows; ++i) total.add(sliced(matrix, {i, 1}, {i, 1}), false);
  return total.finish();
}

Value crossProduct(Graph& graph, const Value& a, const Value& b) {
  const auto entry = [](const Value& vector, std::size_t i) {
    if (vector.entries.size() != 3) throw ShapeError("expected a vector of 3 entries, found " + describeShape(vector));
    return Value{1, 1, {vector.entries[i % 3]}};
  };
  std::vector<Value> parts;
  for (std::size_t i = 0; i < 3; ++i) {
    ValueTotal total(graph);
    total.add(product(graph, entry(a, i + 1), entry(b, i + 2)), false);
    total.add(product(graph, entry(a, i + 2), entry(b, i + 1)), true);
    parts.push_back(total.finish());
  }
  return concatenated(parts, false);
}

void ValueTotal::add(const Value& value, bool subtract) {
  if (totals_.empty()) {
    rows_ = value.rows;
    columns_ = value.columns;
    totals_.assign(value.entries.size(), Total(graph_));
    is_written_with_variables_.assign(value.entries.size(), false);
  } else if (value.rows != rows_ || value.columns != columns_) {
    throw ShapeError(fmt::format("cannot add {} and {}", describeShape(rows_, columns_), describeShape(value)));
  }
  for (std::size_t i = 0; i < totals_.size(); ++i) {
    totals_[i].add(expressionOf(value.entries[i]), subtract);
    if (value.entries[i].is_written_with_variables) is_written_with_variables_[i] = true;
  }
}

Value ValueTotal::finish() {
  if (totals_.empty()) return Value::of(graph_.constant(0));
  Value result = emptyValue(rows_, columns_);
  for (std::size_t i = 0; i < totals_.size(); ++i) {
    const NodeId sum = totals_[i].finish();
    result.entries.push_back({sum, sum, is_written_with_variables_[i]});
  }
  return result;
}

}  // namespace polybb::minibex

#include "io/read/minibex/value.hpp"

#include <fmt/core.h>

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

template <class Function>
Value mapped(Value value, Function function) {
  for (Entry& entry : value.entries) entry.lower = entry.upper = function(expressionOf(entry));
  return value;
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
    entry = {lower, entry.lower == entry.upper ? lower : negatedEnd(graph, entry.lower)};
  }
  return value;
}

Value product(Graph& graph, const Value& a, const Value& b) {
  if (a.isScalar()) return mapped(b, [&](NodeId node) { return graph.multiply(scalarOf(a), node); });
  if (b.isScalar()) return mapped(a, [&](NodeId node) { return graph.multiply(node, scalarOf(b)); });
  if (a.columns != b.rows) {
    throw ShapeError(fmt::format("cannot multiply {} by {}{}", describeShape(a), describeShape(b),
                                 a.isVector() && b.isVector() ? "; write a dot product as x'*y" : ""));
  }
  checkEntryCount(a.entries.size() * b.columns);
  Value result = emptyValue(a.rows, b.columns);
  for (std::size_t i = 0; i < a.rows; ++i) {
    for (std::size_t j = 0; j < b.columns; ++j) {
      Total total(graph);
      for (std::size_t k = 0; k < a.columns; ++k) {
        total.add(graph.multiply(expressionOf(a.at(i, k)), expressionOf(b.at(k, j))));
      }
      const NodeId sum = total.finish();
      result.entries.push_back({sum, sum});
    }
  }
  return result;
}

Value quotient(Graph& graph, Value a, const Value& b) {
  const NodeId divisor = scalarOf(b);
  return mapped(std::move(a), [&](NodeId node) { return graph.divide(node, divisor); });
}

void ValueTotal::add(const Value& value, bool subtract) {
  if (totals_.empty()) {
    rows_ = value.rows;
    columns_ = value.columns;
    totals_.assign(value.entries.size(), Total(graph_));
  } else if (value.rows != rows_ || value.columns != columns_) {
    throw ShapeError(fmt::format("cannot add {} and {}", describeShape(rows_, columns_), describeShape(value)));
  }
  for (std::size_t i = 0; i < totals_.size(); ++i) totals_[i].add(expressionOf(value.entries[i]), subtract);
}

Value ValueTotal::finish() {
  if (totals_.empty()) return Value::of(graph_.constant(0));
  Value result = emptyValue(rows_, columns_);
  for (Total& total : totals_) {
    const NodeId sum = total.finish();
    result.entries.push_back({sum, sum});
  }
  return result;
}

}  // namespace polybb::minibex

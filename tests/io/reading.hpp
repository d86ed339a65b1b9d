#pragma once

#include <gmock/gmock.h>

#include <string>

#include "expr/point_value.hpp"
#include "io/read/minibex.hpp"
#include "io/text/file.hpp"
#include "polybb/error.hpp"

namespace polybb {

inline std::string sample(const std::string& name) { return readFile(POLYBB_SOURCE_DIR "/tests/io/samples/" + name); }

inline std::string replaced(std::string text, const std::string& from, const std::string& to) {
  return text.replace(text.find(from), from.size(), to);
}

// The message that `read` fails with.
template <class Read>
std::string errorFrom(Read read) {
  try {
    read();
  } catch (const InputError& error) {
    return error.what();
  }
  return "no error";
}

// The function to minimize at a point; not a number where it is undefined.
inline double objectiveAt(const Model& model, const ExactPoint& point) {
  const std::optional<Interval> value = valueAt(model.guarded.graph, model.guarded.root, point);
  return value ? midpoint(*value) : std::nan("");
}

// As "LOWER..UPPER", exactly.
inline std::string describe(const Range& range) {
  return (range.lower ? range.lower->get_str() : "") + ".." + (range.upper ? range.upper->get_str() : "");
}

// Each as "COEFFICIENT*INDEX ... in LOWER..UPPER".
inline std::vector<std::string> describe(const std::vector<LinearConstraint>& constraints) {
  std::vector<std::string> rows;
  for (const LinearConstraint& constraint : constraints) {
    std::string& row = rows.emplace_back();
    for (const auto& term : constraint.terms)
      row += term.coefficient.get_str() + '*' + std::to_string(term.variable) + ' ';
    row += "in " + describe(constraint.range);
  }
  return rows;
}

// Each as "NAME LOWER..UPPER".
inline std::vector<std::string> describe(const std::vector<VariableInfo>& variables) {
  std::vector<std::string> lines;
  lines.reserve(variables.size());
  for (const VariableInfo& variable : variables) lines.push_back(variable.name + ' ' + describe(variable.range));
  return lines;
}

}  // namespace polybb

#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "io/read/minibex/value.hpp"

namespace polybb::minibex {

// Whether Minibex has a function of this name, in any case. `sum` is syntax, not a function.
bool isBuiltin(std::string_view name);

// Throws ValueError.
Value callBuiltin(Graph& graph, std::string_view name, const std::vector<Value>& arguments);

// The exact value of a Number token. Throws ValueError.
Rational literalValue(std::string_view text);

// A constant without its fraction. Nothing if it is no constant, or too near an integer to tell.
std::optional<Integer> truncated(const Graph& graph, NodeId node);

}  // namespace polybb::minibex

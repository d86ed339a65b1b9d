#pragma once

#include <functional>

#include "io/read/model_builder.hpp"
#include "io/read/nl/powers.hpp"
#include "io/read/nl/stream.hpp"

namespace polybb::nl {

// Reads one expression in prefix notation, without recursion. `read_variable` reads what follows a 'v'.
// `owner` names the objective or constraint in messages.
Operand readExpression(Stream& stream, ModelBuilder& builder, Powers& powers,
                       const std::function<Operand()>& read_variable, std::string_view owner);

}  // namespace polybb::nl

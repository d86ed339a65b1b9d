#pragma once

#include "io/read/minibex/expression_parser.hpp"

namespace polybb::minibex {

// Reads the sections of a model into `builder`. Throws InputError and OutOfStack.
void parseModel(const Source& source, ModelBuilder& builder, std::size_t stack_levels);

}  // namespace polybb::minibex

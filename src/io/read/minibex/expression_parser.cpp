#include "io/read/minibex/expression_parser.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "io/read/minibex/builtins.hpp"
#include "io/text/limits.hpp"

namespace polybb::minibex {

ExpressionParser::Level::Level(ExpressionParser& parser) : parser_(parser) {
  if (parser.depth_ > limits::kNesting) {
    parser.lexer_.fail(parser.lexer_.peek().offset,
                       fmt::format("the model nests deeper than the limit of {} levels", limits::kNesting));
  }
  if (parser.depth_ > parser.stack_levels_) throw OutOfStack();
  ++parser.depth_;
}

bool ExpressionParser::isReserved(const Token& token) {
  // Other spellings are names in IBEX, so here they are keywords only where no name fits.
  constexpr auto kReserved = std::to_array<std::string_view>(
      {"constants",   "Constants", "CONSTANTS", "variables", "Variables", "VARIABLES",   "function",
       "Function",    "FUNCTION",  "minimize",  "Minimize",  "MINIMIZE",  "constraints", "Constraints",
       "CONSTRAINTS", "return",    "Return",    "RETURN",    "end",       "End",         "END",
       "for",         "For",       "FOR",       "in"});
  return std::ranges::find(kReserved, token.text) != kReserved.end();
}

Token ExpressionParser::newName(std::string_view role) {
  if (lexer_.peek().kind != Token::Kind::Word || isReserved(lexer_.peek())) {
    lexer_.failExpecting(fmt::format("the name of {}", role));
  }
  return lexer_.take();
}

void ExpressionParser::warn(std::size_t offset, std::string_view message) {
  constexpr std::size_t kMostWarnings = 20;
  if (warnings_.size() < kMostWarnings) warnings_.try_emplace(offset, message);
}

void ExpressionParser::failOnValue(std::size_t offset, const ValueError& error) const {
  if (!suspect_comma_ || dynamic_cast<const ShapeError*>(&error) == nullptr) lexer_.fail(offset, error.what());
  lexer_.fail(*suspect_comma_, fmt::format("{}; if this is a decimal comma, write a point instead", error.what()));
}

void ExpressionParser::charge(const Value& value) {
  builder_.checkLimits(lexer_.peek().offset);
  std::size_t steps = value.entries.size() - 1;
  for (const Entry& entry : value.entries) {
    const Rational* number = entry.isExpression() ? graph().rational(entry.lower) : nullptr;
    if (number != nullptr) steps += bitSize(*number) / 64;
  }
  lexer_.spend(steps);
}

bool ExpressionParser::acceptComma() {
  if (lexer_.atCommaBetweenDigits()) suspect_comma_ = lexer_.peek().offset;
  return lexer_.accept(',');
}

NodeId ExpressionParser::scalar() {
  const std::size_t offset = lexer_.peek().offset;
  const Value value = expression();
  return at(offset, [&] { return scalarOf(value); });
}

std::int64_t ExpressionParser::integer(std::string_view role, bool may_truncate) {
  const std::size_t offset = lexer_.peek().offset;
  const NodeId node = scalar();
  const Rational* exact = graph().rational(node);
  const bool is_integer = exact != nullptr && exact->get_den() == 1;
  const std::optional<Integer> value = is_integer ? exact->get_num() : truncated(graph(), node);
  if (!value || !(is_integer || may_truncate)) lexer_.fail(offset, fmt::format("{} must be a constant integer", role));
  if (!value->fits_sint_p()) lexer_.fail(offset, fmt::format("this is beyond the limit for {}", role));
  if (!is_integer) warn(offset, "this is no integer; as in IBEX, its fraction is dropped; use floor or ceil to say so");
  return value->get_si();
}

Value ExpressionParser::expression() {
  const Level level(*this);
  Value value = term();
  if (!lexer_.peek().is('+') && !lexer_.peek().is('-')) return value;
  ValueTotal total(graph());
  at(lexer_.peek().offset, [&] { total.add(value, false); });
  while (lexer_.peek().is('+') || lexer_.peek().is('-')) {
    const Token sign = lexer_.take();
    value = term();
    at(sign.offset, [&] { total.add(value, sign.is('-')); });
  }
  value = at(lexer_.peek().offset, [&] { return total.finish(); });
  charge(value);
  return value;
}

// In IBEX a sign reaches to the end of the product, so that a/-b*c is a/(-b*c).
void ExpressionParser::warnIfSignSpreads(bool is_signed) {
  if (is_signed && (lexer_.peek().is('*') || lexer_.peek().is('/'))) {
    warn(lexer_.peek().offset,
         "the signed exponent or divisor ends here, whereas IBEX extends it to the end of the product; add "
         "parentheses if both solvers are to read this file");
  }
}

Value ExpressionParser::term() {
  Value value = signedPower();
  while (lexer_.peek().is('*') || lexer_.peek().is('/')) {
    const Token operation = lexer_.take();
    const bool is_signed = lexer_.peek().is('-') || lexer_.peek().is('+');
    const Value operand = signedPower();
    if (operation.is('*')) {
      value = at(operation.offset, [&] { return product(graph(), value, operand); });
      lexer_.spend(operand.isScalar() ? 0 : value.entries.size() * operand.rows);
    } else {
      value = at(operation.offset, [&] { return quotient(graph(), std::move(value), operand); });
      warnIfSignSpreads(is_signed);
    }
    charge(value);
  }
  return value;
}

Value ExpressionParser::signedPower() {
  bool is_negative = false;
  while (lexer_.peek().is('-') || lexer_.peek().is('+')) is_negative = is_negative != lexer_.take().is('-');
  Value value = power();
  if (is_negative) value = negated(graph(), std::move(value));
  return value;
}

Value ExpressionParser::power() {
  Value value = indexed();
  for (bool is_chained = false; lexer_.peek().is('^'); is_chained = true) {
    const std::size_t offset = lexer_.take().offset;
    if (is_chained) warn(offset, "a^b^c means (a^b)^c, as in IBEX; add parentheses to say which you mean");
    const Level level(*this);
    const bool is_signed = lexer_.peek().is('-') || lexer_.peek().is('+');
    const Value exponent = is_signed ? signedPower() : indexed();
    warnIfSignSpreads(is_signed);
    value = at(offset, [&] { return raised(graph(), value, exponent); });
    charge(value);
  }
  return value;
}

Value ExpressionParser::indexed() {
  Value value = primary();
  while (true) {
    charge(value);
    if (lexer_.accept('\'')) {
      value = transposed(value);
    } else if (lexer_.peek().is('(') || lexer_.peek().is('[')) {
      if (value.isScalar()) lexer_.fail(lexer_.peek().offset, "an operator is missing here; for a product write '*'");
      value = index(value);
    } else {
      return value;
    }
  }
}

Value ExpressionParser::primary() {
  const Token& token = lexer_.peek();
  if (token.kind == Token::Kind::Number) {
    const NodeId number = at(token.offset, [&] { return graph().constant(literalValue(token.text)); });
    lexer_.take();
    return Value::of(number);
  }
  if (token.kind == Token::Kind::Word) return named();
  if (token.is('(')) return parenthesized();
  if (token.is('[')) return interval();
  if (token.is('<')) return ball();
  lexer_.failExpecting("an expression");
}

Value ExpressionParser::named() {
  Symbol* symbol = symbols_.find(lexer_.peek().text);
  if (symbol == nullptr && isReserved(lexer_.peek())) lexer_.failExpecting("an expression");
  const Token name = lexer_.take();
  const bool has_parenthesis = lexer_.peek().is('(');
  // A scalar that is named like a function, such as `log`, leaves the function within reach.
  if (symbol != nullptr && !(has_parenthesis && symbol->value.isScalar() && isBuiltin(name.text))) {
    symbol->is_used = true;
    if (symbol->isFunction()) return call(*symbol, name);
    // Indexing here spares a copy of the whole vector.
    return has_parenthesis || lexer_.peek().is('[') ? index(symbol->value) : symbol->value;
  }
  if (name.isKeyword("pi")) return Value::of(graph().pi());
  if (name.isKeyword("oo")) return Value::of(Entry::kPlusInfinity);
  if (has_parenthesis && name.isKeyword("sum")) return sum();
  if (!has_parenthesis || !isBuiltin(name.text)) failOnUnknown(name);
  const std::vector<Value> values = arguments();
  return at(name.offset, [&] { return callBuiltin(graph(), name.text, values); });
}

void ExpressionParser::failOnUnknown(const Token& name) {
  const std::string word = inQuotes(name.text);
  if (name.isKeyword("integer")) lexer_.fail(name.offset, "integer(x) is a constraint by itself, and has no value");
  if (name.isKeyword("inf") || name.isKeyword("infinity")) lexer_.fail(name.offset, "write infinity as oo");
  if (isBuiltin(name.text)) lexer_.fail(name.offset, word + " is a function; put its argument in parentheses");
  if (lexer_.peek().is('(')) lexer_.fail(name.offset, word + " is not a known function, vector or matrix");
  lexer_.fail(name.offset, word + " is not declared; list it under 'variables' or 'constants' before it is used");
}

Value ExpressionParser::parenthesized() {
  const std::size_t offset = lexer_.take().offset;
  Value first = expression();
  if (lexer_.accept(')')) return first;
  const bool is_row = lexer_.peek().is(',');
  std::vector<Value> parts;
  std::size_t entry_count = first.entries.size();
  parts.push_back(std::move(first));
  while (is_row ? acceptComma() : lexer_.accept(';')) {
    if (!is_row && (isReserved(lexer_.peek()) || lexer_.peek().kind == Token::Kind::End)) {
      lexer_.fail(offset, "this '(' is never closed");
    }
    parts.push_back(expression());
    at(offset, [&] { checkEntryCount(entry_count += parts.back().entries.size()); });
  }
  lexer_.expect(')', "to close the parenthesis");
  return at(offset, [&] { return concatenated(parts, is_row); });
}

Value ExpressionParser::interval() {
  const std::size_t offset = lexer_.take().offset;
  bool has_variables = false;
  const auto end = [&](NodeId Entry::*side) {
    const std::size_t start = lexer_.peek().offset;
    const Value value = expression();
    has_variables = has_variables || isWrittenWithVariables(value);
    const NodeId node = at(start, [&] { return fitted(value, 1, 1).entries[0].*side; });
    if (node < Entry::kMinusInfinity && graph().hasVariables(node)) {
      lexer_.fail(start, "the ends of an interval must be constant; write a constraint instead");
    }
    return node;
  };
  const NodeId lower = end(&Entry::lower);
  const std::optional<std::size_t> comma =
      lexer_.atCommaBetweenDigits() ? std::optional(lexer_.peek().offset) : std::nullopt;
  lexer_.expect(',', "between the ends of the interval");
  const NodeId upper = end(&Entry::upper);
  if (comma && !lexer_.atCommaBetweenDigits() && (lexer_.peek().is(',') || lexer_.peek().is(';'))) {
    lexer_.failOnDecimalComma(*comma);
  }
  lexer_.expect(']', "to close the interval");
  if (lower == Entry::kPlusInfinity || upper == Entry::kMinusInfinity) {
    lexer_.fail(offset, "an interval cannot start at +oo or end at -oo");
  }
  return {1, 1, {Entry{lower, upper, has_variables}}};
}

Value ExpressionParser::ball() {
  const std::size_t offset = lexer_.take().offset;
  Value value = expression();
  lexer_.expect(',', "between the centre and the radius in <centre, radius>");
  const Value spread = expression();
  const NodeId radius = at(offset, [&] { return scalarOf(spread); });
  lexer_.expect('>', "to close <centre, radius>");
  for (Entry& entry : value.entries) {
    const NodeId centre = at(offset, [&] { return expressionOf(entry); });
    if (graph().hasVariables(centre) || graph().hasVariables(radius))
      lexer_.fail(offset, "<centre, radius> must be constant");
    entry = {graph().subtract(centre, radius), graph().add(centre, radius),
             entry.is_written_with_variables || isWrittenWithVariables(spread)};
  }
  return value;
}

bool ExpressionParser::repeat(char separator, const std::function<void()>& body) {
  const Token name = newName("a counter, as in i=1:n");
  lexer_.expect('=', "after the counter, as in i=1:n");
  const std::int64_t first = integer("the start of a range");
  lexer_.expect(':', "between the ends of the range");
  const std::int64_t last = integer("the end of a range");
  lexer_.expect(separator, "after the range");
  if (last < first) return false;

  const std::size_t outer_iterations = iterations_;
  iterations_ *= static_cast<std::size_t>(last - first + 1);
  if (iterations_ > limits::kIterations) {
    lexer_.fail(name.offset, fmt::format("this loop, with those around it, repeats more often than the limit of {}",
                                         limits::kIterations));
  }
  const Token start = lexer_.peek();
  const std::size_t mark = symbols_.mark();
  for (std::int64_t i = first; i <= last; ++i) {
    lexer_.rewind(start);
    at(name.offset, [&] { symbols_.declare(name, Value::of(graph().constant(i))); });
    builder_.checkLimits(name.offset);
    body();
    symbols_.forgetSince(mark);
  }
  iterations_ = outer_iterations;
  return true;
}

Value ExpressionParser::sum() {
  const std::size_t offset = lexer_.take().offset;
  ValueTotal total(graph());
  const bool has_terms = repeat(',', [&] {
    const Value value = expression();
    at(offset, [&] { total.add(value, false); });
  });
  for (int depth = 0; !has_terms && lexer_.peek().kind != Token::Kind::End && (depth > 0 || !lexer_.peek().is(')'));) {
    const Token token = lexer_.take();
    depth += static_cast<int>(token.is('(')) - static_cast<int>(token.is(')'));
  }
  lexer_.expect(')', "to close the sum");
  return at(offset, [&] { return total.finish(); });
}

std::vector<Value> ExpressionParser::arguments() {
  const std::size_t offset = lexer_.peek().offset;
  lexer_.expect('(', "and the function's arguments");
  std::vector<Value> values;
  std::size_t entry_count = 0;
  do {
    values.push_back(expression());
    at(offset, [&] { checkEntryCount(entry_count += values.back().entries.size()); });
  } while (acceptComma());
  lexer_.expect(')', "after the function's arguments");
  return values;
}

Value ExpressionParser::call(const Symbol& function, const Token& name) {
  const std::vector<Value> values = arguments();
  // Functions that call each other twice over grow exponentially. This refuses them before the work is done.
  if (function.steps * iterations_ >= limits::kSteps) lexer_.spend(limits::kSteps);
  const Symbols::Hidden outer = symbols_.enterFunction(name.text);
  at(name.offset, [&] {
    if (values.size() != function.parameters.size()) {
      throw ShapeError(fmt::format("{} has {} parameter{}, not {}", inQuotes(name.text), function.parameters.size(),
                                   function.parameters.size() == 1 ? "" : "s", values.size()));
    }
    for (std::size_t i = 0; i < values.size(); ++i) {
      const Parameter& parameter = function.parameters[i];
      lexer_.spend(parameter.rows * parameter.columns);
      symbols_.declare(parameter.name, fitted(values[i], parameter.rows, parameter.columns));
    }
  });
  const Token resume = lexer_.peek();
  lexer_.rewind(function.body);
  while (!lexer_.peek().isKeyword("return") || lexer_.peekSecond().is('=')) {
    const Token local = newName("a local value, or 'return'");
    lexer_.expect('=', "after the name of a local value");
    Value value = expression();
    at(local.offset, [&] { symbols_.declare(local, std::move(value)); });
    lexer_.expect(';', "after the assignment");
  }
  lexer_.take();
  Value result = expression();
  lexer_.accept(';');
  if (!lexer_.peek().isKeyword("end")) lexer_.failExpecting("'end' after the function's result");
  symbols_.leaveFunction(outer);
  lexer_.rewind(resume);
  return result;
}

Slice ExpressionParser::slice(std::size_t size, std::int64_t first_index) {
  if (lexer_.accept(':')) return {0, size};
  const std::size_t offset = lexer_.peek().offset;
  const std::string_view role = size == 1 ? "an index (for a product write '*')" : "an index";
  const std::int64_t first = integer(role);
  const std::int64_t last = lexer_.accept(':') ? integer(role) : first;
  const std::int64_t last_index = first_index + static_cast<std::int64_t>(size) - 1;
  if (last < first) lexer_.fail(offset, "this range of indices is empty");
  if (first < first_index || last > last_index) {
    lexer_.fail(offset, fmt::format("index {} is not between {} and {}; x(i) counts from 1, and x[i] from 0",
                                    first < first_index ? first : last, first_index, last_index));
  }
  return {static_cast<std::size_t>(first - first_index), static_cast<std::size_t>(last - first + 1)};
}

Value ExpressionParser::index(const Value& value) {
  const bool from_one = lexer_.take().is('(');
  const Token start = lexer_.peek();
  // One index runs along a vector, and picks rows of a matrix.
  Slice rows{0, value.rows};
  Slice columns{0, value.columns};
  Slice& first = value.rows == 1 ? columns : rows;
  first = slice(first.count, from_one ? 1 : 0);
  if (lexer_.accept(',')) {
    if (value.rows == 1 && columns.first != 0) lexer_.fail(start.offset, "a row vector has only one row");
    columns = slice(value.columns, from_one ? 1 : 0);
  }
  lexer_.expect(from_one ? ')' : ']', "after the index");
  return sliced(value, rows, columns);
}

}  // namespace polybb::minibex

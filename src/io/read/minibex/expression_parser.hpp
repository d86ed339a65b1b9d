#pragma once

#include <functional>
#include <map>
#include <string>

#include "io/read/minibex/lexer.hpp"
#include "io/read/minibex/symbols.hpp"
#include "io/read/model_builder.hpp"

namespace polybb::minibex {

// Thrown when the text nests deeper than the stack that the parser was promised.
struct OutOfStack : std::exception {};

// Reads expressions straight into the builder's graph.
class ExpressionParser {
 public:
  // The stack has room for `stack_levels` levels of nesting.
  ExpressionParser(const Source& source, ModelBuilder& builder, std::size_t stack_levels)
      : lexer_(source), builder_(builder), stack_levels_(stack_levels) {}

  Lexer& lexer() { return lexer_; }
  Symbols& symbols() { return symbols_; }

  Value expression();
  NodeId scalar();
  // A constant integer. `role` is for messages: "an index". IBEX truncates other constants.
  std::int64_t integer(std::string_view role, bool may_truncate = true);
  // Reads "NAME = FIRST:LAST" and `separator`, and then runs `body` on the text that follows for each value.
  // Returns false, without having moved past the separator's successor, if there is no value.
  bool repeat(char separator, const std::function<void()>& body);
  // Reads a name that is about to be declared.
  Token newName(std::string_view role);
  // Whether the word cannot be a name.
  static bool isReserved(const Token& token);

  // Runs an operation on values, and reports its faults at `offset`. That is also the place of the terms that it
  // returns.
  template <class Operation>
  auto at(std::size_t offset, Operation operation) {
    try {
      if constexpr (std::is_void_v<decltype(operation())>) {
        operation();
      } else {
        auto result = operation();
        builder_.placeNewNodes(offset);
        return result;
      }
    } catch (const ValueError& error) {
      failOnValue(offset, error);
    } catch (const std::overflow_error& error) {
      lexer_.fail(offset, error.what());
    }
  }
  // Call between statements: commas seen so far explain no later fault.
  void forgetCommas() { suspect_comma_.reset(); }

  // At most one for each place, however often it is read.
  void warn(std::size_t offset, std::string_view message);
  [[nodiscard]] const std::map<std::size_t, std::string>& warnings() const { return warnings_; }

  // One level of nesting, for as long as it lives.
  class Level {
   public:
    explicit Level(ExpressionParser& parser);
    ~Level() { --parser_.depth_; }
    Level(const Level&) = delete;
    Level& operator=(const Level&) = delete;

   private:
    ExpressionParser& parser_;
  };

 private:
  Graph& graph() { return builder_.graph(); }

  Value term();
  Value signedPower();
  Value power();
  Value indexed();
  Value primary();
  Value named();
  Value parenthesized();
  Value interval();
  Value ball();
  Value sum();
  Value call(const Symbol& function, const Token& name);
  std::vector<Value> arguments();
  Value index(const Value& value);
  Slice slice(std::size_t size, std::int64_t first_index);
  bool acceptComma();
  void warnIfSignSpreads(bool is_signed);
  // Accounts for the work and memory that `value` took.
  void charge(const Value& value);
  [[noreturn]] void failOnValue(std::size_t offset, const ValueError& error) const;
  [[noreturn]] void failOnUnknown(const Token& name);

  Lexer lexer_;
  Symbols symbols_;
  ModelBuilder& builder_;
  std::size_t stack_levels_;
  std::size_t depth_ = 0;
  std::size_t iterations_ = 1;  // the product of the lengths of the running loops
  std::optional<std::size_t> suspect_comma_;
  std::map<std::size_t, std::string> warnings_;
};

}  // namespace polybb::minibex

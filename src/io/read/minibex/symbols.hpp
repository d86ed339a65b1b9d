#pragma once

#include <deque>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "io/read/minibex/lexer.hpp"
#include "io/read/minibex/value.hpp"

namespace polybb::minibex {

struct Parameter {
  Token name;
  std::size_t rows = 1;
  std::size_t columns = 1;
};

struct Symbol {
  Token name;
  Value value;
  // A function has these in place of a value.
  std::vector<Parameter> parameters;
  Token body;
  std::size_t steps = 0;  // the tokens in the body, with the calls in it expanded

  bool is_used = false;

  [[nodiscard]] bool isFunction() const { return !parameters.empty(); }
};

// The names in scope. An inner name hides an outer one, and a function sees only its own names and the global ones
// declared before it, which rules out recursion.
class Symbols {
 public:
  // Null if there is none.
  Symbol* find(std::string_view name);
  // Throws ValueError if the values in scope grow beyond the limit.
  Symbol& declare(const Token& name, Value value);

  // The number of names in scope. forgetSince() ends the scope of those declared later.
  [[nodiscard]] std::size_t mark() const { return stack_.size(); }
  void forgetSince(std::size_t mark);
  [[nodiscard]] const Symbol& operator[](std::size_t mark) const { return stack_[mark].symbol; }

  // Positions in the stack that a function's body cannot see.
  struct Hidden {
    std::size_t begin = 0;
    std::size_t end = 0;
  };
  // Returns what leaveFunction() needs.
  Hidden enterFunction(std::string_view name);
  void leaveFunction(Hidden outer);

 private:
  static constexpr std::size_t kNone = std::numeric_limits<std::size_t>::max();
  struct Binding {
    Symbol symbol;
    std::size_t outermost;  // of the same name, possibly itself
    std::size_t hides;
  };

  [[nodiscard]] std::size_t positionOf(std::string_view name) const;

  std::deque<Binding> stack_;
  std::unordered_map<std::string_view, std::size_t> innermost_;
  Hidden hidden_;
  std::size_t entry_count_ = 0;
};

}  // namespace polybb::minibex

#pragma once

#include <optional>
#include <string_view>

#include "io/text/source.hpp"
#include "io/text/text.hpp"

namespace polybb::minibex {

struct Token {
  enum class Kind { End, Word, Number, Symbol };
  // Symbols of one character stand for themselves.
  static constexpr char kAtMost = 'L';
  static constexpr char kAtLeast = 'G';

  Kind kind = Kind::End;
  char symbol = 0;
  std::size_t offset = 0;
  std::string_view text;

  [[nodiscard]] bool is(char c) const { return symbol == c; }
  [[nodiscard]] bool isKeyword(std::string_view lower_case) const {
    return kind == Kind::Word && equalsInAnyCase(text, lower_case);
  }
  [[nodiscard]] std::size_t end() const { return offset + text.size(); }
};

// Makes tokens on demand. Loops and function calls are expanded by going back in the text, so a model needs no
// memory for a syntax tree.
class Lexer {
 public:
  explicit Lexer(const Source& source);

  [[nodiscard]] const Token& peek() const { return token_; }
  [[nodiscard]] Token peekSecond() { return scan(token_.end()); }
  Token take();
  bool accept(char symbol);
  bool acceptKeyword(std::string_view lower_case);
  // `purpose` completes "expected ')' ...".
  void expect(char symbol, std::string_view purpose);
  // Continues with a token that peek() gave earlier.
  void rewind(const Token& token);

  // Counts work against limits::kSteps.
  void spend(std::size_t steps);

  [[noreturn]] void fail(std::size_t offset, std::string_view message) const { source_.fail(offset, message); }
  // Reports that the next token is not `wanted`, or the likely cause of that.
  [[noreturn]] void failExpecting(std::string_view wanted) const;
  // Whether the next token is a comma between two digits.
  [[nodiscard]] bool atCommaBetweenDigits() const;
  [[noreturn]] void failOnDecimalComma(std::size_t offset) const;

 private:
  Token scan(std::size_t offset);
  [[nodiscard]] std::size_t skipSpaceAndComments(std::size_t offset) const;
  [[nodiscard]] std::size_t endOfNumber(std::size_t offset) const;
  [[nodiscard]] Token scanSymbol(std::size_t offset) const;
  [[nodiscard]] char at(std::size_t offset) const { return offset < text_.size() ? text_[offset] : '\0'; }

  const Source& source_;
  std::string_view text_;
  Token token_;
  Token previous_;
  std::size_t steps_ = 0;
};

}  // namespace polybb::minibex

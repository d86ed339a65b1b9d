#pragma once

#include <cstdint>
#include <string_view>

#include "io/text/source.hpp"
#include "numeric/rational.hpp"

namespace polybb {

// Reads a file that consists of words and numbers between spaces. A '#' starts a comment. Throws InputError.
class WordReader {
 public:
  struct Word {
    std::string_view text;  // empty at the end of the file
    std::size_t offset = 0;
  };

  explicit WordReader(const Source& source) : source_(source), text_(source.text()) {}

  [[nodiscard]] std::size_t offset() const { return offset_; }
  void moveTo(std::size_t offset) { offset_ = offset; }

  // Moves to the next word and returns it, without taking it.
  Word peek();
  Word take();
  // Whether the current line has no more words.
  bool atLineEnd();
  void skipLine();

  // `role` is for messages: "the number of rows".
  std::size_t count(std::string_view role);
  // A decimal, or a fraction of two.
  Rational number(std::string_view role);

  [[noreturn]] void failExpecting(std::string_view role, const Word& found) const;

 private:
  const Source& source_;
  std::string_view text_;
  std::size_t offset_ = 0;
};

}  // namespace polybb

#pragma once

#include "io/text/words.hpp"

namespace polybb::nl {

// The items after the header, which are the same in the text and the binary form. Throws InputError.
class Stream {
 public:
  // `letter` is the header's first, in either case: g for text, b for binary, z for binary with operators of 16 bits,
  // and h for that with counts of 64 bits.
  Stream(const Source& source, std::size_t start, char letter, bool is_big_endian);

  // Where the next item starts.
  std::size_t offset();
  bool atEnd() { return offset() == source_.text().size(); }

  // `role` is for messages.
  char letter(std::string_view role);
  std::size_t count(std::string_view role);
  std::size_t operatorNumber();
  // A count that is below `size`.
  std::size_t index(std::size_t size, std::string_view role);
  // `kind` is 'n' for a real, and 's' or 'l' for a short or long integer.
  // A binary real stands for the decimal that the text form would hold.
  Rational number(char kind = 'n');
  // Nothing for the infinity of the given sign.
  std::optional<Rational> bound(int sign);
  // The nearest double to a real; not a number unless that is finite.
  double approximateNumber();
  void skipNumber(char kind);
  std::string_view name();

  [[noreturn]] void fail(std::size_t offset, std::string_view message) const { source_.fail(offset, message); }

 private:
  std::string_view bytes(std::size_t size);
  template <class Number>
  Number binary();
  [[nodiscard]] Rational finite(double value) const;

  const Source& source_;
  WordReader words_;
  char form_;  // in lower case
  bool is_big_endian_;
};

}  // namespace polybb::nl

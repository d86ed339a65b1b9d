#include "io/read/nl/stream.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "io/text/text.hpp"

namespace polybb::nl {

Stream::Stream(const Source& source, std::size_t start, Form form) : source_(source), words_(source), form_(form) {
  words_.moveTo(start);
}

std::size_t Stream::offset() { return form_ == Form::Text ? words_.peek().offset : words_.offset(); }

std::string_view Stream::bytes(std::size_t size) {
  const std::string_view taken = source_.text().substr(words_.offset(), size);
  if (taken.size() < size) fail(words_.offset(), "the file ends too early; write it again");
  words_.moveTo(words_.offset() + size);
  return taken;
}

template <class Number>
Number Stream::binary() {
  std::array<char, sizeof(Number)> raw{};
  std::ranges::copy(bytes(raw.size()), raw.begin());
  if ((form_ == Form::BigEndian) != (std::endian::native == std::endian::big)) std::ranges::reverse(raw);
  return std::bit_cast<Number>(raw);
}

char Stream::letter(std::string_view role) {
  if (atEnd()) words_.failExpecting(role, {"", offset()});
  return bytes(1)[0];
}

std::size_t Stream::count(std::string_view role) {
  return form_ == Form::Text ? words_.count(role) : binary<std::uint32_t>();
}

std::size_t Stream::index(std::size_t size, std::string_view role) {
  const std::size_t start = offset();
  const std::size_t value = count(role);
  if (value >= size) fail(start, fmt::format("expected {} below {}, found {}", role, size, value));
  return value;
}

Rational Stream::finite(double value) const {
  if (!std::isfinite(value)) fail(words_.offset() - sizeof value, "this number is not finite");
  return shortestDecimal(value);
}

Rational Stream::number(char kind) {
  if (form_ == Form::Text) return words_.number("a finite number");
  if (kind == 's') return binary<std::int16_t>();
  if (kind == 'l') return binary<std::int32_t>();
  return finite(binary<double>());
}

std::optional<Rational> Stream::bound(int sign) {
  if (form_ != Form::Text) {
    const auto value = binary<double>();
    return value == sign * kInfinity ? std::nullopt : std::optional(finite(value));
  }
  std::string_view word = words_.peek().text;
  const bool has_sign = word.starts_with('-') == (sign < 0);
  if (word.starts_with('-') || word.starts_with('+')) word.remove_prefix(1);
  if (!has_sign || !(equalsInAnyCase(word, "inf") || equalsInAnyCase(word, "infinity"))) return number();
  words_.take();
  return std::nullopt;
}

void Stream::skipNumber(char kind) {
  if (form_ != Form::Text) {
    bytes(kind == 'n' ? sizeof(double) : sizeof(std::int32_t));
  } else if (const WordReader::Word word = words_.take(); word.text.empty()) {
    words_.failExpecting("a number", word);
  }
}

std::string_view Stream::name() { return form_ == Form::Text ? words_.take().text : bytes(count("a length")); }

}  // namespace polybb::nl

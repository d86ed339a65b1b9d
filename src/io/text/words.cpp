#include "io/text/words.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "io/text/limits.hpp"
#include "io/text/text.hpp"

namespace polybb {

bool WordReader::atLineEnd() {
  while (offset_ < text_.size() && text_[offset_] != '\n' && isSpace(text_[offset_])) ++offset_;
  return offset_ == text_.size() || text_[offset_] == '\n' || text_[offset_] == '#';
}

void WordReader::skipLine() { offset_ = std::min(text_.find('\n', offset_), text_.size() - 1) + 1; }

WordReader::Word WordReader::peek() {
  while (atLineEnd() && offset_ < text_.size()) skipLine();
  std::size_t end = offset_;
  while (end < text_.size() && !isSpace(text_[end]) && text_[end] != '#') ++end;
  return {text_.substr(offset_, end - offset_), offset_};
}

WordReader::Word WordReader::take() {
  const Word word = peek();
  offset_ += word.text.size();
  return word;
}

void WordReader::failExpecting(std::string_view role, const Word& found) const {
  if (found.text.empty()) source_.fail(found.offset, fmt::format("expected {}, but the file ends here", role));
  const bool has_comma = found.text.find(',') != std::string_view::npos;
  source_.fail(found.offset,
               fmt::format("expected {}, found {}{}", role, inQuotes(found.text),
                           has_comma ? "; write a point in place of a decimal comma, and spaces between numbers" : ""));
}

std::size_t WordReader::count(std::string_view role) {
  const Word word = take();
  const char* const end = word.text.data() + word.text.size();
  std::uint32_t value = 0;
  const auto [stop, error] = std::from_chars(word.text.data(), end, value);
  if (error == std::errc::result_out_of_range)
    source_.fail(word.offset, fmt::format("this is beyond the limit for {}", role));
  if (error != std::errc() || stop != end) failExpecting(role, word);
  return value;
}

Rational WordReader::number(std::string_view role) {
  const Word word = take();
  if (word.text.size() > limits::kLiteralLength) {
    source_.fail(word.offset,
                 fmt::format("this number is longer than the limit of {} characters", limits::kLiteralLength));
  }
  const auto decimal = [&](std::string_view text) {
    std::optional<Rational> value = parseDecimal(text);
    if (value) return std::move(*value);
    const std::size_t e = text.find_first_of("eE");
    if (e != std::string_view::npos && parseDecimal(text.substr(0, e)) && parseDecimal(text.substr(e + 1))) {
      source_.fail(word.offset,
                   fmt::format("an exponent must be an integer within the limit of {}", kLargestDecimalExponent));
    }
    failExpecting(role, word);
  };
  const std::size_t slash = word.text.find('/');
  Rational value = decimal(word.text.substr(0, slash));
  if (slash == std::string_view::npos) return value;
  const Rational denominator = decimal(word.text.substr(slash + 1));
  if (denominator == 0) source_.fail(word.offset, "this fraction divides by zero");
  return value / denominator;
}

}  // namespace polybb

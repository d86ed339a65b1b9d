#include "io/text/json.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "io/text/limits.hpp"
#include "io/text/text.hpp"
#include "numeric/rational.hpp"

namespace polybb {
namespace {

constexpr int kDeepestJson = 40;

// NOLINTBEGIN(misc-no-recursion): the depth is at most kDeepestJson.
class JsonParser {
 public:
  explicit JsonParser(const Source& source) : source_(source), text_(source.text()) {}

  JsonValue whole() {
    JsonValue result = value(0);
    if (skipSpaces(); at_ < text_.size()) failExpecting("the end of the file after one JSON value");
    return result;
  }

 private:
  void skipSpaces() {
    while (at_ < text_.size() && isSpace(text_[at_])) ++at_;
  }
  bool accept(char c) {
    skipSpaces();
    const bool is_there = text_.substr(at_).starts_with(c);
    at_ += is_there ? 1 : 0;
    return is_there;
  }
  [[nodiscard]] std::string_view word() const {
    return text_.substr(at_, text_.find_first_of(" \t\n,:[]{}", at_ + 1) - at_);
  }

  [[noreturn]] void failExpecting(std::string_view what, std::string_view remedy = "") const {
    if (at_ >= text_.size()) source_.fail(at_, fmt::format("expected {}, but the file ends here", what));
    if (text_[at_] == '#' || text_[at_] == '/') remedy = "; JSON has no comments or fractions";
    source_.fail(at_, fmt::format("expected {}, found {}{}", what, inQuotes(word()), remedy));
  }

  JsonValue value(int depth) {
    skipSpaces();
    if (depth > kDeepestJson) source_.fail(at_, fmt::format("this nests deeper than the limit of {}", kDeepestJson));
    JsonValue result{.offset = at_};
    if (accept('{')) {
      result.kind = JsonValue::Kind::Object;
      list('}', [&] { result.items.push_back(member(depth)); });
    } else if (accept('[')) {
      result.kind = JsonValue::Kind::Array;
      list(']', [&] { result.items.push_back(value(depth + 1)); });
    } else if (accept('"')) {
      result.kind = JsonValue::Kind::String;
      restOfString();
    } else {
      literal(result);
    }
    return result;
  }

  // A comma after the last item can mean nothing else.
  template <class ReadItem>
  void list(char close, ReadItem read_item) {
    while (!accept(close)) {
      read_item();
      if (accept(close)) return;
      if (!accept(',')) failExpecting(fmt::format("',' or '{}'", close));
    }
  }

  JsonValue member(int depth) {
    const std::size_t offset = at_;
    if (!accept('"')) {
      const bool splits_number = at_ < text_.size() && isDigit(text_[at_]) && text_[at_ - 1] == ',';
      failExpecting("a name in straight double quotes", splits_number ? "; write a point for a decimal comma" : "");
    }
    std::string name = restOfString();
    if (!accept(':')) failExpecting("':' after the name");
    JsonValue result = value(depth + 1);
    result.name = std::move(name);
    result.name_offset = offset;
    return result;
  }

  void literal(JsonValue& result) {
    const std::string_view text = word();
    if (text == "true" || text == "false") {
      result.kind = JsonValue::Kind::Boolean;
    } else if (text != "null") {
      const std::optional<Rational> number = text.size() <= limits::kLiteralLength ? parseDecimal(text) : std::nullopt;
      if (!number) failExpecting("a JSON value", "; write a finite decimal such as 0.25, or null for no value");
      if (abs(*number) > kLargest) source_.fail(at_, "this number is beyond 1.8e308, the largest double");
      result.kind = JsonValue::Kind::Number;
      result.number = nearestDouble(*number);
    }
    at_ += text.size();
  }

  std::string restOfString() {
    const std::size_t quote = at_ - 1;
    std::string result;
    while (!text_.substr(at_).starts_with('"')) {
      if (at_ == text_.size() || text_[at_] == '\n') source_.fail(quote, "this quote is never closed");
      if (text_.substr(at_).starts_with("\\u")) {
        result += codeUnits();
      } else {
        result += text_[at_] == '\\' ? escaped() : text_[at_++];
      }
    }
    ++at_;
    return result;
  }

  char escaped() {
    constexpr std::string_view kLetters = "\"\\/bfnrt";
    constexpr std::string_view kMeanings = "\"\\/\b\f\n\r\t";
    const std::size_t index = at_ + 1 < text_.size() ? kLetters.find(text_[at_ + 1]) : std::string_view::npos;
    if (index == std::string_view::npos) source_.fail(at_, "this is no escape of JSON; write a backslash as \\\\");
    at_ += 2;
    return kMeanings[index];
  }

  // A run of \uXXXX is UTF-16.
  std::string codeUnits() {
    std::string bytes = "\xFE\xFF";
    for (; text_.substr(at_).starts_with("\\u"); at_ += 6) {
      const std::string_view digits = text_.substr(at_ + 2, 4);
      std::uint16_t unit = 0;
      if (std::from_chars(digits.data(), digits.data() + digits.size(), unit, 16).ptr - digits.data() != 4)
        source_.fail(at_, "\\u needs four hexadecimal digits");
      bytes += {static_cast<char>(unit >> 8U), static_cast<char>(unit & 0xFFU)};
    }
    return decodeText(bytes);
  }

  const Source& source_;
  std::string_view text_;
  std::size_t at_ = 0;
};
// NOLINTEND(misc-no-recursion)

}  // namespace

JsonValue parseJson(const Source& source) { return JsonParser(source).whole(); }

}  // namespace polybb

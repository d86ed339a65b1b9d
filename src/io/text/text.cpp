#include "io/text/text.hpp"

#include <algorithm>
#include <array>

namespace polybb {
namespace {

using namespace std::string_view_literals;

constexpr char32_t kReplacementCharacter = 0xFFFD;

std::uint32_t byteAt(std::string_view text, std::size_t i) { return static_cast<unsigned char>(text[i]); }

void appendUtf8(std::string& text, char32_t c) {
  if (c > 0x10FFFF || (c >= 0xD800 && c < 0xE000)) c = kReplacementCharacter;
  const int trailing = (c >= 0x80 ? 1 : 0) + (c >= 0x800 ? 1 : 0) + (c >= 0x10000 ? 1 : 0);
  constexpr std::array<char32_t, 4> kLead = {0, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(kLead[trailing] | (c >> (6 * trailing)));
  for (int i = trailing - 1; i >= 0; --i) text += static_cast<char>(0x80 | ((c >> (6 * i)) & 0x3F));
}

char32_t codePoint(std::string_view character) {
  if (character.size() == 1) return byteAt(character, 0);
  char32_t c = byteAt(character, 0) & (0x7FU >> character.size());
  for (std::size_t i = 1; i < character.size(); ++i) c = (c << 6) | (byteAt(character, i) & 0x3F);
  return c;
}

char32_t fromWindows1252(std::uint32_t byte) {
  constexpr std::u16string_view kFrom0x80 = u"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  static_assert(kFrom0x80.size() == 32);
  return byte < 0xA0 ? kFrom0x80[byte - 0x80] : byte;
}

struct Encoding {
  std::size_t unit_bytes = 1;
  bool big_endian = false;
};

Encoding guessEncoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return {4, false};
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return {4, true};
  if (bytes.starts_with("\xFF\xFE")) return {2, false};
  if (bytes.starts_with("\xFE\xFF")) return {2, true};
  // Without a mark: every format starts with an ASCII character, whose high bytes are zero.
  if (bytes.size() < 4 || (bytes[0] == 0) == (bytes[1] == 0)) return {};
  return {2, bytes[0] == 0};
}

std::string fromWideUnits(std::string_view bytes, Encoding encoding) {
  const std::size_t count = bytes.size() / encoding.unit_bytes;
  const auto unit = [&](std::size_t i) {
    char32_t value = 0;
    for (std::size_t k = 0; k < encoding.unit_bytes; ++k) {
      const std::size_t byte = encoding.big_endian ? k : encoding.unit_bytes - 1 - k;
      value = (value << 8) | byteAt(bytes, i * encoding.unit_bytes + byte);
    }
    return value;
  };
  std::string text;
  for (std::size_t i = 0; i < count; ++i) {
    char32_t c = unit(i);
    if (c >= 0xD800 && c < 0xDC00 && i + 1 < count && (unit(i + 1) >> 10) == (0xDC00 >> 10)) {
      c = 0x10000 + ((c - 0xD800) << 10) + (unit(++i) - 0xDC00);
    }
    appendUtf8(text, c);
  }
  return text;
}

// Decides byte by byte, since a file edited on two systems can hold both encodings.
std::string fromBytes(std::string_view bytes) {
  std::string text;
  text.reserve(bytes.size());
  while (!bytes.empty()) {
    const std::size_t length = characterLength(bytes);
    if (length == 0) {
      appendUtf8(text, fromWindows1252(byteAt(bytes, 0)));
    } else {
      text += bytes.substr(0, length);
    }
    bytes.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return text;
}

bool isAscii(std::string_view text) {
  return std::ranges::all_of(text, [](char c) { return static_cast<unsigned char>(c) < 0x80; });
}

void unifyLineEnds(std::string& text) {
  std::size_t kept = text.find('\r');
  if (kept == std::string::npos) return;
  for (std::size_t i = kept; i < text.size(); ++i) {
    const std::string_view rest = std::string_view(text).substr(i);
    // A file converted to Windows line ends twice has two returns.
    if (rest.starts_with("\r\n") || rest.starts_with("\r\r\n")) continue;
    text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
}

std::string_view plainFormOf(std::string_view character) {
  const char32_t c = codePoint(character);
  if (c == 0x2212 || (c >= 0x2010 && c <= 0x2013) || c == 0xFE63 || c == 0xFF0D) return "-";
  if (c == 0xA0 || (c >= 0x2000 && c <= 0x200A) || c == 0x202F || c == 0x205F || c == 0x3000) return " ";
  if (c == 0x85 || c == 0x2028 || c == 0x2029) return "\n";
  if ((c >= 0x200B && c <= 0x200F) || c == 0x2060 || c == 0xFEFF) return "";
  return character;
}

}  // namespace

std::size_t characterLength(std::string_view text) {
  if (text.empty()) return 0;
  const std::uint32_t lead = byteAt(text, 0);
  if (lead < 0x80) return 1;
  if (lead < 0xC2 || lead > 0xF4) return 0;
  const std::size_t length = 2 + (lead >= 0xE0 ? 1 : 0) + (lead >= 0xF0 ? 1 : 0);
  if (text.size() < length) return 0;
  for (std::size_t i = 1; i < length; ++i) {
    if ((byteAt(text, i) & 0xC0) != 0x80) return 0;
  }
  constexpr std::array<char32_t, 5> kLeast = {0, 0, 0x80, 0x800, 0x10000};
  const char32_t c = codePoint(text.substr(0, length));
  return c >= kLeast[length] && c <= 0x10FFFF && (c < 0xD800 || c >= 0xE000) ? length : 0;
}

std::string decodeText(std::string_view bytes) {
  const Encoding encoding = guessEncoding(bytes);
  std::string text;
  if (encoding.unit_bytes > 1) {
    text = fromWideUnits(bytes, encoding);
  } else {
    text = isAscii(bytes) ? std::string(bytes) : fromBytes(bytes);
  }
  if (text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
  // Ctrl-Z ends a DOS file, and zeros pad one.
  text.erase(text.find_last_not_of("\x1A\0"sv) + 1);
  unifyLineEnds(text);
  return text;
}

std::string replaceLookalikes(std::string text) {
  if (isAscii(text)) return text;
  std::string plain;
  plain.reserve(text.size());
  for (std::string_view rest = text; !rest.empty();) {
    const std::size_t length = std::max<std::size_t>(characterLength(rest), 1);
    plain += plainFormOf(rest.substr(0, length));
    rest.remove_prefix(length);
  }
  return plain;
}

std::string printable(std::string_view text) {
  std::string safe;
  while (!text.empty()) {
    const std::size_t length = characterLength(text);
    const char32_t c = length == 0 ? 0 : codePoint(text.substr(0, length));
    safe += c < 0x20 || (c >= 0x7F && c < 0xA0) || c == 0xFFFE || c == 0xFFFF ? "?" : text.substr(0, length);
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return safe;
}

std::string inQuotes(std::string_view text) {
  constexpr std::size_t kLongest = 60;
  return '\'' + printable(text.substr(0, kLongest)) + (text.size() > kLongest ? "...'" : "'");
}

bool equalsInAnyCase(std::string_view text, std::string_view lower_case) {
  return std::ranges::equal(text, lower_case,
                            [](char a, char b) { return (a >= 'A' && a <= 'Z' ? a - 'A' + 'a' : a) == b; });
}

}  // namespace polybb

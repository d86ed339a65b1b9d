#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace polybb {

// UTF-8 with "\n" line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252, with or without a byte-order mark.
std::string decodeText(std::string_view bytes);

// Replaces the dashes and spaces that come with text pasted from a document by plain ones. `text` is UTF-8.
std::string replaceLookalikes(std::string text);

// The length in bytes of the UTF-8 character that `text` starts with; 0 if it starts with none.
std::size_t characterLength(std::string_view text);

// Safe on a terminal and in XML: control characters, U+FFFE, U+FFFF and stray bytes become '?'.
std::string printable(std::string_view text);

// A piece of the input for a message: printable, in quotes, and cut short if it is long.
std::string inQuotes(std::string_view text);

// `lower_case` is in lower case already.
bool equalsInAnyCase(std::string_view text, std::string_view lower_case);

constexpr bool isDigit(char c) { return c >= '0' && c <= '9'; }
constexpr bool isSpace(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

}  // namespace polybb

#include "io/text/source.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/text/limits.hpp"
#include "io/text/text.hpp"
#include "polybb/error.hpp"

namespace polybb {
namespace {

bool startsCharacter(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) != 0x80; }

}  // namespace

void Source::Position::advance(std::string_view text) {
  for (const char c : text) {
    if (c == '\n') {
      ++line;
      column = 1;
    } else if (startsCharacter(c)) {
      ++column;
    }
  }
}

Source::Source(std::string name, std::string_view bytes, Kind kind) : name_(std::move(name)), kind_(kind) {
  if (bytes.size() > limits::kFileBytes) {
    throw InputError(name_, fmt::format("the model is larger than the limit of {} MiB", limits::kFileBytes >> 20));
  }
  if (kind == Kind::Binary) {
    text_ = bytes;
    return;
  }
  text_ = replaceLookalikes(decodeText(bytes));
  Position position;
  for (std::size_t offset = 0; offset <= text_.size(); offset += kBytesBetweenPositions) {
    positions_.push_back(position);
    position.advance(text().substr(offset, kBytesBetweenPositions));
  }
}

Source::Position Source::positionOf(std::size_t offset) const {
  if (kind_ == Kind::Binary) return {0, 0};
  offset = std::min(offset, text_.size());
  const std::size_t past = offset % kBytesBetweenPositions;
  Position position = positions_[offset / kBytesBetweenPositions];
  position.advance(text().substr(offset - past, past));
  return position;
}

std::string Source::place(std::size_t offset) const {
  if (kind_ == Kind::Binary) return name_;
  const Position position = positionOf(offset);
  return fmt::format("{}:{}:{}", name_, position.line, position.column);
}

std::string Source::excerpt(std::size_t offset) const {
  if (kind_ == Kind::Binary) return fmt::format(" (at byte {})", offset);
  constexpr std::size_t kReach = 70;
  offset = std::min(offset, text_.size());
  std::size_t begin = offset;
  while (begin > 0 && text_[begin - 1] != '\n' && (offset - begin < kReach || !startsCharacter(text_[begin]))) --begin;
  std::size_t end = offset;
  while (end < text_.size() && text_[end] != '\n' && (end - offset < kReach || !startsCharacter(text_[end]))) ++end;
  if (begin == end) return "";

  const auto shown = [&](std::size_t from, std::size_t to) {
    std::string part = text_.substr(from, to - from);
    std::ranges::replace(part, '\t', ' ');
    return printable(part);
  };
  const std::string before = (begin > 0 && text_[begin - 1] != '\n' ? "..." : "") + shown(begin, offset);
  const std::string after = shown(offset, end) + (end < text_.size() && text_[end] != '\n' ? "..." : "");
  const auto width = static_cast<std::size_t>(std::ranges::count_if(before, startsCharacter));
  return fmt::format("\n  {}{}\n  {}^", before, after, std::string(width, ' '));
}

void Source::fail(std::size_t offset, std::string_view message) const {
  throw InputError(place(offset), std::string(message) + excerpt(offset));
}

std::string Source::warning(std::size_t offset, std::string_view message) const {
  return fmt::format("{}: warning: {}{}", place(offset), message, excerpt(offset));
}

}  // namespace polybb

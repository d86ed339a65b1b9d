#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace polybb {

// The content of an input file, which turns a byte offset into a place for a message.
class Source {
 public:
  enum class Kind { Text, Binary };

  struct Position {
    std::uint32_t line = 1;
    std::uint32_t column = 1;
    void advance(std::string_view text);
  };

  // Text is decoded and cleaned. Throws InputError if there are more bytes than limits::kFileBytes.
  Source(std::string name, std::string_view bytes, Kind kind = Kind::Text);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] std::string_view text() const { return text_; }

  // "FILE:LINE:COLUMN", with columns in characters; "FILE" for a binary file.
  [[nodiscard]] std::string place(std::size_t offset) const;
  // The line is 0 in a binary file.
  [[nodiscard]] Position positionOf(std::size_t offset) const;
  // Throws InputError, showing the line with a caret.
  [[noreturn]] void fail(std::size_t offset, std::string_view message) const;
  [[nodiscard]] std::string warning(std::size_t offset, std::string_view message) const;

 private:
  static constexpr std::size_t kBytesBetweenPositions = 128;

  [[nodiscard]] std::string excerpt(std::size_t offset) const;

  std::string name_;
  std::string text_;
  Kind kind_;
  // Evenly spaced, so that place() is quick even in a file of one long line.
  std::vector<Position> positions_;
};

}  // namespace polybb

#pragma once

#include "io/text/source.hpp"

namespace polybb {

// A JSON value that knows its place, for messages about what it means.
struct JsonValue {
  enum class Kind : std::uint8_t { Null, Boolean, Number, String, Array, Object };

  Kind kind = Kind::Null;
  std::size_t offset = 0;
  double number = 0;               // finite
  std::vector<JsonValue> items{};  // of an array or an object
  // If it is a member of an object.
  std::string name{};
  std::size_t name_offset = 0;
};

// Throws InputError.
JsonValue parseJson(const Source& source);

}  // namespace polybb

#pragma once

#include <cstdint>
#include <string_view>

#include "polybb/error.hpp"

// A reader may accept its input or throw InputError. Anything else is a fault, which the fuzzer then reports.
template <class Read>
int tryReading(const std::uint8_t* data, std::size_t size, Read read) {
  try {
    read(std::string_view(reinterpret_cast<const char*>(data), size));
  } catch (const polybb::InputError&) {
    return 0;
  }
  return 0;
}

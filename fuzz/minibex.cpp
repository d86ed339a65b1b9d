#include "io/read/minibex.hpp"

#include "reader.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  return tryReading(data, size, [](std::string_view bytes) { polybb::parseMinibex(bytes, "model"); });
}

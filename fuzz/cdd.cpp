#include "io/read/cdd.hpp"

#include "reader.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  return tryReading(data, size, [](std::string_view bytes) {
    polybb::readCdd(bytes, bytes.size() % 2 == 0 ? "polytope.ine" : "polytope.ext", 3);
  });
}

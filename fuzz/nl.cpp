#include "io/read/nl.hpp"

#include "reader.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  return tryReading(data, size, [](std::string_view bytes) {
    polybb::NlHeader header;
    const std::string names(bytes.substr(bytes.size() * 7 / 8));
    polybb::readNl(bytes, "model.nl", {names, names}, header).finish();
  });
}

#include "checkpoint/checkpoint.hpp"

#include <boost/crc.hpp>
#include <boost/endian/conversion.hpp>

#include "reader.hpp"

namespace {

// Mutations would hardly ever get past the checksums by themselves.
std::string withCorrectChecksums(std::string_view bytes) {
  constexpr std::size_t kPreamble = 12;
  constexpr std::size_t kKind = 4;
  constexpr std::size_t kHead = 12;
  constexpr std::size_t kChecksum = 4;
  std::string mended(bytes);
  for (std::size_t offset = kPreamble; offset + kHead + kChecksum <= mended.size();) {
    auto* record = reinterpret_cast<unsigned char*>(&mended[offset]);
    const std::uint64_t length = boost::endian::load_little_u64(record + kKind);
    if (length > mended.size() - offset - kHead - kChecksum) break;
    boost::crc_32_type crc;
    crc.process_bytes(record, kHead + length);
    boost::endian::store_little_u32(record + kHead + length, crc.checksum());
    offset += kHead + length + kChecksum;
  }
  return mended;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  tryReading(data, size, polybb::verifyCheckpointBytes);
  return tryReading(data, size,
                    [](std::string_view bytes) { polybb::verifyCheckpointBytes(withCorrectChecksums(bytes)); });
}

#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace polybb {

// Replaces a file as a whole or not at all, also if the process or the node dies. Throws std::system_error.
class AtomicFile {
 public:
  // Follows links, and writes to a file beside their target. By default that is TARGET.tmp, so that killed runs leave
  // no pile of files behind.
  explicit AtomicFile(const std::filesystem::path& path, const std::string& temporary_name = "");
  // Without commit(), leaves things as they were.
  ~AtomicFile();
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;

  void write(std::string_view bytes) const;
  void commit();

 private:
  std::filesystem::path path_;
  std::filesystem::path temporary_;
  int descriptor_;
  bool committed_ = false;
};

// A failure leaves an earlier file as it was. Also takes devices and pipes. Throws std::system_error, naming the file.
void writeFile(const std::string& path, std::string_view bytes);

// Keeps a file that is about to be replaced under the first free name of PATH.old1, PATH.old2, ..., and returns that
// name, or "" if there is nothing to keep. Throws std::system_error.
std::string setAside(const std::string& path);

}  // namespace polybb

#pragma once

#include <filesystem>
#include <string_view>

namespace polybb {

// Replaces a file as a whole or not at all, also if the process or the node dies. Throws std::system_error.
class AtomicFile {
 public:
  // Writes to PATH.tmp. The name is fixed, so that killed runs leave no pile of files behind.
  explicit AtomicFile(const std::filesystem::path& path);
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

}  // namespace polybb

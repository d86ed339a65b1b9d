#include "io/text/file.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <system_error>

#include "io/text/limits.hpp"
#include "polybb/error.hpp"

namespace polybb {
namespace {

struct FileCloser {
  void operator()(std::FILE* file) const { std::fclose(file); }
};
using File = std::unique_ptr<std::FILE, FileCloser>;

[[noreturn]] void failOnFile(const std::string& path, std::string_view action, int error) {
  throw InputError(path, fmt::format("cannot {} this file: {}", action, std::generic_category().message(error)));
}

}  // namespace

std::string readFile(const std::string& path) {
  const File file(std::fopen(path.c_str(), "rbe"));
  if (!file) failOnFile(path, "read", errno);
  std::string bytes;
  std::array<char, 16384> block;  // fread fills it
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), file.get())) {
    if (bytes.size() + count > limits::kFileBytes) {
      throw InputError(path, fmt::format("the file is larger than the limit of {} MiB", limits::kFileBytes >> 20));
    }
    bytes.append(block.data(), count);
  }
  if (std::ferror(file.get()) != 0) failOnFile(path, "read", errno);
  return bytes;
}

void checkWritable(const std::string& path) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) failOnFile(path, "write", EISDIR);
  if (access(path.c_str(), W_OK) == 0) return;
  if (errno != ENOENT) failOnFile(path, "write", errno);
  const std::filesystem::path folder = std::filesystem::path(path).parent_path();
  if (access(folder.empty() ? "." : folder.c_str(), W_OK | X_OK) != 0) failOnFile(path, "write", errno);
}

}  // namespace polybb

#include "io/text/file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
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

std::string readFile(const std::string& path, Watchdog watchdog) {
  constexpr int kMillisecondsBetweenChecks = 50;
  // Without O_NONBLOCK, opening a named pipe would wait for its writer.
  pollfd input{.fd = open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC), .events = POLLIN, .revents = 0};
  if (input.fd < 0) failOnFile(path, "read", errno);
  const std::unique_ptr<pollfd, void (*)(pollfd*)> closer(&input, [](pollfd* opened) { close(opened->fd); });
  std::string bytes;
  std::array<char, 16384> block;  // read() fills it
  while (true) {
    for (int wait = 0; poll(&input, 1, wait) <= 0; wait = kMillisecondsBetweenChecks) watchdog.reserve(0);
    const ssize_t count = read(input.fd, block.data(), block.size());
    if (count == 0) return bytes;
    if (count < 0 && (errno == EAGAIN || errno == EINTR)) continue;
    if (count < 0) failOnFile(path, "read", errno);
    if (bytes.size() + count > limits::kFileBytes) {
      throw InputError(path, fmt::format("the file is larger than the limit of {} MiB", limits::kFileBytes >> 20));
    }
    bytes.append(block.data(), count);
    watchdog.poll(count / 16);
  }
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

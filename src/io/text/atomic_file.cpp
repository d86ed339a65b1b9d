#include "io/text/atomic_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <memory>
#include <random>
#include <system_error>
#include <tuple>

namespace polybb {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void throwSystemError(int error = errno) { throw std::system_error(error, std::generic_category()); }

// A rank that has outlived its launcher may still be writing this file, or may just have renamed it.
// File systems without locks give other errors, and go unguarded.
bool lockForWriting(int descriptor, const fs::path& path) {
  if (flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) return false;
  struct stat opened {};
  struct stat named {};
  return fstat(descriptor, &opened) == 0 && stat(path.c_str(), &named) == 0 && opened.st_ino == named.st_ino;
}

// The last link may lead to no file yet. One in /proc stands for an open file, whatever its name, and stays.
fs::path targetOf(fs::path path) {
  constexpr int kMostLinks = 40;
  for (int links = 0; links < kMostLinks && fs::is_symlink(path); ++links) {
    if (fs::canonical(fs::absolute(path).parent_path()).string().starts_with("/proc/")) break;
    path = path.parent_path() / fs::read_symlink(path);
  }
  return path;
}

void writeAll(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) throwSystemError();
    if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  }
}

// After a failure a regular file gets its old bytes back. Nothing was truncated, so they need no new space.
void writeInPlace(const std::string& path, const struct stat& old, std::string_view bytes) {
  const bool is_regular = S_ISREG(old.st_mode);
  const int descriptor =
      open(path.c_str(), (is_regular && access(path.c_str(), R_OK) == 0 ? O_RDWR : O_WRONLY) | O_CLOEXEC | O_NOCTTY);
  if (descriptor < 0) throwSystemError();
  const std::shared_ptr<void> closer(nullptr, [=](void* /*unused*/) { close(descriptor); });
  if (!is_regular) return writeAll(descriptor, bytes);
  std::string covered(bytes.size(), '\0');
  covered.resize(std::max<ssize_t>(0, pread(descriptor, covered.data(), covered.size(), 0)));
  try {
    writeAll(descriptor, bytes);
    if (fsync(descriptor) != 0 || ftruncate(descriptor, std::ssize(bytes)) != 0) throwSystemError();
  } catch (const std::system_error&) {
    if (ftruncate(descriptor, old.st_size) == 0 && lseek(descriptor, 0, SEEK_SET) == 0) writeAll(descriptor, covered);
    throw;
  }
}

void writeWhole(const std::string& path, std::string_view bytes) {
  struct stat old {};
  const bool exists = stat(path.c_str(), &old) == 0;
  if (!exists && errno != ENOENT) throwSystemError();
  // A log that /dev/stdout leads to keeps what comes before and after.
  for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) {
    struct stat log {};
    const bool is_log = exists && fstat(stream, &log) == 0 && log.st_dev == old.st_dev && log.st_ino == old.st_ino;
    if (is_log && S_ISREG(old.st_mode)) return writeAll(stream, bytes);
  }
  // A new file would lose the old one's other names, its owner, its protection or those who hold it open.
  if (exists && (!S_ISREG(old.st_mode) || old.st_nlink != 1 || old.st_uid != geteuid() ||
                 access(path.c_str(), W_OK) != 0 || fs::is_symlink(targetOf(path)))) {
    return writeInPlace(path, old, bytes);
  }
  try {
    std::random_device dice;  // runs that share a folder must not meet, nor touch a file of the user's
    AtomicFile file(path, fmt::format(".polybb-{:08x}{:08x}.tmp", dice(), dice()));
    file.write(bytes);
    file.commit();
  } catch (const std::system_error& error) {
    // The folder is closed to us, or the file is mounted by itself, as in a container.
    const int code = error.code().value();
    if (!exists || (code != EACCES && code != EPERM && code != EROFS && code != EBUSY)) throw;
    writeInPlace(path, old, bytes);
  }
}

}  // namespace

AtomicFile::AtomicFile(const fs::path& path, const std::string& temporary_name)
    : path_(fs::weakly_canonical(fs::absolute(targetOf(path)))),
      temporary_(temporary_name.empty() ? fs::path(path_.string() + ".tmp") : path_.parent_path() / temporary_name),
      descriptor_(open(temporary_.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666)) {
  if (descriptor_ < 0) throwSystemError();
  const bool locked = lockForWriting(descriptor_, temporary_);
  if (locked && ftruncate(descriptor_, 0) == 0) {
    // Some file systems have no groups or modes, which is no reason to fail.
    if (struct stat old{}; stat(path_.c_str(), &old) == 0) {
      std::ignore = fchown(descriptor_, static_cast<uid_t>(-1), old.st_gid);
      fchmod(descriptor_, (old.st_mode & ACCESSPERMS) | S_IWUSR);
    }
    return;
  }
  const int error = locked ? errno : EBUSY;
  close(descriptor_);
  throwSystemError(error);
}

AtomicFile::~AtomicFile() {
  if (!committed_) unlink(temporary_.c_str());
  close(descriptor_);
}

void AtomicFile::write(std::string_view bytes) const { writeAll(descriptor_, bytes); }

void AtomicFile::commit() {
  if (fsync(descriptor_) != 0 || rename(temporary_.c_str(), path_.c_str()) != 0) throwSystemError();
  committed_ = true;
  // Makes the new name last. Where that fails, a crash brings back the old file, which is whole too.
  const int folder = open(path_.parent_path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (folder < 0) return;
  fsync(folder);
  close(folder);
}

void writeFile(const std::string& path, std::string_view bytes) {
  try {
    writeWhole(path, bytes);
  } catch (const std::system_error& error) {
    throw std::system_error(error.code(), "cannot write " + path);
  }
}

std::string setAside(const std::string& path) {
  if (!fs::exists(path) || fs::is_empty(path)) return "";
  const fs::path target = targetOf(path);
  for (std::size_t number = 1;; ++number) {
    std::string name = fmt::format("{}.old{}", target.string(), number);
    if (fs::exists(fs::symlink_status(name))) continue;
    // With a second name, the path never lacks a file. Some file systems have only one for each.
    if (link(target.c_str(), name.c_str()) == 0) return name;
    if (errno == EEXIST) continue;
    fs::rename(target, name);
    return name;
  }
}

}  // namespace polybb

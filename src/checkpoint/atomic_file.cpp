#include "checkpoint/atomic_file.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

namespace polybb {
namespace {

[[noreturn]] void throwSystemError(int error = errno) { throw std::system_error(error, std::generic_category()); }

// A rank that has outlived its launcher may still be writing this file, or may just have renamed it.
// File systems without locks give other errors, and go unguarded.
bool lockForWriting(int descriptor, const std::filesystem::path& path) {
  if (flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) return false;
  struct stat opened {};
  struct stat named {};
  return fstat(descriptor, &opened) == 0 && stat(path.c_str(), &named) == 0 && opened.st_ino == named.st_ino;
}

}  // namespace

AtomicFile::AtomicFile(const std::filesystem::path& path)
    : path_(std::filesystem::weakly_canonical(std::filesystem::absolute(path))),
      temporary_(path_.string() + ".tmp"),
      descriptor_(open(temporary_.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666)) {
  if (descriptor_ < 0) throwSystemError();
  const bool locked = lockForWriting(descriptor_, temporary_);
  if (locked && ftruncate(descriptor_, 0) == 0) return;
  const int error = locked ? errno : EBUSY;
  close(descriptor_);
  throwSystemError(error);
}

AtomicFile::~AtomicFile() {
  if (!committed_) unlink(temporary_.c_str());
  close(descriptor_);
}

void AtomicFile::write(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) throwSystemError();
    if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  }
}

void AtomicFile::commit() {
  if (fsync(descriptor_) != 0 || rename(temporary_.c_str(), path_.c_str()) != 0) throwSystemError();
  committed_ = true;
  // Makes the new name last. Where that fails, a crash brings back the old file, which is whole too.
  const int folder = open(path_.parent_path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (folder < 0) return;
  fsync(folder);
  close(folder);
}

}  // namespace polybb

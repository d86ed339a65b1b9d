#include "cluster/background.hpp"

#include <csignal>

#include "numeric/rounding.hpp"

namespace polybb {
namespace {

// A new thread inherits the mask, so no signal can reach it before it could block them itself.
class SignalsBlocked {
 public:
  SignalsBlocked() {
    sigset_t blocked{};
    sigfillset(&blocked);
    for (const int own : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGSYS, SIGPROF}) sigdelset(&blocked, own);
    pthread_sigmask(SIG_BLOCK, &blocked, &before_);
  }
  ~SignalsBlocked() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }
  SignalsBlocked(const SignalsBlocked&) = delete;
  SignalsBlocked& operator=(const SignalsBlocked&) = delete;

 private:
  sigset_t before_{};
};

}  // namespace

std::thread startInBackground(std::function<void()> task) {
  const SignalsBlocked blocked;
  const RoundToNearest nearest;  // inherited like the mask
  return std::thread(std::move(task));
}

Ticker::Ticker(double pause_seconds, std::function<void()> tick)
    : thread_(startInBackground([this, pause = std::chrono::duration<double>(pause_seconds), action = std::move(tick)] {
        for (std::unique_lock lock(mutex_); !ended_.wait_for(lock, pause, [this] { return has_ended_; });) action();
      })) {}

Ticker::~Ticker() {
  {
    const std::lock_guard lock(mutex_);
    has_ended_ = true;
  }
  ended_.notify_one();
  thread_.join();
}

}  // namespace polybb

#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

namespace polybb {

// Starts a thread in the default floating-point environment, which leaves the process's signals to the threads that
// the program has made itself. Throws std::system_error if the system refuses.
std::thread startInBackground(std::function<void()> task);

// Calls `tick` from a thread of its own, with a pause before each call, until it is destroyed.
class Ticker {
 public:
  Ticker(double pause_seconds, std::function<void()> tick);
  ~Ticker();
  Ticker(const Ticker&) = delete;
  Ticker& operator=(const Ticker&) = delete;

 private:
  std::mutex mutex_;
  std::condition_variable ended_;
  bool has_ended_ = false;
  std::thread thread_;
};

}  // namespace polybb

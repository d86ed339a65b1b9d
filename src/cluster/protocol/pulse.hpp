#pragma once

#include <algorithm>

namespace polybb {

// When a rank owes a heartbeat, and when the rank that it listens to counts as lost. All times are in seconds.
//
// It counts only the time in which its own process runs. A job that is suspended as a whole sees one long step of the
// clock on every rank, and such a step counts no more than the time between two beats.
class Pulse {
 public:
  Pulse(double limit, double now) : beat_(limit / kBeatsInLimit), last_(now) {}

  // How often to call advanceTo().
  [[nodiscard]] double tickSeconds() const { return std::min(beat_ / 5, 0.25); }

  void advanceTo(double now) {
    const double step = std::min(now - last_, beat_);
    last_ = now;
    silence_ += step;
    since_beat_ += step;
  }

  [[nodiscard]] bool owesBeat() const { return since_beat_ >= beat_; }
  void beat() { since_beat_ = 0; }

  void hear() { silence_ = 0; }
  [[nodiscard]] double silence() const { return silence_; }
  [[nodiscard]] bool missesBeat() const { return silence_ > 2 * beat_; }
  // One beat early, so that the verdict comes within the limit.
  [[nodiscard]] bool isLost() const { return silence_ >= (kBeatsInLimit - 1) * beat_; }

 private:
  static constexpr double kBeatsInLimit = 10;

  double beat_;
  double last_;
  double silence_ = 0;
  double since_beat_ = 0;
};

}  // namespace polybb

#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "polybb/options.hpp"
#include "polybb/problem.hpp"

namespace polybb::python {

struct Snapshot {
  Progress progress;
  std::vector<double> x;  // empty if no point is known
  bool maximizes = false;
};

struct Answer {
  std::string json;
  std::string report;
  bool maximizes = false;
  // Its length grows with the logarithm of the time. The last entry is the result's.
  std::vector<Progress> history;
  // Outputs that could not be written. The answer holds all the same.
  std::vector<std::string> faults;
};

// What happened before the run. If a limit cut that short, there is no model, and the run ends at once.
struct Tracing {
  double seconds = 0;
  bool lacks_time = false;
  bool lacks_memory = false;
};

// A search in a thread of its own, which never touches Python. The caller is thus free to handle Ctrl-C and callbacks.
class BackgroundRun {
 public:
  // `options` are words of the command line. Without a `problem`, the model is read from `path`. `start`
  // is the content of a start file, or empty.
  BackgroundRun(const Problem* problem, const std::string& path, std::vector<std::string> options, std::string start,
                Tracing tracing);
  BackgroundRun(const BackgroundRun&) = delete;
  BackgroundRun& operator=(const BackgroundRun&) = delete;
  ~BackgroundRun() { stop(); }

  // Whether the run has ended, after waiting `seconds` at most.
  bool wait(double seconds);
  // The run then ends as it would after a signal.
  void stop();
  std::optional<Snapshot> latest();
  // The first and the latest few of the points that the snapshots showed.
  std::vector<std::vector<double>> incumbents();
  std::vector<std::string> takeWarnings();
  // Once the run has ended. Throws what ended it, if that was an error.
  Answer takeAnswer();

 private:
  class Job;
  std::shared_ptr<Job> job_;
};

}  // namespace polybb::python

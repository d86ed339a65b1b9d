#pragma once

#include <stdexcept>
#include <string>

namespace polybb {

// A fault in a model, an option or a checkpoint. what() reads "PLACE: error: what and how to mend it".
class InputError : public std::runtime_error {
 public:
  // `place` is "FILE:LINE:COLUMN", "FILE", or empty when there is none.
  InputError(const std::string& place, const std::string& message)
      : std::runtime_error((place.empty() ? "" : place + ": ") + "error: " + message),
        place_(place),
        message_(message) {}

  [[nodiscard]] const std::string& place() const { return place_; }
  [[nodiscard]] const std::string& message() const { return message_; }

 private:
  std::string place_;
  std::string message_;
};

}  // namespace polybb

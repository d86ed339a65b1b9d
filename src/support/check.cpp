#include "support/check.hpp"

#include <stdexcept>
#include <string>
#include <string_view>

namespace polybb {

void failCheck(const char* condition, const char* file, int line) {
  const std::string_view path(file);
  throw std::logic_error("an internal check failed, so no result is given; please report it: " +
                         std::string(path.substr(path.rfind('/') + 1)) + ':' + std::to_string(line) + ": " + condition);
}

}  // namespace polybb

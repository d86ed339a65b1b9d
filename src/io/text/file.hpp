#pragma once

#include <string>
#include <string_view>

#include "support/watchdog.hpp"

namespace polybb {

// All the bytes of a file or pipe. Throws InputError if it cannot be read or is larger than limits::kFileBytes.
// The watchdog also ends the wait for a pipe.
std::string readFile(const std::string& path, Watchdog watchdog = {});

// Throws InputError unless writeFile() can be expected to work. Changes nothing.
void checkWritable(const std::string& path);

}  // namespace polybb

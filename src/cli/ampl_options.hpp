#pragma once

#include <string>
#include <vector>

namespace polybb {

// Rewrites AMPL's options, such as time_limit=60, as flags. Those in `variable`, the value of polybb_options, come
// first, so that `words` from the command line override them. Throws InputError.
std::vector<std::string> flagsFromAmplOptions(const std::vector<std::string>& words, const std::string& variable);

}  // namespace polybb

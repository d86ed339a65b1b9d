#pragma once

#include <optional>
#include <string>
#include <vector>

namespace polybb {

// A command line in the style of AMPL's solver library: [-s] [-oFILE] STUB [-AMPL] [keyword=value ...].
struct AmplCall {
  std::vector<std::string> words;  // with the keywords rewritten as flags
  bool has_ampl_flag = false;
  bool lists_keywords = false;  // -=
  std::string sol_path;         // from -o
};

// Nothing unless the words are in that style. The keywords in `variable`, the value of polybb_options, come first,
// so that the command line overrides them. Throws InputError.
std::optional<AmplCall> readAmplCall(const std::vector<std::string>& words, const std::string& variable);

}  // namespace polybb

#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace polybb::nl {

// What an .nl file's header says of a .col or .row file that was written with it.
struct NameList {
  std::size_t count = 0;    // of the names that are needed
  std::size_t further = 0;  // names that may follow them: of defined variables, or of objectives
  std::size_t longest = 0;  // zero if no names were written
};

// The names that are needed, one a line. If the file does not fit the header, there are none, and `misfit` says why.
std::vector<std::string> namesIn(std::string_view bytes, const NameList& expected, std::string& misfit);

}  // namespace polybb::nl

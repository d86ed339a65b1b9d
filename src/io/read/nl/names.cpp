#include "io/read/nl/names.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_set>

#include "io/text/text.hpp"

namespace polybb::nl {
namespace {

// Pyomo counts characters and AMPL bytes, so this is the smaller measure.
std::size_t charactersIn(std::string_view text) {
  return std::ranges::count_if(text, [](char c) { return (static_cast<unsigned char>(c) & 0xC0U) != 0x80U; });
}

}  // namespace

std::vector<std::string> namesIn(std::string_view bytes, const NameList& expected, std::string& misfit) {
  if (bytes.empty() || expected.count == 0) return {};
  const std::string text = decodeText(bytes);
  std::string_view rest = text;
  while (!rest.empty() && isSpace(rest.back())) rest.remove_suffix(1);
  std::vector<std::string> names;
  std::unordered_set<std::string_view> seen;
  std::size_t longest = 0;
  while (!rest.empty() && names.size() < expected.count) {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    if (line.empty() || !seen.insert(line).second) break;
    names.emplace_back(line);
    longest = std::max(longest, charactersIn(line));
    rest.remove_prefix(std::min(line.size() + 1, rest.size()));
  }
  const std::size_t further = rest.empty() ? 0 : 1 + std::ranges::count(rest, '\n');
  if (expected.longest == 0) {
    misfit = "the model was written without names, so it is left from another one";
  } else if (names.size() < expected.count || further > expected.further) {
    misfit = fmt::format("it does not hold {} different names", expected.count);
  } else if (longest > expected.longest) {
    misfit = "it has a longer name than the model's header allows, so it is left from another model";
  } else {
    return names;
  }
  return {};
}

}  // namespace polybb::nl

#include "cli/ampl_options.hpp"

#include <algorithm>

#include "io/text/text.hpp"
#include "polybb/error.hpp"

namespace polybb {
namespace {

// Splits at spaces and equals signs, except within quotes.
std::vector<std::string> splitOptions(const std::string& text) {
  std::vector<std::string> words(1);
  char quote = 0;
  for (const char c : text) {
    if (quote == 0 && (c == '"' || c == '\'')) {
      quote = c;
    } else if (c == quote) {
      quote = 0;
    } else if (quote == 0 && (isSpace(c) || c == '=')) {
      words.emplace_back();
    } else {
      words.back() += c;
    }
  }
  if (quote != 0) throw InputError("polybb_options", "a quote is never closed");
  std::erase(words, "");
  return words;
}

std::string flagFor(std::string key) {
  std::ranges::replace(key, '_', '-');
  key.erase(0, key.find_first_not_of('-'));
  return "--" + (key == "timelimit" ? "time-limit" : key);
}

void addFlag(std::vector<std::string>& flags, const std::string& key, const std::string& value) {
  // Every solver is expected to take this one; -AMPL writes the .sol file in any case.
  if (key != "wantsol") flags.push_back(flagFor(key) + '=' + value);
}

}  // namespace

std::vector<std::string> flagsFromAmplOptions(const std::vector<std::string>& words, const std::string& variable) {
  std::vector<std::string> flags;
  const std::vector<std::string> options = splitOptions(variable);
  for (std::size_t i = 0; i < options.size(); ++i) {
    const std::string& key = options[i];
    const bool is_last = i + 1 == options.size();
    const bool is_switch = flagFor(key) == "--all-minimizers" || flagFor(key) == "--quiet";
    const bool has_value =
        !is_last && (!is_switch || isDigit(options[i + 1][0]) || equalsInAnyCase(options[i + 1], "true") ||
                     equalsInAnyCase(options[i + 1], "false"));
    if (!has_value && !is_switch)
      throw InputError("polybb_options", inQuotes(key) + " needs a value, as in time_limit=60");
    addFlag(flags, key, has_value ? options[++i] : "1");
  }
  for (std::size_t i = 0; i < words.size(); ++i) {
    const std::size_t equals = words[i].find('=');
    const std::string key = words[i].substr(0, equals);
    // The first word is the model, whatever its name.
    if (i == 0 || equals == std::string::npos || key.starts_with('-') || key.find_first_of("/.") != std::string::npos) {
      flags.push_back(words[i]);
      continue;
    }
    std::string value = words[i].substr(equals + 1);
    if (value.size() > 1 && value.front() == '"' && value.back() == '"') value = value.substr(1, value.size() - 2);
    addFlag(flags, key, value);
  }
  return flags;
}

}  // namespace polybb

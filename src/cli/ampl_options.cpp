#include "cli/ampl_options.hpp"

#include <algorithm>
#include <array>
#include <filesystem>
#include <utility>

#include "io/text/text.hpp"
#include "polybb/error.hpp"

namespace polybb {
namespace {

constexpr std::string_view kSpaces = " \t\n\v\f\r";

void skipSpaces(std::string_view& text) { text.remove_prefix(std::min(text.find_first_not_of(kSpaces), text.size())); }

std::string_view firstWord(std::string_view text) { return text.substr(0, text.find_first_of(kSpaces)); }

bool startsWithQuote(std::string_view text) { return text.starts_with('"') || text.starts_with('\''); }

// Takes a word, or text in quotes, within which a doubled quote stands for itself.
std::string takeValue(std::string_view& text, const std::string& place) {
  if (!startsWithQuote(text)) {
    std::string word(firstWord(text));
    text.remove_prefix(word.size());
    return word;
  }
  std::string value;
  const char quote = text[0];
  do {
    const std::size_t close = text.find(quote, 1);
    if (close == std::string_view::npos) throw InputError(place, "a quote is never closed");
    value += text.substr(1, close);
    text.remove_prefix(close + 1);
  } while (text.starts_with(quote));
  value.pop_back();
  return value;
}

std::string flagFor(std::string_view keyword) {
  constexpr auto kSynonyms =
      std::to_array<std::pair<std::string_view, std::string_view>>({{"timelim", "time-limit"},
                                                                    {"timelimit", "time-limit"},
                                                                    {"lim:time", "time-limit"},
                                                                    {"obj:no", "objno"},
                                                                    {"tech:outlev", "outlev"},
                                                                    {"tech:wantsol", "wantsol"}});
  std::string name(keyword.substr(std::min(keyword.find_first_not_of('-'), keyword.size())));
  for (char& c : name) {
    if (c == '_') c = '-';
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  for (const auto& [synonym, meaning] : kSynonyms) {
    if (name == synonym) name = meaning;
  }
  return "--" + name;
}

bool isSwitch(std::string_view flag) {
  return flag == "--all-minimizers" || flag == "--quiet" || flag == "--statistics" || flag == "--version" ||
         flag == "--help";
}

bool isTruthValue(std::string_view word) {
  return (!word.empty() && isDigit(word[0])) || equalsInAnyCase(word, "true") || equalsInAnyCase(word, "false");
}

// Reads "keyword=value", "keyword value" or a lone switch, any number of times. An argument from the command line
// has one value, since Pyomo and JuMP do not quote its spaces.
void addKeywords(std::vector<std::string>& flags, std::string_view text, bool is_argument) {
  const std::string place = is_argument ? "" : "polybb_options";
  for (skipSpaces(text); !text.empty(); skipSpaces(text)) {
    const std::string_view keyword = firstWord(text).substr(0, firstWord(text).find('='));
    if (keyword.empty()) throw InputError(place, "a keyword is missing before '=', as in time_limit=60");
    const std::string flag = flagFor(keyword);
    text.remove_prefix(keyword.size());
    skipSpaces(text);
    const bool has_equals = text.starts_with('=');
    text.remove_prefix(has_equals ? 1 : 0);
    skipSpaces(text);
    std::string value = "1";
    if (has_equals || !isSwitch(flag) || isTruthValue(firstWord(text))) {
      value = is_argument && !startsWithQuote(text) ? std::string(std::exchange(text, {})) : takeValue(text, place);
    }
    if (value.empty()) throw InputError(place, inQuotes(keyword) + " needs a value, as in time_limit=60");
    // This keyword must not end the run, and the message names the version in any case.
    if (flag != "--version") flags.emplace_back(flag).append("=").append(value);
  }
}

// As opposed to a second file's name.
bool isKeyword(std::string_view word) {
  const std::string_view keyword = firstWord(word).substr(0, word.find('='));
  return keyword.find_first_of("/.") == std::string_view::npos && (keyword != word || isSwitch(flagFor(keyword)));
}

bool takesNextWord(std::string_view word) {
  return word.size() > 2 && word.starts_with("--") && word.find('=') == std::string_view::npos && !isSwitch(word);
}

}  // namespace

std::optional<AmplCall> readAmplCall(const std::vector<std::string>& words, const std::string& variable) {
  AmplCall call;
  std::optional<std::filesystem::path> model;
  bool is_ampl_style = false;
  bool has_options_ended = false;
  std::vector<std::string> flags;
  std::vector<std::string> rest;
  for (std::size_t i = 0; i < words.size(); ++i) {
    const std::string& word = words[i];
    const bool is_last = i + 1 == words.size();
    if (word.starts_with("-AMPL")) {
      is_ampl_style = call.has_ampl_flag = true;
    } else if (has_options_ended || !word.starts_with('-')) {
      if (model && isKeyword(word)) {
        is_ampl_style = is_ampl_style || model->extension() == ".nl" || !model->has_extension();
        addKeywords(flags, word, true);
      } else {
        model = model.value_or(word);
        rest.push_back(word);
      }
    } else if (word == "-s" || word == "-e" || word == "-=" || word.starts_with("-o")) {
      // -e turns off the echo of keywords, and there is none.
      is_ampl_style = true;
      if (word == "-=") call.lists_keywords = true;
      if (word == "-s") flags.emplace_back("--wantsol=1");
      if (word == "-o" && is_last) throw InputError("", "-o needs the name of the .sol file");
      if (word.starts_with("-o")) call.sol_path = word == "-o" ? words[++i] : word.substr(2);
    } else if (word == "--") {
      has_options_ended = true;
    } else {
      flags.push_back(word);
      if (takesNextWord(word) && !is_last) flags.push_back(words[++i]);
    }
  }
  if (!is_ampl_style) return std::nullopt;
  addKeywords(call.words, variable, false);
  call.words.insert(call.words.end(), flags.begin(), flags.end());
  if (has_options_ended) call.words.emplace_back("--");
  // In front, a flag whose value is missing cannot take the model for it.
  call.words.insert(has_options_ended ? call.words.end() : call.words.begin(), rest.begin(), rest.end());
  return call;
}

}  // namespace polybb

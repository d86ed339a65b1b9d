#include "io/read/point.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "io/text/text.hpp"
#include "io/text/words.hpp"

namespace polybb {
namespace {

std::string_view trimmed(std::string_view text) {
  while (!text.empty() && isSpace(text.front())) text.remove_prefix(1);
  while (!text.empty() && isSpace(text.back())) text.remove_suffix(1);
  return text;
}

class PointReader {
 public:
  PointReader(const Source& source, const LoadedModel& loaded)
      : source_(source),
        variables_(loaded.model.domain.variables),
        point_(variables_.size()),
        offsets_(variables_.size()) {
    if (loaded.objective_variable) objective_variable_ = loaded.objective_variable->index;
    for (std::size_t i = 0; i < variables_.size(); ++i) {
      // The name as it arrives here through the report and Source.
      const std::string name(trimmed(replaceLookalikes(printable(variables_[i].name))));
      index_by_name_.emplace(name, i);
      longest_name_ = std::max(longest_name_, name.size());
    }
  }

  ExactPoint read() && {
    const std::string_view text = source_.text();
    for (std::size_t start = 0; start < text.size();) {
      const std::size_t end = std::min(text.find('\n', start), text.size());
      const std::string_view line = trimmed(text.substr(start, end - start));
      if (!line.empty()) readLine(line, static_cast<std::size_t>(line.data() - text.data()));
      start = end + 1;
    }
    for (std::size_t i = 0; i < variables_.size(); ++i) {
      if (offsets_[i] || i == objective_variable_) continue;
      source_.fail(text.size(), fmt::format("{} has no value; add a line NAME = VALUE for each variable",
                                            inQuotes(variables_[i].name)));
    }
    return std::move(point_);
  }

 private:
  void readLine(std::string_view line, std::size_t offset) {
    // A name from a .col file may hold any character, also '=' and '#'.
    std::optional<std::pair<std::size_t, std::size_t>> match;
    for (std::size_t equals = line.find('='); equals != std::string_view::npos; equals = line.find('=', equals + 1)) {
      const std::string_view name = trimmed(line.substr(0, equals));
      if (name.size() > longest_name_) break;
      const auto found = index_by_name_.find(std::string(name));
      if (found != index_by_name_.end()) match = {found->second, equals};
    }
    if (match) return readValue(match->first, offset, offset + match->second + 1);
    if (line.starts_with('#') || line.starts_with("//") || line == "best point" || line == "best point (maximizing)")
      return;
    const std::size_t equals = line.find('=');
    if (equals == std::string_view::npos) source_.fail(offset, "expected NAME = VALUE; a comment starts with # or //");
    source_.fail(offset, "the model has no variable " + inQuotes(trimmed(line.substr(0, equals))));
  }

  void readValue(std::size_t index, std::size_t name_offset, std::size_t value_offset) {
    if (offsets_[index]) {
      source_.fail(name_offset, fmt::format("{} has a value already, at {}", inQuotes(variables_[index].name),
                                            source_.place(*offsets_[index])));
    }
    offsets_[index] = name_offset;
    if (index == objective_variable_) return;
    WordReader words(source_);
    words.moveTo(value_offset);
    if (words.atLineEnd()) source_.fail(value_offset, "a value is missing after '='");
    point_[index] = words.number("a decimal or a fraction, such as 0.25 or 1/3");
    if (!words.atLineEnd() && !words.peek().text.starts_with("//"))
      words.failExpecting("the end of the line after the value", words.peek());
  }

  const Source& source_;
  const std::vector<VariableInfo>& variables_;
  std::optional<std::size_t> objective_variable_;
  std::unordered_map<std::string, std::size_t> index_by_name_;
  std::size_t longest_name_ = 0;
  ExactPoint point_;
  std::vector<std::optional<std::size_t>> offsets_;  // of the lines that gave the values
};

}  // namespace

ExactPoint readPoint(std::string_view bytes, const std::string& file_name, const LoadedModel& loaded) {
  const Source source(file_name, bytes);
  return PointReader(source, loaded).read();
}

}  // namespace polybb

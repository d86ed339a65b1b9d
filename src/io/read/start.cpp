#include "io/read/start.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "io/text/json.hpp"
#include "io/text/text.hpp"

namespace polybb {
namespace {

class StartReader {
 public:
  StartReader(const Source& source, const Domain& domain)
      : source_(source),
        variables_(domain.variables),
        start_(variables_.size(), std::numeric_limits<double>::quiet_NaN()),
        offsets_(variables_.size()) {
    for (std::size_t i = 0; i < variables_.size(); ++i) {
      // As a name arrives here through Source.
      const std::string name = replaceLookalikes(variables_[i].name);
      index_by_name_.emplace(name, i);
      if (const std::size_t open = name.find_first_of("(["); open != std::string::npos)
        entries_by_stem_[name.substr(0, open)].push_back(i);
    }
  }

  std::vector<double> read(const JsonValue& whole) && {
    const JsonValue& point = pointIn(whole);
    if (point.kind == Kind::Array) {
      std::vector<std::size_t> all(variables_.size());
      for (std::size_t i = 0; i < all.size(); ++i) all[i] = i;
      readArray(point, all, "the model");
    } else {
      for (const JsonValue& member : point.items) readMember(member);
    }
    return std::move(start_);
  }

 private:
  using Kind = JsonValue::Kind;

  // No variable has a string or an object for its value, so these mark a result. One without a point gives no start.
  [[nodiscard]] const JsonValue& pointIn(const JsonValue& whole) const {
    const auto status = std::ranges::find(whole.items, "status", &JsonValue::name);
    const auto x = std::ranges::find(whole.items, "x", &JsonValue::name);
    const bool has_status = status != whole.items.end() && status->kind == Kind::String;
    if (x == whole.items.end() || !(has_status || (x->kind == Kind::Object && whole.items.size() == 1))) {
      if (has_status) source_.fail(whole.offset, "this result has no field \"x\" with its point");
      return whole;
    }
    if (x->kind != Kind::Object && x->kind != Kind::Array && x->kind != Kind::Null)
      source_.fail(x->offset, "the point of a result must be an object of names and values, or null");
    return *x;
  }

  void readMember(const JsonValue& member) {
    const std::string name = replaceLookalikes(member.name);
    if (const auto found = index_by_name_.find(name); found != index_by_name_.end()) return set(found->second, member);
    const auto entries = entries_by_stem_.find(name);
    if (entries != entries_by_stem_.end()) return readArray(member, entries->second, inQuotes(name));
    const auto similar = entries_by_stem_.find(name.substr(0, name.find_first_of("([")));
    source_.fail(member.name_offset,
                 fmt::format("the model has no variable {}; its names are such as {}", inQuotes(name),
                             inQuotes(variables_[similar != entries_by_stem_.end() ? similar->second[0] : 0].name)));
  }

  // A matrix comes row by row, and its rows may be arrays.
  void readArray(const JsonValue& array, const std::vector<std::size_t>& indices, const std::string& owner) {
    if (array.kind == Kind::Null) return;
    std::vector<const JsonValue*> values;
    for (const JsonValue& item : array.items) {
      if (item.kind != Kind::Array) values.push_back(&item);
      if (item.kind == Kind::Array)
        std::ranges::for_each(item.items, [&](const auto& each) { values.push_back(&each); });
    }
    if (array.kind != Kind::Array || values.size() != indices.size()) {
      source_.fail(array.offset,
                   fmt::format("{} has {} variables, so it needs an array of as many numbers{}", owner, indices.size(),
                               array.kind == Kind::Array ? fmt::format(", not {}", values.size()) : ""));
    }
    for (std::size_t k = 0; k < values.size(); ++k) set(indices[k], *values[k]);
  }

  void set(std::size_t index, const JsonValue& value) {
    const std::string& name = variables_[index].name;
    if (const std::optional<std::size_t> earlier = std::exchange(offsets_[index], value.offset))
      source_.fail(value.offset, fmt::format("{} has a value already, at {}", inQuotes(name), source_.place(*earlier)));
    if (value.kind == Kind::Null) return;
    if (value.kind != Kind::Number) {
      source_.fail(value.offset, fmt::format("the value of {} must be a number{}, or null to leave it open",
                                             inQuotes(name), value.kind == Kind::String ? " without quotes" : ""));
    }
    start_[index] = value.number;
  }

  const Source& source_;
  const std::vector<VariableInfo>& variables_;
  std::unordered_map<std::string, std::size_t> index_by_name_;
  std::unordered_map<std::string, std::vector<std::size_t>> entries_by_stem_;
  std::vector<double> start_;
  std::vector<std::optional<std::size_t>> offsets_;  // of the values so far
};

}  // namespace

std::vector<double> readStart(std::string_view bytes, const std::string& file_name, const Domain& domain) {
  const Source source(file_name, bytes);
  const std::string_view text = source.text();
  const std::size_t first = std::min(text.find_first_not_of(" \t\n"), text.size());
  if (text.find_first_of("{[") != first || first == text.size()) {
    source.fail(first, R"(a start must be JSON: a result that --json wrote, or names and values, as in {"x": 0.5})");
  }
  return StartReader(source, domain).read(parseJson(source));
}

}  // namespace polybb

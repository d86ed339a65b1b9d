#include <fmt/core.h>

#include <cmath>

#include "io/text/text.hpp"
#include "io/write/decimal.hpp"
#include "io/write/output.hpp"

// JSON libraries choose a number's digits themselves, and would round a bound inward half of the time.
namespace polybb {
namespace {

std::string jsonNumber(double x) { return std::isfinite(x) ? nearestDigits(x) : "null"; }

std::string jsonBound(double x, BoundSide side, double slack = kInfinity) {
  return std::isfinite(x) ? faithfulOutwardDigits(x, side, slack) : "null";
}

template <class Items, class Format>
std::string joined(const Items& items, std::string_view separator, Format format) {
  std::string text;
  for (const auto& item : items) {
    if (!text.empty()) text += separator;
    text += format(item);
  }
  return text;
}

// An array with one item a line.
template <class Items, class Format>
std::string jsonList(const Items& items, Format format) {
  return items.empty() ? "[]" : "[\n    " + joined(items, ",\n    ", format) + "\n  ]";
}

std::string jsonBox(const BoundingBox& box) {
  return fmt::format(R"({{"lower": [{}], "upper": [{}]}})",
                     joined(box.lower, ", ", [](double x) { return jsonBound(x, BoundSide::Lower); }),
                     joined(box.upper, ", ", [](double x) { return jsonBound(x, BoundSide::Upper); }));
}

std::string jsonRank(const RankStatistics& rank) {
  return fmt::format(R"({{"subsets": {}, "busy_seconds": {}, "idle_seconds": {}, "messages_sent": {}, )"
                     R"("bytes_sent": {}, "peak_memory_bytes": {}, "subsets_sent": {}}})",
                     rank.subsets, jsonNumber(rank.busy_seconds), jsonNumber(rank.idle_seconds), rank.messages_sent,
                     rank.bytes_sent, rank.peak_memory_bytes, rank.subsets_sent);
}

std::string jsonPoint(const Model& model, const std::vector<double>& x) {
  if (x.empty()) return "null";
  std::size_t i = 0;
  return '{' +
         joined(model.domain.variables, ", ",
                [&](const VariableInfo& variable) { return jsonString(variable.name) + ": " + jsonNumber(x[i++]); }) +
         "}";
}

std::string jsonRule(const RuleStatistics& rule) {
  return fmt::format(R"({{"name": {}, "calls": {}, "successes": {}, "seconds": {}}})", jsonString(rule.name),
                     rule.calls, rule.successes, jsonNumber(rule.seconds));
}

std::string jsonStatistics(const Statistics& statistics) {
  const std::string detected = joined(statistics.detected, ", ", [](const Finding& finding) {
    return fmt::format("{}: {}", jsonString(finding.name), finding.count);
  });
  return fmt::format(R"({{"detected": {{{}}}, "rules": {}}})", detected, jsonList(statistics.rules, jsonRule));
}

}  // namespace

std::string jsonString(std::string_view text) {
  std::string json = "\"";
  while (!text.empty()) {
    const std::size_t length = characterLength(text);
    if (length == 0) {
      json += "\\ufffd";
    } else if (length == 1 && (text[0] < ' ' || text[0] == '\x7F')) {
      json += fmt::format("\\u{:04x}", static_cast<int>(text[0]));
    } else {
      if (text[0] == '"' || text[0] == '\\') json += '\\';
      json += text.substr(0, length);
    }
    text.remove_prefix(length == 0 ? 1 : length);
  }
  return json + '"';
}

std::string formatJson(const Model& model, const Options& options, const Result& result) {
  std::string json;
  const auto field = [&](std::string_view name, const std::string& value) {
    json += fmt::format("{}\n  \"{}\": {}", json.empty() ? '{' : ',', name, value);
  };
  const double slack = printingSlack(result, options);
  field("status", jsonString(toString(result.status)));
  field("lower_bound", jsonBound(result.lower_bound, BoundSide::Lower, slack));
  field("upper_bound", jsonBound(result.upper_bound, BoundSide::Upper, slack));
  field("x", jsonPoint(model, result.x));
  if (!result.x_box.lower.empty()) field("x_box", jsonBox(result.x_box));
  if (const UnprovedPoint& unproved = result.unproved_point; !unproved.x.empty()) {
    field("unproved_point",
          fmt::format(R"({{"coordinates": {}, "value": {}, "violation": {}}})", jsonPoint(model, unproved.x),
                      jsonNumber(unproved.value), jsonBound(unproved.violation, BoundSide::Upper)));
  }
  const bool has_multipliers = !result.x.empty() && result.status != Status::Unbounded;
  field("multipliers", has_multipliers ? '[' + joined(result.multipliers, ", ", jsonNumber) + ']' : "null");
  field("subsets", std::to_string(result.subsets));
  field("subset_shape", jsonString(toString(result.subset_shape)));
  field("points", std::to_string(result.points));
  field("seconds", jsonNumber(result.seconds));
  if (options.all_minimizers) field("minimizers", jsonList(result.minimizers, jsonBox));
  if (!result.stalled_at.lower.empty()) field("stalled_at", jsonBox(result.stalled_at));
  field("notes", jsonList(result.notes, jsonString));
  field("ranks", jsonList(result.ranks, jsonRank));
  if (options.statistics) field("statistics", jsonStatistics(result.statistics));
  return json + "\n}\n";
}

}  // namespace polybb

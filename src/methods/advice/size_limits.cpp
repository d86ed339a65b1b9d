#include "methods/advice/size_limits.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "rules/bound/sdp_effort.hpp"
#include "tuning/search.hpp"

namespace polybb {

std::optional<std::string> noteOnSizeLimits(const Analysis& analysis, const Settings& settings) {
  const Techniques wanted(settings.disabled_techniques);
  const std::size_t variables = analysis.variableCount();
  const std::size_t rows = analysis.rows.count();
  const bool has_constraints = !analysis.objective.constraints.empty();
  std::vector<std::string> rules;
  const auto add = [&](bool is_off, std::string_view rule, std::size_t limit, std::string_view unit) {
    if (is_off) rules.push_back(fmt::format("{} (up to {} {})", rule, limit, unit));
  };
  add(wanted.has(Technique::LocalSearch) && analysis.descent == DescentKind::None, "the local solver",
      tuning::kMostDenseVariables, "variables");
  if (analysis.has(Technique::Relaxation)) {
    add(variables + rows > tuning::kMostSizeForSdp && SdpEffort::suits(analysis), "the semidefinite bound",
        tuning::kMostSizeForSdp, "variables and linear constraints, not counting fixed ones");
    add(variables > tuning::kMostVariablesForObbt && !analysis.has_linear_relaxation, "OBBT",
        tuning::kMostVariablesForObbt, "variables");
  } else if (wanted.has(Technique::Relaxation) && !analysis.separable) {
    const bool has_many = variables > tuning::kMostDenseVariables;
    add(true, analysis.has_linear_relaxation ? "the quadratic relaxation" : "the convex relaxations",
        has_many ? tuning::kMostDenseVariables : tuning::kMostDenseEntries,
        has_many ? "variables" : "for the variables times the operations and constraints");
  }
  add(!has_constraints && rows > tuning::kMostSeparableRows && findSeparableForm(analysis.objective),
      "the separable relaxation", tuning::kMostSeparableRows, "linear constraints");
  if (rules.empty()) return std::nullopt;
  return fmt::format("the size of the model, with {} variables and {} linear constraints, switched off {}", variables,
                     rows, fmt::join(rules, ", and "));
}

}  // namespace polybb

#include "structure/separable/separable_model.hpp"

#include "tuning/search.hpp"

namespace polybb {

std::optional<SeparableModel> findSeparableModel(const Decomposition& objective, const FeasibleSet& set,
                                                 Watchdog& watchdog) {
  const std::size_t variables = set.variableCount();
  if (variables < tuning::kLeastSeparableVariables || set.rows().empty()) return std::nullopt;
  std::optional<SeparableForm> form = findSeparableForm(objective);
  if (!form) return std::nullopt;
  const std::size_t added_rows = form->forms.size() + 4 * form->products.size();
  const bool has_few_forms = static_cast<double>(form->forms.size() + form->products.size()) <=
                             tuning::kMostFormsPerVariable * static_cast<double>(variables);
  if (set.rows().size() + added_rows > tuning::kMostSeparableRows || !has_few_forms) return std::nullopt;

  SeparableModel model{std::move(*form), {}};
  for (const SeparableForm::Column& column : model.form.columns) {
    std::vector<Zone>& zones = model.zones.emplace_back();
    if (column.isLinear()) continue;
    const Interval range = column.slot < variables ? set.box()[column.slot]
                                                   : objective.tape.sumOf(objective.tape.steps[column.slot], set.box());
    auto found = findZones(column, range, watchdog);
    if (!found) return std::nullopt;
    zones = std::move(*found);
    model.has_functions = true;
  }
  // A quotient's column is bounded on every region if its denominator keeps its sign on the whole box.
  for (const auto& [result, first, second, is_quotient] : model.form.products) {
    const std::uint32_t slot = model.form.columns[second.column].slot;
    const Interval range =
        slot < variables ? set.box()[slot] : objective.tape.sumOf(objective.tape.steps[slot], set.box());
    if (is_quotient && contains(second.scale * range + second.shift, 0.0)) return std::nullopt;
  }
  return model;
}

}  // namespace polybb

#include "io/write/model_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "io/read/minibex/model_parser.hpp"
#include "io/text/limits.hpp"
#include "io/write/formula_text.hpp"
#include "polybb/error.hpp"

namespace polybb {
namespace {

// Hands out names that the language accepts, each once.
class Names {
 public:
  std::string take(std::string_view wish) {
    std::string stem(wish.substr(0, limits::kNameLength / 2));
    const auto is_foreign = [](char c) { return !isDigit(c) && (c < 'a' || c > 'z') && (c < 'A' || c > 'Z'); };
    std::ranges::replace_if(stem, is_foreign, '_');
    if (stem.empty() || isDigit(stem[0])) stem.insert(0, "v");
    std::string name = stem;
    while (!minibex::isFreeName(name) || !taken_.insert(name).second) name = fmt::format("{}_{}", stem, ++clashes_);
    return name;
  }

 private:
  std::set<std::string> taken_;
  std::size_t clashes_ = 0;
};

// How many variables from `first` on are the entries of one vector: x[0], x[1], ... or x(1), x(2), ...
std::size_t vectorLength(const std::vector<ModelBuilder::Variable>& variables, std::size_t first,
                         std::string_view stem) {
  const auto is_entry = [&](std::size_t k) {
    const std::string& name = variables[first + k].name;
    return name == fmt::format("{}[{}]", stem, k) || name == fmt::format("{}({})", stem, k + 1);
  };
  std::size_t length = 0;
  while (first + length < variables.size() && is_entry(length)) ++length;
  return length;
}

std::string listOf(const std::vector<std::string>& items, std::string_view separator) {
  std::string text;
  for (const std::string& item : items) text.append(text.empty() ? "" : separator).append(item);
  return text;
}

class ModelWriter {
 public:
  ModelWriter(const ModelBuilder& builder, Watchdog watchdog) : builder_(builder), watchdog_(std::move(watchdog)) {}

  std::string write() && {
    const std::string variables = declareVariables();
    std::string text = "// Each number is exact";
    text += needsBriefNumbers(graph_) ? "; one that starts with # is a double, by its bits.\n" : ".\n";
    const std::string objective = defineObjective(text);
    text += "variables\n" + variables;
    text += fmt::format("{}\n  {};\n", builder_.model().maximize ? "maximize" : "minimize", objective);
    text += verticesText();
    if (const std::string rows = integralities_ + constraintsText() + polytopeText(); !rows.empty())
      text += "constraints\n" + rows;
    return text + "end\n";
  }

 private:
  FormulaTexts textsOf(const std::vector<NodeId>& roots) {
    const auto new_name = [&] { return names_.take(fmt::format("t{}", ++definitions_)); };
    return formulaTexts(graph_, roots, references_, new_name, watchdog_);
  }

  // The lower and the upper side of each, with an empty text for a missing one.
  std::vector<std::pair<std::string, std::string>> sidesTexts(const std::vector<Sides>& all) {
    std::vector<NodeId> roots;
    for (const Sides& sides : all) {
      if (sides.lower) roots.push_back(*sides.lower);
      if (sides.upper) roots.push_back(*sides.upper);
    }
    const FormulaTexts constants = formulaTexts(graph_, roots, references_, {}, watchdog_);
    auto next = constants.roots.begin();
    std::vector<std::pair<std::string, std::string>> texts(all.size());
    for (std::size_t i = 0; i < all.size(); ++i) {
      if (all[i].lower) texts[i].first = *next++;
      if (all[i].upper) texts[i].second = *next++;
    }
    return texts;
  }

  static std::string rangeText(const std::string& lower, const std::string& upper) {
    return fmt::format("[{}, {}]", lower.empty() ? "-oo" : lower, upper.empty() ? "+oo" : upper);
  }

  static std::string rowText(const std::string& body, const std::string& lower, const std::string& upper) {
    if (lower.empty() != upper.empty()) return body + (lower.empty() ? " <= " + upper : " >= " + lower);
    return body + (!lower.empty() && lower == upper ? " = " + lower : " in " + rangeText(lower, upper));
  }

  std::string declareVariables() {
    const std::vector<ModelBuilder::Variable>& variables = builder_.variables();
    std::vector<Sides> bounds;
    bounds.reserve(variables.size());
    for (const ModelBuilder::Variable& variable : variables) bounds.push_back(variable.bounds);
    const auto sides = sidesTexts(bounds);
    std::string text;
    while (references_.size() < variables.size()) {
      const std::size_t first = references_.size();
      const std::string& given = variables[first].name;
      const std::string stem = given.substr(0, given.find_first_of("[("));
      const std::size_t length = vectorLength(variables, first, stem);
      const std::string name = names_.take(length > 0 ? stem : given);
      std::vector<std::string> ranges;
      for (std::size_t k = 0; k < std::max<std::size_t>(length, 1); ++k) {
        references_.push_back(length > 0 ? fmt::format("{}[{}]", name, k) : name);
        ranges.push_back(rangeText(sides[first + k].first, sides[first + k].second));
      }
      arguments_.push_back(name);
      parameters_.push_back(length > 0 ? fmt::format("{}[{}]", name, length) : name);
      const bool are_alike = std::ranges::adjacent_find(ranges, std::not_equal_to()) == ranges.end();
      const auto entries = std::span(variables).subspan(first, ranges.size());
      const bool are_whole = std::ranges::count(entries, VariableType::Continuous, &ModelBuilder::Variable::type) == 0;
      for (std::size_t k = 0; k < entries.size() && !are_whole; ++k) {
        if (entries[k].type == VariableType::Whole)
          integralities_ += fmt::format("  integer({});\n", references_[first + k]);
      }
      text += fmt::format("  {}{} in {};\n", are_whole ? "integer " : "", parameters_.back(),
                          are_alike ? ranges[0] : '(' + listOf(ranges, ";\n    ") + ')');
    }
    return text;
  }

  // Only a function can name parts of the objective. It is appended to `text`.
  std::string defineObjective(std::string& text) {
    const FormulaTexts texts = textsOf({objective_});
    if (texts.definitions.empty()) return texts.roots[0];
    const std::string name = names_.take("objective");
    text += fmt::format("function {}({})\n  {};\n  return {};\nend\n", name, listOf(parameters_, ", "),
                        listOf(texts.definitions, ";\n  "), texts.roots[0]);
    return fmt::format("{}({})", name, listOf(arguments_, ", "));
  }

  [[nodiscard]] std::string number(const Rational& x) const { return numberText(x, needsBriefNumbers(graph_)); }

  [[nodiscard]] std::string verticesText() const {
    const std::vector<VertexList>& hulls = builder_.model().domain.hulls;
    if (hulls.empty()) return "";
    if (hulls.size() > 1) {
      throw InputError("", "a model file holds one list of vertices; give the other polytopes with --polytope");
    }
    std::string text = "vertices\n";
    for (const ExactPoint& point : hulls[0].points) {
      std::vector<std::string> coordinates;
      for (const Rational& coordinate : point) coordinates.push_back(number(coordinate));
      text += "  (" + listOf(coordinates, ", ") + ");\n";
    }
    return text;
  }

  std::string constraintsText() {
    std::vector<NodeId> bodies;
    std::vector<Sides> all_sides;
    for (const WrittenConstraint& constraint : builder_.constraints()) {
      bodies.push_back(constraint.body);
      all_sides.push_back(constraint.sides);
    }
    const FormulaTexts texts = textsOf(bodies);
    const auto sides = sidesTexts(all_sides);
    std::string text;
    for (const std::string& definition : texts.definitions) text += "  " + definition + ";\n";
    for (std::size_t i = 0; i < bodies.size(); ++i) {
      text += "  " + rowText(texts.roots[i], sides[i].first, sides[i].second) + ";\n";
    }
    return text;
  }

  [[nodiscard]] std::string polytopeText() const {
    const auto side = [&](const std::optional<Rational>& value) { return value ? number(*value) : ""; };
    std::string text;
    for (const LinearConstraint& row : builder_.polytopeConstraints()) {
      std::string body;
      for (const auto& [variable, factor] : row.terms) {
        body += fmt::format("{}{}*{}", factor < 0 ? " - " : " + ", number(abs(factor)), references_[variable]);
      }
      text += "  " + rowText('0' + body, side(row.range.lower), side(row.range.upper)) + ";\n";
    }
    return text;
  }

  const ModelBuilder& builder_;
  Watchdog watchdog_;
  Graph graph_ = builder_.model().guarded.graph;
  // In the user's sense.
  NodeId objective_ = graph_.scale(builder_.model().maximize ? -1 : 1, builder_.model().objective);
  Names names_;
  std::vector<std::string> references_;  // one for each variable
  std::vector<std::string> parameters_;  // one for each scalar or vector: x[3]
  std::vector<std::string> arguments_;   // the same without the length
  std::string integralities_;            // of the entries of vectors that are not whole throughout
  std::size_t definitions_ = 0;
};

}  // namespace

std::string modelText(const ModelBuilder& builder, Watchdog watchdog) {
  if (builder.variables().empty()) throw InputError("", "the model has no variables");
  std::string text = ModelWriter(builder, std::move(watchdog)).write();
  if (text.size() > limits::kFileBytes) {
    throw InputError("", fmt::format("as a file the model would take {} MiB, beyond the limit of {} MiB",
                                     text.size() >> 20U, limits::kFileBytes >> 20U));
  }
  return text;
}

}  // namespace polybb

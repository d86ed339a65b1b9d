#include "io/read/nl.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <numeric>
#include <unordered_map>

#include "io/read/nl/expression.hpp"
#include "io/read/nl/names.hpp"
#include "io/read/nl/ordered_sets.hpp"
#include "io/text/limits.hpp"
#include "io/text/text.hpp"

namespace polybb {
namespace {

// The first two stand for text; nl::Stream knows the others.
constexpr std::string_view kHeaderLetters = "gGbBzZhH";

class NlReader {
 public:
  NlReader(const std::shared_ptr<const Source>& source, NlHeader& header, nl::Powers& powers, const Watchdog& watchdog)
      : source_(*source), builder_(source, watchdog), header_(header), powers_(powers) {}

  ModelBuilder read(const NlNames& names, std::optional<std::size_t> objective_number) && {
    readHeader();
    readNames(names);
    if (lines_[Sizes].numbers[5] != 0) source_.fail(lines_[Sizes].offset, "logical constraints are not supported");
    findIntegers();
    refuseMisnumberedFile();
    chooseObjective(objective_number);
    rows_.resize(header_.constraint_count);
    while (!stream_->atEnd()) segment();
    checkComplete();
    for (ModelBuilder::Variable& variable : variables_) builder_.addVariable(std::move(variable));
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      builder_.addConstraint({rows_[i].body(graph()), rows_[i].sides, rows_[i].offset, constraintName(i)});
    }
    ordered_sets_.addTo(builder_);
    builder_.setObjective(objective_.body(graph()), header_.maximizes);
    builder_.setStart(std::move(start_));
    return std::move(builder_);
  }

 private:
  // A constraint or an objective, whose parts come in separate segments.
  struct Row {
    std::optional<NodeId> nonlinear;
    std::optional<NodeId> linear;
    Sides sides;
    std::size_t offset = 0;
    std::size_t term_count = 0;

    NodeId body(Graph& graph) const {
      if (nonlinear && linear) return graph.add(*nonlinear, *linear);
      return nonlinear || linear ? nonlinear.value_or(linear.value_or(0)) : graph.constant(0);
    }
  };

  // The numbers on one line of the header. Those left out are zero.
  struct HeaderLine {
    std::array<std::size_t, 6> numbers{};
    std::size_t offset = 0;
  };
  enum Line {
    Sizes,
    Nonlinear,
    Network,
    NonlinearVariables,
    Functions,
    Discrete,
    Nonzeros,
    NameLengths,
    Common,
    LineCount
  };

  Graph& graph() { return builder_.graph(); }

  void readHeader() {
    WordReader words(source_);
    const WordReader::Word first = words.peek();
    if (first.text.find_first_of(kHeaderLetters) != 0) {
      words.failExpecting("the header of an .nl file, which starts with g, b, z or h", first);
    }
    words.moveTo(first.offset + 1);
    NlHeader header;
    constexpr std::size_t kMostOptions = 9;
    const std::size_t option_count =
        words.atLineEnd() ? 0 : std::min(words.count("the number of options"), kMostOptions);
    while (header.options.size() < option_count && !words.atLineEnd())
      header.options.push_back(words.count("an option"));
    if (header.options.size() > 1 && header.options[1] == 3) {
      header.bound_tolerance = fmt::format("{}", words.atLineEnd() ? 0 : nearestDouble(words.number("a tolerance")));
    }
    for (HeaderLine& line : lines_) {
      words.skipLine();
      line.offset = words.peek().offset;
      for (std::size_t i = 0; i < line.numbers.size() && (i < 2 || !words.atLineEnd()); ++i) {
        line.numbers[i] = words.count("a count in the header");
      }
    }
    words.skipLine();
    header.variable_count = lines_[Sizes].numbers[0];
    header.constraint_count = lines_[Sizes].numbers[1];
    if (header.variable_count > limits::kVariables || header.constraint_count > limits::kConstraints) {
      source_.fail(lines_[Sizes].offset, fmt::format("the model is beyond the limit of {} variables and {} constraints",
                                                     limits::kVariables, limits::kConstraints));
    }
    header.takes_result_code = (lines_[Functions].numbers[3] & 1U) != 0;
    header_ = std::move(header);
    stream_.emplace(source_, words.offset(), first.text[0], lines_[Functions].numbers[2] == 2);
  }

  void readNames(const NlNames& files) {
    const auto read = [&](std::string_view bytes, std::string_view suffix, const nl::NameList& expected) {
      std::string misfit;
      std::vector<std::string> names = nl::namesIn(bytes, expected, misfit);
      if (!misfit.empty())
        builder_.addWarning(fmt::format("{}: warning: the {} file is ignored: {}", source_.name(), suffix, misfit));
      return names;
    };
    const auto& longest = lines_[NameLengths].numbers;
    const std::size_t defined = std::reduce(lines_[Common].numbers.begin(), lines_[Common].numbers.end());
    const std::size_t other_rows = lines_[Sizes].numbers[2] + lines_[Sizes].numbers[5];
    variable_names_ = read(files.columns, ".col", {header_.variable_count, defined, longest[1]});
    constraint_names_ = read(files.rows, ".row", {header_.constraint_count, other_rows, longest[0]});
  }

  [[nodiscard]] std::string variableName(std::size_t i) const {
    return i < variable_names_.size() ? variable_names_[i] : fmt::format("v{}", i);
  }
  [[nodiscard]] std::string constraintName(std::size_t i) const {
    return i < constraint_names_.size() ? constraint_names_[i] : fmt::format("C{}", i);
  }

  void findIntegers() {
    types_.resize(header_.variable_count);
    // Variables are ordered by where they are nonlinear, and the integer ones come last in each group.
    const auto& nonlinear = lines_[NonlinearVariables].numbers;
    const auto& discrete = lines_[Discrete].numbers;
    const std::array<std::array<std::size_t, 2>, 4> groups = {{{nonlinear[2], discrete[2]},
                                                               {nonlinear[0], discrete[3]},
                                                               {std::max(nonlinear[0], nonlinear[1]), discrete[4]},
                                                               {header_.variable_count, discrete[0] + discrete[1]}}};
    for (const auto& [end, integers] : groups) {
      if (integers > 0 && (integers > end || end > header_.variable_count))
        source_.fail(lines_[Discrete].offset, "these counts of integer variables do not fit those of all variables");
      for (std::size_t k = 1; k <= integers; ++k) {
        types_[end - k] = VariableType::Whole;
        graph().declareWhole(graph().variable(static_cast<std::uint32_t>(end - k)));
      }
    }
  }

  // CasADi numbers its defined variables first where it uses them, and last where it defines them, so its file may
  // be a valid one of another model. Its header calls everything nonlinear, and takes no result code.
  void refuseMisnumberedFile() const {
    const auto& nonlinear = lines_[NonlinearVariables].numbers;
    if (header_.takes_result_code || lines_[Common].numbers[0] == 0 || nonlinear[2] != header_.variable_count ||
        lines_[Nonlinear].numbers[0] != header_.constraint_count) {
      return;
    }
    source_.fail(lines_[Common].offset,
                 "this header is CasADi's, which misnumbers the variables of a model with shared subexpressions; "
                 "build each subexpression anew wherever it is used");
  }

  void chooseObjective(std::optional<std::size_t> number) {
    const std::size_t count = lines_[Sizes].numbers[2];
    if (number > count) {
      source_.fail(lines_[Sizes].offset,
                   fmt::format("objno is {}, but the model has {} objective{}", *number, count, count == 1 ? "" : "s"));
    }
    if (!number && count > 1) {
      builder_.addWarning(source_.warning(
          lines_[Sizes].offset, "the model has several objectives; the first one is used, unless objno names another"));
    }
    header_.objective_number = number.value_or(1);
    header_.has_objective = count > 0 && header_.objective_number > 0;
    if (header_.objective_number != 1) builder_.addToChecksum(fmt::format("objective {}", header_.objective_number));
  }

  // As in AMPL's own reader, a segment replaces an earlier one for the same thing, unless it defines a variable.
  void segment() {
    nl::Stream& in = *stream_;
    const std::size_t offset = in.offset();
    const char kind = in.letter("a segment");
    switch (kind) {
      case 'C': {
        const std::size_t i = in.index(rows_.size(), "a constraint's number");
        rows_[i].offset = offset;
        rows_[i].nonlinear = expression("constraint " + inQuotes(constraintName(i))).node;
        return;
      }
      case 'O': return objective();
      case 'V': return definedVariable(offset);
      case 'J': {
        Row& row = rows_[in.index(rows_.size(), "a constraint's number")];
        row.term_count = in.count("the number of terms");
        row.linear = linearPart(row.term_count).node;
        return;
      }
      case 'G': {
        const std::size_t i = in.index(lines_[Sizes].numbers[2], "an objective's number");
        const std::size_t count = in.count("the number of terms");
        gradient_terms_[i] = count;
        const NodeId linear = linearPart(count).node;
        if (i + 1 == header_.objective_number) objective_.linear = linear;
        return;
      }
      case 'r':
        has_ranges_ = true;
        for (std::size_t i = 0; i < rows_.size(); ++i) rows_[i].sides = sides(constraintName(i));
        return;
      case 'b':
        variables_.clear();
        for (std::size_t i = 0; i < header_.variable_count; ++i) {
          const std::size_t start = in.offset();
          variables_.push_back({variableName(i), sides(variableName(i)), start, types_[i]});
          graph().variable(static_cast<std::uint32_t>(i));  // nodes are numbered in the order of the file
        }
        return;
      case 'k':
      case 'K':
        for (std::size_t count = in.count("the number of columns"); count > 0; --count) in.count("a column's length");
        return;
      case 'x': return initialValues();
      case 'd': return skipValues(in.count("the number of starting values"), 'n');
      case 'S': return suffix(offset);
      case 'F':
        in.count("a function's number");
        in.skipNumber('l');
        in.skipNumber('l');
        in.fail(offset, fmt::format("the imported function {} is not supported", inQuotes(in.name())));
      default:
        in.fail(offset,
                fmt::format("expected a segment of an .nl file, such as C, O, r or b, found {}", inQuotes({&kind, 1})));
    }
  }

  nl::Operand variable() {
    const std::size_t offset = stream_->offset();
    const std::size_t i = stream_->count("a variable's number");
    if (i < header_.variable_count) return powers_.variable(graph(), static_cast<std::uint32_t>(i));
    const auto defined = defined_variables_.find(i);
    if (defined == defined_variables_.end()) source_.fail(offset, fmt::format("variable {} has not been defined", i));
    return defined->second;
  }

  nl::Operand expression(std::string_view owner) {
    return nl::readExpression(
        *stream_, builder_, powers_, [&] { return variable(); }, owner);
  }

  nl::Operand linearPart(std::size_t count) {
    if (count > limits::kVariables) source_.fail(stream_->offset(), "more terms than the limit on variables");
    Combination sum;
    std::vector<NodeId> settled;
    for (; count > 0; --count) {
      const nl::Operand term = variable();
      Rational coefficient = stream_->number();
      // A defined variable limits the domain even with a factor of zero.
      if (coefficient == 0 && graph().isTotal(term.node)) continue;
      sum.terms.push_back({term.node, std::move(coefficient)});
      settled.push_back(term.settled);
    }
    const NodeId linear = graph().sum(sum);
    builder_.checkLimits(stream_->offset());
    if (std::ranges::equal(sum.terms, settled, {}, &Combination::Term::node)) return {linear, linear};
    for (std::size_t i = 0; i < settled.size(); ++i) sum.terms[i].node = settled[i];
    return {linear, graph().sum(sum)};
  }

  void objective() {
    const std::size_t i = stream_->index(lines_[Sizes].numbers[2], "an objective's number");
    const bool maximize = stream_->index(2, "an objective's sense") == 1;
    const NodeId body = expression("the objective").node;
    if (i + 1 != header_.objective_number) return;
    objective_.nonlinear = body;
    header_.maximizes = maximize;
  }

  void definedVariable(std::size_t offset) {
    const std::size_t i = stream_->count("a defined variable's number");
    const std::size_t count = stream_->count("the number of terms");
    stream_->count("where the variable is used");
    const nl::Operand linear = linearPart(count);
    const nl::Operand rest = expression("a defined variable");
    const nl::Operand value{graph().add(linear.node, rest.node), graph().add(linear.settled, rest.settled)};
    if (i < header_.variable_count || !defined_variables_.emplace(i, value).second) {
      source_.fail(offset, fmt::format("variable {} exists already", i));
    }
  }

  Sides sides(const std::string& name) {
    const std::size_t offset = stream_->offset();
    const char kind = stream_->letter("the kind of a range");
    if (kind == '5')
      source_.fail(offset, fmt::format("{} is a complementarity constraint, which is not supported", inQuotes(name)));
    if (kind < '0' || kind > '4')
      source_.fail(offset, fmt::format("expected the range of {}, which starts with 0 to 4", inQuotes(name)));
    const auto side = [&](int sign) {
      const std::optional<Rational> value = stream_->bound(sign);
      return value ? std::optional(graph().constant(*value)) : std::nullopt;
    };
    Sides range;
    if (kind == '0' || kind == '2') range.lower = side(-1);
    if (kind == '0' || kind == '1') range.upper = side(1);
    if (kind == '4') range.lower = range.upper = graph().constant(stream_->number());
    builder_.checkLimits(offset);
    return range;
  }

  // They are only a hint, so one that is of no use is no fault.
  void initialValues() {
    start_.resize(header_.variable_count, std::numeric_limits<double>::quiet_NaN());
    for (std::size_t count = stream_->count("the number of starting values"); count > 0; --count) {
      const std::size_t i = stream_->count("an index");
      const double value = stream_->approximateNumber();
      if (i < start_.size()) start_[i] = value;
    }
  }

  void skipValues(std::size_t count, char kind) {
    for (; count > 0; --count) {
      stream_->count("an index");
      stream_->skipNumber(kind);
    }
  }

  void suffix(std::size_t offset) {
    constexpr std::size_t kHasReals = 4;
    const std::size_t kind = stream_->count("a suffix's kind");
    const std::size_t count = stream_->count("the number of values");
    const std::string_view name = stream_->name();
    const char form = (kind & kHasReals) != 0 ? 'n' : 'l';
    // AMPL's own suffix "sos" only marks sets that the file also states with binaries.
    if (kind % kHasReals != 0 || (name != "sosno" && name != "ref")) return skipValues(count, form);
    for (std::size_t k = 0; k < count; ++k) {
      const auto i = static_cast<std::uint32_t>(stream_->index(header_.variable_count, "a variable's number"));
      (name == "ref" ? ordered_sets_.ranks : ordered_sets_.numbers)[i] = stream_->number(form);
    }
    ordered_sets_.offset = offset;
  }

  // A file that is cut short between two segments would otherwise pass for another model.
  void checkComplete() const {
    const auto require = [&](bool is_there, std::string_view part) {
      if (!is_there) source_.fail(source_.text().size(), fmt::format("{}; is the file cut short?", part));
    };
    require(variables_.size() == header_.variable_count, "the variables' bounds are missing");
    require(has_ranges_ || rows_.empty(), "the constraints' ranges are missing");
    require(objective_.nonlinear || lines_[Sizes].numbers[2] == 0 || header_.objective_number == 0,
            "the objective is missing");
    require(std::ranges::all_of(rows_, [](const Row& row) { return row.nonlinear.has_value(); }),
            "a constraint is missing");
    std::size_t jacobian_terms = 0;
    std::size_t gradient_terms = 0;
    for (const Row& row : rows_) jacobian_terms += row.term_count;
    for (const auto& [objective, count] : gradient_terms_) gradient_terms += count;
    require(jacobian_terms >= lines_[Nonzeros].numbers[0] && gradient_terms >= lines_[Nonzeros].numbers[1],
            "there are fewer linear terms than the header says");
  }

  const Source& source_;
  ModelBuilder builder_;
  NlHeader& header_;
  nl::Powers& powers_;
  std::array<HeaderLine, LineCount> lines_;
  std::optional<nl::Stream> stream_;
  std::vector<std::string> variable_names_;
  std::vector<std::string> constraint_names_;
  std::unordered_map<std::size_t, nl::Operand> defined_variables_;
  std::vector<ModelBuilder::Variable> variables_;
  std::vector<double> start_;
  std::vector<VariableType> types_;
  std::vector<Row> rows_;
  Row objective_;
  nl::OrderedSets ordered_sets_;
  std::unordered_map<std::size_t, std::size_t> gradient_terms_;  // by objective
  bool has_ranges_ = false;
};

}  // namespace

bool looksLikeNl(std::string_view bytes) {
  return bytes.size() > 2 && kHeaderLetters.find(bytes[0]) != std::string_view::npos && isDigit(bytes[1]) &&
         isSpace(bytes[2]);
}

ModelBuilder readNl(std::string_view bytes, const std::string& file_name, const NlNames& names, NlHeader& header,
                    const Watchdog& watchdog, std::optional<std::size_t> objective_number) {
  const Source::Kind kind =
      bytes.substr(0, 1).find_first_of(kHeaderLetters.substr(2)) == 0 ? Source::Kind::Binary : Source::Kind::Text;
  const auto source = std::make_shared<const Source>(file_name, bytes, kind);
  nl::Powers powers;
  const auto read = [&] { return NlReader(source, header, powers, watchdog).read(names, objective_number); };
  ModelBuilder first = read();
  if (!powers.learnBounds(first)) return first;
  ModelBuilder second = read();
  return std::move(powers.madeADifference() ? second : first);
}

}  // namespace polybb

#include "io/read/minibex/model_parser.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "io/read/minibex/builtins.hpp"
#include "io/text/limits.hpp"

namespace polybb::minibex {
namespace {

constexpr auto kSections =
    std::to_array<std::string_view>({"constants", "variables", "function", "minimize", "maximize", "constraints",
                                     "vertices", "edges", "facets", "end"});

Sides sidesOf(const Entry& entry) {
  Sides sides;
  if (entry.lower != Entry::kMinusInfinity) sides.lower = expressionOf({entry.lower, entry.lower});
  if (entry.upper != Entry::kPlusInfinity) sides.upper = expressionOf({entry.upper, entry.upper});
  return sides;
}

std::string entryName(const Parameter& declared, std::size_t entry) {
  if (declared.rows == 1 || declared.columns == 1) return fmt::format("{}({})", declared.name.text, entry + 1);
  return fmt::format("{}({},{})", declared.name.text, entry / declared.columns + 1, entry % declared.columns + 1);
}

bool isComparison(const Token& token) {
  return token.is('=') || token.is('<') || token.is('>') || token.is(Token::kAtMost) || token.is(Token::kAtLeast);
}

class ModelParser {
 public:
  ModelParser(const Source& source, ModelBuilder& builder, std::size_t stack_levels)
      : source_(source), builder_(builder), parser_(source, builder, stack_levels) {}

  void parse() {
    Token last = lexer_.peek();
    while (lexer_.peek().kind != Token::Kind::End) {
      last = lexer_.peek();
      section();
    }
    if (builder_.variables().empty()) lexer_.failExpecting("a 'variables' section");
    if (!builder_.hasObjective()) lexer_.failExpecting("'minimize' or 'maximize' with the objective");
    builder_.addHull(std::move(hull_));
    for (const auto& [offset, message] : parser_.warnings()) builder_.addWarning(source_.warning(offset, message));
    if (may_go_on_) {
      const std::string message = fmt::format(
          "the file ends within {}, with no 'end'; if it was cut short, this is another model", inQuotes(last.text));
      builder_.addWarning(source_.warning(source_.text().find_last_not_of(" \t\n") + 1, message));
    }
  }

 private:
  void section() {
    const Token keyword = lexer_.peek();
    may_go_on_ = !keyword.isKeyword("end") && !keyword.isKeyword("function");
    if (lexer_.acceptKeyword("constants")) {
      statements([&] { constant(); });
    } else if (lexer_.acceptKeyword("variables")) {
      statements([&] { variables(); });
    } else if (lexer_.acceptKeyword("function")) {
      function();
    } else if (lexer_.acceptKeyword("minimize") || lexer_.acceptKeyword("maximize")) {
      objective(keyword);
    } else if (lexer_.acceptKeyword("constraints")) {
      constraints();
    } else if (lexer_.acceptKeyword("vertices")) {
      if (!hull_.points.empty()) lexer_.fail(keyword.offset, "a model has only one list of vertices");
      hull_.place = source_.place(keyword.offset);
      statements([&] { vertex(); });
      if (hull_.points.empty()) lexer_.fail(keyword.offset, "'vertices' must list at least one point, as in (0, 1);");
    } else if (lexer_.acceptKeyword("edges")) {
      statements([&] { hull_.edges.push_back(numbers("vertex", hull_.points.size(), true)); });
    } else if (lexer_.acceptKeyword("facets")) {
      statements([&] { hull_.facets.push_back(numbers("edge", hull_.edges.size(), false)); });
    } else if (lexer_.acceptKeyword("end")) {
      lexer_.accept(';');
    } else {
      lexer_.failExpecting("a section, such as 'variables', 'minimize' or 'constraints'");
    }
  }

  // A section's word that IBEX does not reserve, such as `edges`, may also be a name.
  bool atSectionEnd() {
    const Token& token = lexer_.peek();
    if (token.kind != Token::Kind::Word) return token.kind == Token::Kind::End;
    if (std::ranges::none_of(kSections, [&](std::string_view word) { return token.isKeyword(word); })) return false;
    if (ExpressionParser::isReserved(token)) return true;
    if (parser_.symbols().find(token.text) != nullptr) return false;
    const Token next = lexer_.peekSecond();
    return !(next.is('=') || next.is(',') || next.is('[') || next.isKeyword("in") ||
             (next.is(';') && !builder_.hasObjective()));
  }

  void endStatement() {
    if (!atSectionEnd()) lexer_.expect(';', "at the end of the statement");
    parser_.forgetCommas();
  }

  template <class Statement>
  void statements(Statement statement) {
    while (!atSectionEnd()) {
      if (lexer_.accept(';')) continue;
      statement();
      endStatement();
    }
  }

  Token globalName(std::string_view role) {
    const Token name = parser_.newName(role);
    if (const Symbol* earlier = parser_.symbols().find(name.text)) {
      lexer_.fail(name.offset, fmt::format("{} is already declared, at {}", inQuotes(name.text),
                                           source_.place(earlier->name.offset)));
    }
    return name;
  }

  // Reads the dimensions after a name, if there are any.
  Parameter dimensions(const Token& name) {
    Parameter declared{name};
    for (std::size_t* size : {&declared.rows, &declared.columns}) {
      if (!lexer_.accept('[')) break;
      const std::size_t offset = lexer_.peek().offset;
      const std::int64_t value = parser_.integer("a dimension");
      if (value < 1) lexer_.fail(offset, "a dimension must be at least 1");
      *size = static_cast<std::size_t>(value);
      lexer_.expect(']', "after the dimension");
    }
    parser_.at(name.offset, [&] { checkEntryCount(declared.rows * declared.columns); });
    return declared;
  }

  Value constantExpression() {
    const std::size_t offset = lexer_.peek().offset;
    Value value = parser_.expression();
    if (std::ranges::any_of(value.entries, [&](const Entry& e) {
          return e.isExpression() && builder_.graph().hasVariables(e.lower);
        })) {
      lexer_.fail(offset, "this must be constant, but it depends on a variable");
    }
    return value;
  }

  void constant() {
    lexer_.accept('*');  // lets IBEX's C++ interface change the constant later
    const Token name = globalName("a constant");
    const bool has_dimensions = lexer_.peek().is('[');
    const Parameter declared = dimensions(name);
    if (!lexer_.acceptKeyword("in")) lexer_.expect('=', "and the constant's value");
    const Value value = constantExpression();
    parser_.at(name.offset, [&] {
      parser_.symbols().declare(name, has_dimensions ? fitted(value, declared.rows, declared.columns) : value);
    });
  }

  enum class Kind : std::uint8_t { Real, Whole, Binary };

  // The two words are types only if a name follows.
  std::optional<Kind> kind() {
    const Token word = lexer_.peek();
    if (!lexer_.acceptKeyword("integer") && !lexer_.acceptKeyword("binary")) return std::nullopt;
    if (lexer_.peek().kind == Token::Kind::Word && !lexer_.peek().isKeyword("in") && !atSectionEnd())
      return word.isKeyword("binary") ? Kind::Binary : Kind::Whole;
    lexer_.rewind(word);
    return std::nullopt;
  }

  // A type holds for the rest of its list.
  void variables() {
    std::optional<Token> without_range;
    Kind listed = Kind::Real;
    do {
      listed = kind().value_or(listed);
      const Token name = globalName("a variable");
      if (!variable(name, listed)) {
        without_range = without_range.value_or(name);
      } else if (without_range) {
        parser_.warn(without_range->offset,
                     fmt::format("{} gets no bounds: as in IBEX, the range in this list belongs to {} alone; give "
                                 "each variable its own",
                                 inQuotes(without_range->text), inQuotes(name.text)));
        without_range.reset();
      }
    } while (lexer_.accept(','));
  }

  Sides withinZeroAndOne(const Sides& sides) {
    Graph& graph = builder_.graph();
    const NodeId zero = graph.constant(0);
    const NodeId one = graph.constant(1);
    return {graph.binary(Op::Max, sides.lower.value_or(zero), zero),
            graph.binary(Op::Min, sides.upper.value_or(one), one)};
  }

  // Returns whether it has a range.
  bool variable(const Token& name, Kind its_kind) {
    const bool has_dimensions = lexer_.peek().is('[');
    const Parameter declared = dimensions(name);
    if (isComparison(lexer_.peek()))
      lexer_.fail(lexer_.peek().offset, "write a variable's bounds as in: x in [0, +oo];");
    const bool has_range = lexer_.acceptKeyword("in");
    const Value range =
        has_range ? constantExpression() : Value{1, 1, {Entry{Entry::kMinusInfinity, Entry::kPlusInfinity}}};
    parser_.at(name.offset, [&] {
      Value value = fitted(range, declared.rows, declared.columns);
      for (std::size_t i = 0; i < value.entries.size(); ++i) {
        Entry& entry = value.entries[i];
        entry.lower = entry.upper = builder_.addVariable(
            {has_dimensions ? entryName(declared, i) : std::string(name.text),
             its_kind == Kind::Binary ? withinZeroAndOne(sidesOf(entry)) : sidesOf(entry), name.offset,
             its_kind == Kind::Real ? VariableType::Continuous : VariableType::Whole});
        entry.is_written_with_variables = true;
      }
      parser_.symbols().declare(name, std::move(value));
    });
    if (!hull_.points.empty()) lexer_.fail(name.offset, "declare all variables before the vertices");
    return has_range || its_kind == Kind::Binary;
  }

  // The body is read at each call.
  void function() {
    const Token name = globalName("a function");
    lexer_.expect('(', "and the function's parameters");
    std::vector<Parameter> parameters;
    do {
      parameters.push_back(dimensions(parser_.newName("a parameter")));
    } while (lexer_.accept(','));
    lexer_.expect(')', "after the function's parameters");
    Symbol& symbol = parser_.symbols().declare(name, {});
    symbol.parameters = std::move(parameters);
    symbol.body = lexer_.peek();
    while (!lexer_.acceptKeyword("end")) {
      const Token token = lexer_.take();
      const Symbol* called = lexer_.peek().is('(') ? parser_.symbols().find(token.text) : nullptr;
      symbol.steps =
          std::min(symbol.steps + 1 + (called != nullptr && called != &symbol ? called->steps : 0), limits::kSteps);
      if (token.kind == Token::Kind::End || (ExpressionParser::isReserved(token) && !token.isKeyword("return"))) {
        lexer_.fail(name.offset, "a function consists of assignments, 'return' with its result, and 'end'");
      }
    }
    lexer_.accept(';');
  }

  void objective(const Token& keyword) {
    if (builder_.hasObjective()) lexer_.fail(keyword.offset, "a model has only one objective");
    builder_.setObjective(parser_.scalar(), keyword.isKeyword("maximize"));
    may_go_on_ = !lexer_.peek().is(';');  // as in IBEX, a model without constraints needs no `end`
    endStatement();
    while (lexer_.accept(';')) continue;
  }

  void constraints() {
    const ExpressionParser::Level level(parser_);
    const std::size_t mark = parser_.symbols().mark();
    while (!atSectionEnd()) {
      if (lexer_.accept(';')) continue;
      if (lexer_.peek().isKeyword("for") && lexer_.peekSecond().kind == Token::Kind::Word) {
        loop();
      } else {
        constraintOrTemporary();
        endStatement();
      }
    }
    for (std::size_t i = mark; i < parser_.symbols().mark(); ++i) {
      const Symbol& temporary = parser_.symbols()[i];
      if (temporary.is_used) continue;
      parser_.warn(temporary.name.offset,
                   fmt::format("{} is not a declared variable, so this is no constraint: it names a value that is "
                               "never used",
                               inQuotes(temporary.name.text)));
    }
    parser_.symbols().forgetSince(mark);
  }

  void loop() {
    const Token keyword = lexer_.take();
    if (!parser_.repeat(';', [&] { constraints(); })) {
      for (int depth = 0; lexer_.peek().kind != Token::Kind::End && (depth > 0 || !lexer_.peek().isKeyword("end"));) {
        const Token token = lexer_.take();
        depth += static_cast<int>(token.isKeyword("for")) - static_cast<int>(token.isKeyword("end"));
      }
    }
    if (!lexer_.acceptKeyword("end")) lexer_.fail(keyword.offset, "this loop is never closed with 'end'");
  }

  void constraintOrTemporary() {
    const Token first = lexer_.peek();
    if (first.kind == Token::Kind::Word && first.text != "pi" && parser_.symbols().find(first.text) == nullptr &&
        lexer_.peekSecond().is('=')) {
      parser_.newName("a value");
      lexer_.take();
      Value value = parser_.expression();
      parser_.at(first.offset, [&] { parser_.symbols().declare(first, std::move(value)); });
      return;
    }
    const std::size_t parentheses = takeParenthesesAroundConstraint();
    constraint();
    for (std::size_t i = 0; i < parentheses; ++i) lexer_.expect(')', "after the constraint");
  }

  // Those that are still open at the comparison enclose the whole constraint, as in (x <= 1).
  std::size_t takeParenthesesAroundConstraint() {
    if (!lexer_.peek().is('(')) return 0;
    const Token start = lexer_.peek();
    int depth = 0;
    do {
      const Token token = lexer_.take();
      if (token.isKeyword("sum") && lexer_.accept('(')) {  // its = is no comparison
        ++depth;
        if (lexer_.peek().kind != Token::Kind::End) lexer_.take();
        lexer_.accept('=');
      }
      depth += static_cast<int>(token.is('(')) - static_cast<int>(token.is(')'));
    } while (depth > 0 && lexer_.peek().kind != Token::Kind::End && !isComparison(lexer_.peek()) &&
             !lexer_.peek().isKeyword("in"));
    lexer_.rewind(start);
    std::size_t taken = 0;
    for (; depth > 0 && lexer_.accept('('); --depth) ++taken;
    return taken;
  }

  // IBEX's integer(x). Any other expression is set equal to a new integer variable.
  void integrality() {
    const std::size_t offset = lexer_.take().offset;
    lexer_.take();
    const Value value = parser_.expression();
    lexer_.expect(')', "after the argument of 'integer'");
    Graph& graph = builder_.graph();
    parser_.at(offset, [&] {
      for (const Entry& entry : value.entries) {
        const NodeId node = expressionOf(entry);
        if (graph[node].op == Op::Variable) {
          builder_.makeInteger(graph[node].a);
        } else {
          const NodeId whole = builder_.addVariable(
              {fmt::format("_integer({})", ++whole_expressions_), {}, offset, VariableType::Whole});
          builder_.addConstraint(
              {graph.subtract(node, whole), {graph.constant(0), graph.constant(0)}, offset, "", Listing::None});
        }
      }
    });
  }

  void constraint() {
    if (lexer_.peek().isKeyword("integer") && lexer_.peekSecond().is('(') &&
        parser_.symbols().find(lexer_.peek().text) == nullptr) {
      return integrality();
    }
    const std::size_t offset = lexer_.peek().offset;
    const Value left = parser_.expression();
    const Token relation = lexer_.peek();
    if (!isComparison(relation) && !relation.isKeyword("in")) lexer_.failExpecting("'<=', '>=', '=' or 'in'");
    lexer_.take();
    if (relation.is('<') || relation.is('>')) {
      parser_.warn(relation.offset,
                   fmt::format("'{0}' is read as '{0}=', since a minimum needs a closed set", relation.symbol));
    }
    const Value right = isComparison(relation) ? parser_.expression() : constantExpression();
    if (isComparison(lexer_.peek())) {
      lexer_.fail(lexer_.peek().offset,
                  "comparisons cannot be chained; write two constraints, or: expression in [a, b]");
    }
    parser_.at(relation.offset, [&] {
      const Value& shape = left.isScalar() ? right : left;
      const Value bodies = fitted(left, shape.rows, shape.columns);
      const Value sides = fitted(right, shape.rows, shape.columns);
      for (std::size_t i = 0; i < bodies.entries.size(); ++i) {
        addConstraint(expressionOf(bodies.entries[i]), relation, sides.entries[i], offset);
      }
    });
  }

  void addConstraint(NodeId left, const Token& relation, Entry right, std::size_t offset) {
    Graph& graph = builder_.graph();
    if (right.isExpression() && graph.hasVariables(right.lower)) {
      left = graph.subtract(left, right.lower);
      right.lower = right.upper = graph.constant(0);
    }
    // As in IBEX, a comparison with an interval holds if it does for some number of the interval.
    if (relation.is('<') || relation.is(Token::kAtMost)) right.lower = Entry::kMinusInfinity;
    if (relation.is('>') || relation.is(Token::kAtLeast)) right.upper = Entry::kPlusInfinity;
    builder_.addConstraint({left, sidesOf(right), offset, ""});
  }

  void vertex() {
    const std::size_t offset = lexer_.peek().offset;
    const Value value = constantExpression();
    const std::size_t dimension = builder_.variables().size();
    builder_.countCoefficients(dimension, offset);
    ExactPoint& point = hull_.points.emplace_back();
    parser_.at(offset, [&] {
      if (!value.isVector() || value.entries.size() != dimension) {
        throw ShapeError(fmt::format("a vertex needs one coordinate for each variable, so {}, but this is {}",
                                     dimension, describeShape(value)));
      }
      point.reserve(dimension);
      for (const Entry& entry : value.entries) {
        const Rational* coordinate = builder_.graph().rational(expressionOf(entry));
        if (coordinate == nullptr) throw ValueError("write a vertex's coordinates as decimals or fractions");
        point.push_back(*coordinate);
      }
    });
  }

  // An edge or a facet, which names some of the `count` things of the given kind.
  VertexList::Item numbers(std::string_view kind, std::size_t count, bool is_pair) {
    const std::size_t start = lexer_.peek().offset;
    VertexList::Item item{{}, source_.place(start)};
    lexer_.expect('(', fmt::format("and {} numbers", kind));
    do {
      const std::size_t offset = lexer_.peek().offset;
      const std::int64_t number = parser_.integer(fmt::format("a {} number", kind), false);
      if (number < 1 || static_cast<std::size_t>(number) > count) {
        lexer_.fail(offset, fmt::format("there is no {} {}: {} were listed before this, and they count from 1", kind,
                                        number, count));
      }
      builder_.countCoefficients(1, offset);
      item.numbers.push_back(static_cast<std::uint32_t>(number - 1));
    } while (lexer_.accept(','));
    lexer_.expect(')', "after the numbers");
    if (is_pair && item.numbers.size() != 2) lexer_.fail(start, "an edge joins exactly two vertices");
    return item;
  }

  const Source& source_;
  ModelBuilder& builder_;
  ExpressionParser parser_;
  Lexer& lexer_ = parser_.lexer();
  VertexList hull_;
  std::size_t whole_expressions_ = 0;
  bool may_go_on_ = false;  // whether nothing shows that the last section is complete
};

}  // namespace

void parseModel(const Source& source, ModelBuilder& builder, std::size_t stack_levels) {
  ModelParser(source, builder, stack_levels).parse();
}

bool isFreeName(std::string_view name) {
  constexpr auto kOthers = std::to_array<std::string_view>({"return", "for", "in", "pi", "oo", "sum", "integer"});
  const auto is_name = [&](std::string_view word) { return equalsInAnyCase(name, word); };
  return !isBuiltin(name) && std::ranges::none_of(kSections, is_name) && std::ranges::none_of(kOthers, is_name);
}

}  // namespace polybb::minibex

#include "presolve/tails/squares.hpp"

#include <unordered_set>

#include "tuning/tails.hpp"

namespace polybb {
namespace {

Rational entryIn(const Affine& row, std::uint32_t column) {
  const auto found = row.find(column);
  return found == row.end() ? Rational(0) : found->second;
}

int signOn(const Interval& range) { return range.lower() >= 0 ? 1 : range.upper() <= 0 ? -1 : 0; }

}  // namespace

std::set<std::uint32_t> variablesUnder(const Graph& graph, std::vector<NodeId> nodes) {
  std::set<std::uint32_t> variables;
  std::unordered_set<NodeId> seen;
  while (!nodes.empty()) {
    const NodeId id = nodes.back();
    nodes.pop_back();
    if (!seen.insert(id).second) continue;
    if (graph[id].op == Op::Variable) variables.insert(graph[id].a);
    graph.forEachOperand(id, [&](NodeId operand) { nodes.push_back(operand); });
  }
  return variables;
}

bool SquareCompleter::isExhausted() const { return bits_ > tuning::kMostRestatingBits; }

// Once the effort is exhausted the matrix is wrong, and complete() drops it.
void SquareCompleter::addProduct(Matrix& matrix, const Rational& factor, const Affine& a, const Affine& b) {
  constexpr std::size_t kBitsOfOverhead = 200;
  for (const auto& [i, first] : a) {
    if (isExhausted()) return;
    watchdog_.poll(500 * b.size());
    const Rational half = factor * first / 2;
    for (const auto& [j, second] : b) {
      const Rational entry = half * second;
      bits_ += kBitsOfOverhead + bitSize(entry);
      addTerm(matrix[i], j, entry);
      addTerm(matrix[j], i, entry);
    }
  }
}

bool SquareCompleter::takeTerm(Matrix& matrix, const Combination::Term& term) {
  const Graph::Node node = graph_[term.node];
  std::optional<Affine> a;
  std::optional<Affine> b;
  if (node.op == Op::Variable) {
    a = Affine{{node.a, 1}};
    b = Affine{{kUnit, 1}};
  } else if (node.op == Op::Product) {
    a = affineOf(graph_, node.a);
    b = affineOf(graph_, node.b);
  } else if (node.op == Op::IntegerPower && *graph_.rational(node.b) == 2) {
    a = b = affineOf(graph_, node.a);
  }
  if (a && b) addProduct(matrix, term.coefficient, *a, *b);
  return a && b;
}

// Moves factor * form^2 from the matrix to the sum.
void SquareCompleter::takeSquare(Matrix& matrix, const Rational& factor, const Affine& form, Combination& sum) {
  sum.terms.push_back({graph_.power(nodeOf(graph_, form), graph_.constant(2)), factor});
  addProduct(matrix, -factor, form, form);
}

// A pivot leaves its variable in one square, where nothing else can use its growth. So the variables that occur in no
// other term go first. Short rows cause the least fill.
void SquareCompleter::pivotAll(Matrix& matrix, const Variables& entangled, Combination& sum) {
  while (!isExhausted()) {
    std::optional<std::tuple<bool, std::size_t, std::uint32_t>> best;
    watchdog_.poll(100 * matrix.size());
    for (const auto& [i, row] : matrix) {
      if (!isOpen(i) || entryIn(row, i) <= 0) continue;
      const std::tuple rank(entangled.contains(i), row.size(), i);
      if (!best || rank < *best) best = rank;
    }
    if (!best) return;
    bits_ += matrix.size();
    const std::uint32_t pivot = std::get<2>(*best);
    const Rational diagonal = matrix[pivot][pivot];
    Affine form;
    addMultiple(form, 1 / diagonal, matrix[pivot]);
    takeSquare(matrix, diagonal, form, sum);
    matrix.erase(pivot);
  }
}

// Succeeds if what is left beside the kept shares is still a sum of squares in the unbounded variables.
bool SquareCompleter::pivotBesideDiagonal(Matrix& matrix, const Variables& entangled, Combination& sum) {
  const auto has_open_entry = [&](const auto& row) {
    return isOpen(row.first) && std::ranges::any_of(row.second, [&](const auto& entry) { return isOpen(entry.first); });
  };
  for (const int divisor : tuning::kKeptDiagonals) {
    Matrix rest = matrix;
    Combination squares;
    for (const auto& [i, row] : matrix) {
      const auto is_partner = [&, own = i](const auto& entry) { return entry.first != own && isOpen(entry.first); };
      if (isOpen(i) && entangled.contains(i) && entryIn(row, i) > 0 && std::ranges::any_of(row, is_partner))
        takeSquare(rest, entryIn(row, i) / divisor, {{i, 1}}, squares);
    }
    if (squares.terms.empty()) return false;
    pivotAll(rest, entangled, squares);
    if (std::ranges::any_of(rest, has_open_entry)) continue;
    matrix = std::move(rest);
    std::ranges::move(squares.terms, std::back_inserter(sum.terms));
    return true;
  }
  return false;
}

// 2 x y = (x + y)^2 - x^2 - y^2, and higher powers of each variable may make up for the last two.
void SquareCompleter::splitProducts(Matrix& matrix, Combination& sum) {
  for (const auto& [i, row] : Matrix(matrix)) {
    for (const auto& [j, entry] : row) {
      if (i < j && isOpen(i) && isOpen(j) && sgn(entry) * signOn(box_[i]) * signOn(box_[j]) <= 0)
        takeSquare(matrix, abs(entry), {{i, 1}, {j, sgn(entry)}}, sum);
    }
  }
}

NodeId SquareCompleter::complete(NodeId node, bool is_operand) {
  const Combination whole = graph_.flatten(node);
  const auto is_nonlinear = [&](const Combination::Term& term) { return graph_[term.node].op != Op::Variable; };
  const auto nonlinear = std::ranges::count_if(whole.terms, is_nonlinear);
  if (nonlinear == 0 || whole.terms.size() == 1 || isExhausted()) return node;

  Matrix matrix;
  Combination sum{whole.constant, {}};
  std::vector<NodeId> others;
  for (const Combination::Term& term : whole.terms) {
    if (takeTerm(matrix, term)) continue;
    sum.terms.push_back(term);
    others.push_back(term.node);
  }
  if (std::cmp_equal(others.size(), nonlinear)) return node;
  // A concave sum, such as the slack of an ellipsoid, is the negative of a sum of squares.
  const auto has_diagonal = [&](int sign) {
    return std::ranges::any_of(
        matrix, [&](const auto& row) { return isOpen(row.first) && sgn(entryIn(row.second, row.first)) == sign; });
  };
  if (!isExhausted() && is_operand && has_diagonal(-1) && !has_diagonal(1))
    return graph_.negate(complete(graph_.negate(node), false));
  const Variables entangled = variablesUnder(graph_, std::move(others));
  if (keeps_diagonal_ && pivotBesideDiagonal(matrix, entangled, sum)) {
    has_kept_diagonal_ = true;
  } else {
    pivotAll(matrix, entangled, sum);
  }
  if (nonlinear > 1) splitProducts(matrix, sum);
  if (isExhausted()) return node;

  const auto factor = [&](std::uint32_t i) { return i == kUnit ? graph_.constant(1) : graph_.variable(i); };
  for (const auto& [i, row] : matrix) {
    for (const auto& [j, entry] : row) {
      if (i <= j) sum.terms.push_back({graph_.multiply(factor(i), factor(j)), i == j ? entry : 2 * entry});
    }
  }
  return graph_.sum(sum);
}

}  // namespace polybb

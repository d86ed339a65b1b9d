#include "random/oracle.hpp"

#include <algorithm>

namespace polybb::oracle {
namespace {

constexpr mpfr_prec_t kPrecision = 127;
// Beyond these the oracle gives up, to stay quick.
constexpr mpfr_exp_t kLargestBinaryExponent = 3000;
constexpr std::size_t kMostBits = 30'000;
constexpr int kLargestExactPower = 64;

class Float {
 public:
  Float() { mpfr_init2(value_, kPrecision); }
  Float(const Exact& x, mpfr_rnd_t direction) : Float() { mpfr_set_q(value_, x.get_mpq_t(), direction); }
  Float(const Float&) = delete;
  Float& operator=(const Float&) = delete;
  ~Float() { mpfr_clear(value_); }

  mpfr_ptr get() { return value_; }
  [[nodiscard]] std::optional<Exact> exact() const {
    if (mpfr_zero_p(value_) != 0) return Exact(0);
    if (mpfr_number_p(value_) == 0 || std::abs(mpfr_get_exp(value_)) > kLargestBinaryExponent) return std::nullopt;
    Exact x;
    mpfr_get_q(x.get_mpq_t(), value_);
    return x;
  }

 private:
  mpfr_t value_;
};

Verdict nowhere() { return {Defined::Nowhere, std::nullopt}; }

Verdict within(std::optional<Exact> lower, std::optional<Exact> upper) {
  const auto is_small = [](const Exact& x) {
    return mpz_sizeinbase(x.get_num_mpz_t(), 2) + mpz_sizeinbase(x.get_den_mpz_t(), 2) <= kMostBits;
  };
  if (!lower || !upper || !is_small(*lower) || !is_small(*upper)) return {};
  return {Defined::Everywhere, Span{std::move(*lower), std::move(*upper)}};
}

Verdict doubtedIf(bool doubt, Verdict verdict) {
  if (doubt && verdict.defined == Defined::Everywhere) verdict.defined = Defined::Unknown;
  return verdict;
}

std::optional<Exact> roundedAt(MpfrFunction function, const Exact& x, mpfr_rnd_t of_x, mpfr_rnd_t of_result) {
  Float result;
  function(result.get(), Float(x, of_x).get(), of_result);
  return result.exact();
}

Verdict rising(MpfrFunction f, const Span& x) {
  return within(roundedAt(f, x.lower, MPFR_RNDD, MPFR_RNDD), roundedAt(f, x.upper, MPFR_RNDU, MPFR_RNDU));
}

Verdict falling(MpfrFunction f, const Span& x) {
  return within(roundedAt(f, x.upper, MPFR_RNDU, MPFR_RNDD), roundedAt(f, x.lower, MPFR_RNDD, MPFR_RNDU));
}

Verdict withSlopeWithinOne(MpfrFunction f, const Span& x) {
  const std::optional<Exact> start = Float(x.lower, MPFR_RNDD).exact();
  if (!start) return {};
  const std::optional<Span> at_start = rising(f, {*start, *start}).span;
  if (!at_start) return {};
  const Exact reach = x.upper - *start;
  return within(Exact(at_start->lower - reach), Exact(at_start->upper + reach));
}

Span magnitudes(const Span& x) {
  if (x.lower >= 0) return x;
  return {x.upper < 0 ? Exact(-x.upper) : Exact(0), std::max<Exact>(-x.lower, x.upper)};
}

Verdict multiply(const Span& x, const Span& y) {
  if (x.isExact() && y.isExact()) {
    const Exact value = x.lower * y.lower;
    return within(value, value);
  }
  const std::array<Exact, 4> corners{x.lower * y.lower, x.lower * y.upper, x.upper * y.lower, x.upper * y.upper};
  return within(std::ranges::min(corners), std::ranges::max(corners));
}

Verdict divide(const Span& x, const Span& y) {
  if (y.holds(0)) return y.isExact() ? nowhere() : Verdict();
  return multiply(x, {1 / y.upper, 1 / y.lower});
}

Verdict integerPower(const Span& x, long exponent) {
  const auto raise = [count = static_cast<unsigned long>(std::abs(exponent))](const Exact& base) {
    Exact result;
    mpz_pow_ui(result.get_num_mpz_t(), base.get_num_mpz_t(), count);
    mpz_pow_ui(result.get_den_mpz_t(), base.get_den_mpz_t(), count);
    return result;
  };
  const Span base = exponent % 2 == 0 ? magnitudes(x) : x;
  const Span raised{raise(base.lower), raise(base.upper)};
  return exponent < 0 ? divide({1, 1}, raised) : within(raised.lower, raised.upper);
}

// Of a number that is not negative, if it is rational.
std::optional<Exact> rootOf(const Exact& x, unsigned long degree) {
  Exact root;
  const bool is_exact = mpz_root(root.get_num_mpz_t(), x.get_num_mpz_t(), degree) != 0 &&
                        mpz_root(root.get_den_mpz_t(), x.get_den_mpz_t(), degree) != 0;
  return is_exact ? std::optional(root) : std::nullopt;
}

bool isSmallFraction(const Span& x) {
  return x.isExact() && abs(x.lower.get_num()) <= kLargestExactPower && x.lower.get_den() <= kLargestExactPower;
}

Verdict powerOfPositive(const Span& x, const Span& y) {
  if (x.isExact() && isSmallFraction(y)) {
    if (const auto root = rootOf(x.lower, y.lower.get_den().get_ui())) {
      return integerPower({*root, *root}, y.lower.get_num().get_si());
    }
  }
  const std::optional<Span> logarithm = rising(mpfr_log, x).span;
  const std::optional<Span> exponent = logarithm ? multiply(*logarithm, y).span : std::nullopt;
  return exponent ? rising(mpfr_exp, *exponent) : Verdict();
}

// Needs x > 0, or x = 0 and y > 0.
Verdict realPower(const Span& x, const Span& y) {
  if (x.lower > 0) return powerOfPositive(x, y);
  if (x.upper < 0 || (x.upper == 0 && y.upper <= 0)) return nowhere();
  const bool doubt = x.lower < 0 || y.lower <= 0;
  if (x.upper == 0) return doubtedIf(doubt, within(Exact(0), Exact(0)));
  const std::optional<Span> top = y.lower >= 0 ? powerOfPositive({x.upper, x.upper}, y).span : std::nullopt;
  return top ? doubtedIf(doubt, within(Exact(0), top->upper)) : Verdict();
}

Verdict anyPower(const Span& x, const Span& y, bool exponent_has_variables) {
  if (exponent_has_variables) return realPower(x, y);
  if (isSmallFraction(y) && y.lower.get_den() == 1) return integerPower(x, y.lower.get_num().get_si());
  mpz_class whole;
  mpz_fdiv_q(whole.get_mpz_t(), y.upper.get_num_mpz_t(), y.upper.get_den_mpz_t());
  return y.holds(whole) && x.lower <= 0 ? Verdict() : realPower(x, y);
}

Span piSpan() {
  const auto rounded = [](mpfr_rnd_t direction) {
    Float pi;
    mpfr_const_pi(pi.get(), direction);
    return pi.exact().value_or(0);
  };
  return {rounded(MPFR_RNDD), rounded(MPFR_RNDU)};
}

// In (-pi, pi], and undefined at the origin.
Verdict angle(const Span& y, const Span& x) {
  const Span pi = piSpan();
  // atan(a/b) + turns * pi
  const auto turned = [&](const Span& a, const Span& b, const Exact& turns) {
    const std::optional<Span> ratio = divide(a, b).span;
    const std::optional<Span> arc = ratio ? rising(mpfr_atan, *ratio).span : std::nullopt;
    const std::optional<Span> offset = multiply(pi, {turns, turns}).span;
    return arc && offset ? within(Exact(arc->lower + offset->lower), Exact(arc->upper + offset->upper)) : Verdict();
  };
  if (x.lower > 0) return turned(y, x, 0);
  if (!y.holds(0)) return turned({-x.upper, -x.lower}, y, fraction(sgn(y.lower), 2));
  if (x.upper < 0 && y.lower == 0) return turned(y, x, 1);
  if (x.isExact() && y.isExact()) return nowhere();
  return doubtedIf(x.holds(0), within(Exact(-pi.upper), pi.upper));
}

// It falls to its least value, just above -1/8, between 1.46 and 1.47, and then rises. Left of zero,
// gamma(x) = gamma(x + 1) / x.
Verdict logGamma(MpfrFunction f, const Span& x) {
  if (x.lower <= 0) {
    if (x.isExact() && x.lower.get_den() == 1) return nowhere();
    if (x.upper >= 0 || x.lower < -30) return {};
    const Verdict next = logGamma(f, {x.lower + 1, x.upper + 1});
    const std::optional<Span> logarithm = rising(mpfr_log, magnitudes(x)).span;
    if (!next.certain() || !logarithm) return {};
    return within(Exact(next.span->lower - logarithm->upper), Exact(next.span->upper - logarithm->lower));
  }
  if (x.upper < fraction(146, 100)) return falling(f, x);
  if (x.lower > fraction(147, 100)) return rising(f, x);
  const auto left = roundedAt(f, x.lower, MPFR_RNDD, MPFR_RNDU);
  const auto right = roundedAt(f, x.upper, MPFR_RNDU, MPFR_RNDU);
  return left && right ? within(fraction(-1, 8), std::max(*left, *right)) : Verdict();
}

// The quotient of GMP's integers is rounded toward zero.
Exact integerBelow(const Exact& x) {
  const Exact whole(mpz_class(x.get_num() / x.get_den()));
  return whole > x ? Exact(whole - 1) : whole;
}

Verdict applyWithinDomain(const Function& function, const Span& x) {
  switch (function.shape) {
    case Shape::Square: return integerPower(x, 2);
    case Shape::Absolute: return {Defined::Everywhere, magnitudes(x)};
    case Shape::Root:
      if (const auto root = x.isExact() ? rootOf(x.lower, 2) : std::nullopt) return within(root, root);
      return rising(function.rounded, x);
    case Shape::Rising: return rising(function.rounded, x);
    case Shape::Falling: return falling(function.rounded, x);
    case Shape::Even: return rising(function.rounded, magnitudes(x));
    case Shape::SlopeWithinOne: return withSlopeWithinOne(function.rounded, x);
    case Shape::LogGamma: return logGamma(function.rounded, x);
    case Shape::Floor: return within(integerBelow(x.lower), integerBelow(x.upper));
    case Shape::Ceil: return within(Exact(-integerBelow(-x.lower)), Exact(-integerBelow(-x.upper)));
    case Shape::Sign: return within(Exact(sgn(x.lower)), Exact(sgn(x.upper)));
    case Shape::Tangent: break;
  }
  const std::optional<Span> sine = withSlopeWithinOne(mpfr_sin, x).span;
  const std::optional<Span> cosine = withSlopeWithinOne(mpfr_cos, x).span;
  return sine && cosine ? divide(*sine, *cosine) : Verdict();
}

Verdict applyFunction(const Function& function, Span x) {
  const auto& [lower, upper, is_open] = function.domain;
  const auto is_below = [&](const Exact& a) {
    return function.domain.lower &&
           (function.domain.is_open ? a <= *function.domain.lower : a < *function.domain.lower);
  };
  const auto is_above = [&](const Exact& a) {
    return function.domain.upper &&
           (function.domain.is_open ? a >= *function.domain.upper : a > *function.domain.upper);
  };
  if (is_below(x.upper) || is_above(x.lower)) return nowhere();
  const bool doubt = is_below(x.lower) || is_above(x.upper);
  if (doubt && is_open) return {};
  if (lower && x.lower < *lower) x.lower = *lower;
  if (upper && x.upper > *upper) x.upper = *upper;
  return doubtedIf(doubt, applyWithinDomain(function, x));
}

Verdict applyOperator(const TreeNode& node, const Span& x, const Span& y) {
  switch (node.kind) {
    case Kind::Sum: return within(Exact(x.lower + y.lower), Exact(x.upper + y.upper));
    case Kind::Difference: return within(Exact(x.lower - y.upper), Exact(x.upper - y.lower));
    case Kind::Product: return multiply(x, y);
    case Kind::Quotient: return divide(x, y);
    case Kind::Power: return anyPower(x, y, node.operands[1]->has_variables && !node.has_whole_exponent);
    case Kind::Min: return within(std::min(x.lower, y.lower), std::min(x.upper, y.upper));
    case Kind::Max: return within(std::max(x.lower, y.lower), std::max(x.upper, y.upper));
    default: return angle(x, y);
  }
}

// Where either of two formulas may apply.
Verdict eitherOf(const Verdict& a, const Verdict& b) {
  if (a.defined == Defined::Nowhere) return doubtedIf(true, b);
  if (b.defined == Defined::Nowhere) return doubtedIf(true, a);
  if (!a.span || !b.span) return {};
  return doubtedIf(a.defined == Defined::Unknown || b.defined == Defined::Unknown,
                   within(std::min(a.span->lower, b.span->lower), std::max(a.span->upper, b.span->upper)));
}

// Only a condition without variables makes the branch not taken matter.
Verdict evaluateChi(const Trees& operands, const std::vector<Span>& box) {
  const Verdict condition = evaluate(operands[0], box);
  if (condition.defined == Defined::Nowhere) return nowhere();
  const Verdict first = evaluate(operands[1], box);
  const Verdict second = evaluate(operands[2], box);
  bool doubt = condition.defined == Defined::Unknown;
  if (!operands[0]->has_variables) {
    if (first.defined == Defined::Nowhere || second.defined == Defined::Nowhere) return nowhere();
    doubt = doubt || !first.certain() || !second.certain();
  }
  if (condition.span && condition.span->upper <= 0) return doubtedIf(doubt, first);
  if (condition.span && condition.span->lower > 0) return doubtedIf(doubt, second);
  return doubtedIf(doubt, eitherOf(first, second));
}

}  // namespace

Verdict evaluate(const Tree& tree, const std::vector<Span>& box) {
  if (tree->kind == Kind::Chi) return evaluateChi(tree->operands, box);
  if (tree->kind == Kind::Number) return {Defined::Everywhere, Span{tree->number, tree->number}};
  if (tree->kind == Kind::Pi) return {Defined::Everywhere, piSpan()};
  if (tree->kind == Kind::Variable) return {Defined::Everywhere, box.at(tree->variable)};
  Verdict result = evaluate(tree->operands[0], box);
  if (tree->kind == Kind::Call && result.span) {
    return doubtedIf(result.defined == Defined::Unknown, applyFunction(*tree->function, *result.span));
  }
  for (std::size_t k = 1; k < tree->operands.size() && result.defined != Defined::Nowhere; ++k) {
    const Verdict next = evaluate(tree->operands[k], box);
    if (next.defined == Defined::Nowhere) return nowhere();
    const bool doubt = result.defined == Defined::Unknown || next.defined == Defined::Unknown;
    result = result.span && next.span ? doubtedIf(doubt, applyOperator(*tree, *result.span, *next.span)) : Verdict();
  }
  return result;
}

Verdict evaluate(const Tree& tree, const Point& point) {
  std::vector<Span> box;
  box.reserve(point.size());
  for (const Exact& x : point) box.push_back({x, x});
  return evaluate(tree, box);
}

}  // namespace polybb::oracle

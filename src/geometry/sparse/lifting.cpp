#include "geometry/sparse/lifting.hpp"

#include <algorithm>

namespace polybb {
namespace {

// The least positive d for which d * x is within `bound` of a multiple of the modulus, by Euclid's algorithm.
Integer denominatorOf(const Integer& x, const Integer& modulus, const Integer& bound, Watchdog& watchdog) {
  Integer remainder = modulus;
  Integer next_remainder = x;
  Integer factor = 0;
  Integer next_factor = 1;
  Integer quotient;
  while (next_remainder > bound) {
    watchdog.poll(10 * mpz_size(modulus.get_mpz_t()));
    mpz_tdiv_qr(quotient.get_mpz_t(), remainder.get_mpz_t(), remainder.get_mpz_t(), next_remainder.get_mpz_t());
    mpz_submul(factor.get_mpz_t(), quotient.get_mpz_t(), next_factor.get_mpz_t());
    remainder.swap(next_remainder);
    factor.swap(next_factor);
  }
  return abs(next_factor);
}

// The fractions that the residues stand for, if the modulus is large enough. The spare bits make a wrong guess rare.
std::optional<ScaledVector> reconstruct(const std::vector<Integer>& residues, const Integer& modulus,
                                        Watchdog& watchdog) {
  constexpr std::size_t kSpareBits = 16;
  const Integer bound = Integer(1) << (mpz_sizeinbase(modulus.get_mpz_t(), 2) / 2 - kSpareBits);
  ScaledVector result;
  result.numerators.reserve(residues.size());
  std::vector<std::pair<std::size_t, Integer>> growths;  // of the denominator, after so many numerators
  for (const Integer& residue : residues) {
    watchdog.poll(100 * mpz_size(residue.get_mpz_t()));
    Integer numerator = result.denominator * residue % modulus;
    if (numerator > bound && modulus - numerator > bound) {
      const Integer factor = denominatorOf(numerator, modulus, bound, watchdog);
      result.denominator *= factor;
      if (result.denominator > bound) return std::nullopt;
      numerator = numerator * factor % modulus;
      growths.emplace_back(result.numerators.size(), factor);
    }
    result.numerators.push_back(numerator > bound ? Integer(numerator - modulus) : numerator);
  }
  Integer later = 1;
  for (std::size_t j = residues.size(); j-- > 0;) {
    for (; !growths.empty() && growths.back().first > j; growths.pop_back()) later *= growths.back().second;
    result.numerators[j] *= later;
  }
  return result;
}

}  // namespace

std::optional<ScaledVector> solveByLifting(const ModularLu& factors, std::span<const std::vector<IntegerTerm>> rows,
                                           std::span<const Integer> right, std::size_t column_count,
                                           std::size_t most_bits, Watchdog& watchdog) {
  const auto solves = [&](const ScaledVector& x) {
    return std::ranges::all_of(factors.pivots(), [&](const ModularLu::Pivot& pivot) {
      Integer rest = right[pivot.row] * x.denominator;
      for (const auto& [column, coefficient] : rows[pivot.row]) {
        mpz_submul(rest.get_mpz_t(), coefficient->get_mpz_t(), x.numerators[column].get_mpz_t());
      }
      return rest == 0;
    });
  };
  // Throughout, matrix * sums + modulus * rests = right.
  std::vector<Integer> rests(right.begin(), right.end());
  std::vector<Integer> sums(column_count);
  Integer modulus = 1;
  std::vector<std::uint64_t> residues(rows.size());
  std::vector<std::uint64_t> digits(column_count);
  for (std::size_t step = 1, next_attempt = 4; mpz_sizeinbase(modulus.get_mpz_t(), 2) < 2 * most_bits; ++step) {
    watchdog.poll(20 * factors.size() + step * factors.pivots().size());
    for (const auto& pivot : factors.pivots())
      residues[pivot.row] = mpz_fdiv_ui(rests[pivot.row].get_mpz_t(), modular::kPrime);
    factors.solve(residues, digits);
    for (const auto& pivot : factors.pivots()) {
      mpz_ptr rest = rests[pivot.row].get_mpz_t();
      for (const auto& [column, coefficient] : rows[pivot.row])
        mpz_submul_ui(rest, coefficient->get_mpz_t(), digits[column]);
      mpz_divexact_ui(rest, rest, modular::kPrime);
      mpz_addmul_ui(sums[pivot.column].get_mpz_t(), modulus.get_mpz_t(), digits[pivot.column]);
    }
    modulus *= modular::kPrime;
    if (step < next_attempt) continue;
    next_attempt += next_attempt / 2;
    if (auto x = reconstruct(sums, modulus, watchdog); x && solves(*x)) return x;
  }
  return std::nullopt;
}

}  // namespace polybb

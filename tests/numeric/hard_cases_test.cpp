// Domain edges, infinities, subnormals, overflow and huge arguments. Each reference is the tightest interval of doubles
// around the true range, computed by mpmath at 4,400 bits.
#include <gtest/gtest.h>

#include "numeric/elementary.hpp"

namespace polybb::test {
namespace {

namespace e = enclosure;

constexpr double kLeast = std::numeric_limits<double>::denorm_min();

Interval at(double x) { return between(x, x); }

bool liesBeside(double end, double tightest) {
  return end == tightest ||
         (std::isfinite(tightest) && std::abs(end - tightest) <= 1e-11 * std::abs(tightest) + 1e-306);
}

class HardCases : public testing::Test {
  RoundUpward upward_;
};

testing::AssertionResult verdict(bool passes, const Interval& ours) {
  return testing::AssertionResult(passes) << "it is [" << ours.lower() << ", " << ours.upper() << ']';
}

// For the few cases in which our formulas give more than they must.
testing::AssertionResult encloses(const Interval& ours, double lower, double upper) {
  return verdict(contains(ours, between(lower, upper)), ours);
}

testing::AssertionResult fits(const Interval& ours, double lower, double upper) {
  return verdict(encloses(ours, lower, upper) && liesBeside(ours.lower(), lower) && liesBeside(ours.upper(), upper),
                 ours);
}

TEST_F(HardCases, RootsAndSquares) {
  EXPECT_TRUE(fits(e::sqrt(at(0)), 0, 0));
  EXPECT_TRUE(fits(e::sqrt(at(kLeast)), 2.2227587494850775e-162, 2.2227587494850775e-162));
  EXPECT_TRUE(fits(e::sqrt(at(2.2250738585072014e-308)), 1.4916681462400413e-154, 1.4916681462400413e-154));
  EXPECT_TRUE(fits(e::sqrt(at(2)), 1.414213562373095, 1.4142135623730951));
  EXPECT_TRUE(fits(e::sqrt(at(0.9999999999999999)), 0.9999999999999999, 1));
  EXPECT_TRUE(fits(e::sqrt(at(kLargest)), 1.3407807929942596e+154, 1.3407807929942597e+154));
  EXPECT_TRUE(fits(e::sqrt(between(-1, 0)), 0, 0));
  EXPECT_TRUE(fits(e::sqrt(between(-kInfinity, 4)), 0, 2));
  EXPECT_TRUE(fits(e::sqrt(between(0, kInfinity)), 0, kInfinity));
  EXPECT_TRUE(isEmpty(e::sqrt(between(-2, -kLeast))));
  EXPECT_TRUE(fits(e::square(at(kLeast)), 0, kLeast));
  EXPECT_TRUE(fits(e::square(at(1e-160)), 1e-320, 1.0005e-320));
  EXPECT_TRUE(fits(e::square(at(-kLargest)), kLargest, kInfinity));
  EXPECT_TRUE(fits(e::square(between(-3, 2)), 0, 9));
  EXPECT_TRUE(fits(e::square(between(-kInfinity, kInfinity)), 0, kInfinity));
}

TEST_F(HardCases, ExponentialsAndLogarithms) {
  EXPECT_TRUE(fits(e::exp(at(0)), 1, 1));
  EXPECT_TRUE(fits(e::exp(at(kLeast)), 1, 1.0000000000000002));
  EXPECT_TRUE(fits(e::exp(at(-kLeast)), 0.9999999999999999, 1));
  EXPECT_TRUE(fits(e::exp(at(1)), 2.718281828459045, 2.7182818284590455));
  EXPECT_TRUE(fits(e::exp(at(-706.9)), 9.936438355932703e-308, 9.936438355932705e-308));
  EXPECT_TRUE(fits(e::exp(at(-708.4)), 2.2171190816642647e-308, 2.217119081664265e-308));
  EXPECT_TRUE(fits(e::exp(at(-745.2)), 0, kLeast));
  EXPECT_TRUE(fits(e::exp(at(-kLargest)), 0, kLeast));
  EXPECT_TRUE(fits(e::exp(at(709.782712893384)), 1.7976931348622732e+308, 1.7976931348622734e+308));
  EXPECT_TRUE(fits(e::exp(at(709.7827128933841)), kLargest, kInfinity));
  EXPECT_TRUE(fits(e::exp(at(kLargest)), kLargest, kInfinity));
  EXPECT_TRUE(fits(e::exp(between(-kInfinity, 0)), 0, 1));
  EXPECT_TRUE(fits(e::exp(between(0, kInfinity)), 1, kInfinity));
  EXPECT_TRUE(fits(e::log(at(kLeast)), -744.4400719213813, -744.4400719213812));
  EXPECT_TRUE(fits(e::log(at(2.2250738585072014e-308)), -708.3964185322642, -708.3964185322641));
  EXPECT_TRUE(fits(e::log(at(0.9999999999999999)), -1.1102230246251568e-16, -1.1102230246251565e-16));
  EXPECT_TRUE(fits(e::log(at(1)), 0, 0));
  EXPECT_TRUE(fits(e::log(at(1.0000000000000002)), 2.2204460492503128e-16, 2.220446049250313e-16));
  EXPECT_TRUE(fits(e::log(at(0.7071067811865476)), -0.3465735902799726, -0.34657359027997253));
  EXPECT_TRUE(fits(e::log(at(kLargest)), 709.782712893384, 709.7827128933841));
  EXPECT_TRUE(isEmpty(e::log(at(0))));
  EXPECT_TRUE(fits(e::log(between(0, 1)), -kInfinity, 0));
  EXPECT_TRUE(fits(e::log(between(-1, kLeast)), -kInfinity, -744.4400719213812));
  EXPECT_TRUE(fits(e::log(between(2, kInfinity)), 0.6931471805599453, kInfinity));
  EXPECT_TRUE(isEmpty(e::log(between(-kInfinity, 0))));
  EXPECT_TRUE(fits(e::xLogX(at(kLeast)), -3.68e-321, -3.676e-321));
  EXPECT_TRUE(fits(e::xLogX(at(1e-300)), -6.9077552789821376e-298, -6.907755278982137e-298));
  EXPECT_TRUE(fits(e::xLogX(at(1)), 0, 0));
  EXPECT_TRUE(fits(e::xLogX(at(0.9999999999999999)), -1.1102230246251565e-16, -1.1102230246251564e-16));
  EXPECT_TRUE(fits(e::xLogX(at(1e+305)), 7.022884533631839e+307, 7.02288453363184e+307));
  EXPECT_TRUE(fits(e::xLogX(at(kLargest)), kLargest, kInfinity));
  EXPECT_TRUE(isEmpty(e::xLogX(at(0))));
  EXPECT_TRUE(fits(e::xLogX(between(0, 1)), -0.36787944117144233, 0));
  EXPECT_TRUE(fits(e::xLogX(between(-1, 0.25)), -0.3465735902799727, 0));
  EXPECT_TRUE(fits(e::xLogX(between(2, kInfinity)), 1.3862943611198906, kInfinity));
}

TEST_F(HardCases, Sine) {
  EXPECT_TRUE(fits(e::sin(at(kLeast)), 0, kLeast));
  EXPECT_TRUE(fits(e::sin(at(1e-300)), 9.999999999999999e-301, 1e-300));
  EXPECT_TRUE(fits(e::sin(at(1.5707963267948966)), 0.9999999999999999, 1));
  EXPECT_TRUE(fits(e::sin(at(3.141592653589793)), 1.224646799147353e-16, 1.2246467991473532e-16));
  EXPECT_TRUE(fits(e::sin(at(355)), -3.014435335948845e-05, -3.0144353359488447e-05));
  EXPECT_TRUE(fits(e::sin(at(314159.2)), -0.06531245587725797, -0.06531245587725795));
  EXPECT_TRUE(fits(e::sin(at(524288)), 0.1676180272206543, 0.16761802722065433));
  EXPECT_TRUE(fits(e::sin(at(524288.0000000001)), 0.16761802733542258, 0.1676180273354226));
  EXPECT_TRUE(fits(e::sin(at(321307.9594422229)), -1, -0.9999999999999999));
  EXPECT_TRUE(fits(e::sin(at(1e+22)), -0.8522008497671889, -0.8522008497671888));
  EXPECT_TRUE(fits(e::sin(at(5.319372648326541e+255)), 0.9999999999999999, 1));
  EXPECT_TRUE(fits(e::sin(at(kLargest)), 0.004961954789184061, 0.004961954789184062));
  EXPECT_TRUE(fits(e::sin(at(-kLargest)), -0.004961954789184062, -0.004961954789184061));
  EXPECT_TRUE(fits(e::sin(between(1, 2)), 0.8414709848078965, 1));
  EXPECT_TRUE(fits(e::sin(between(4, 5)), -1, -0.7568024953079282));
  EXPECT_TRUE(fits(e::sin(between(2, 4)), -0.7568024953079283, 0.9092974268256817));
  EXPECT_TRUE(fits(e::sin(between(-kInfinity, kInfinity)), -1, 1));
  EXPECT_TRUE(fits(e::sin(between(1000000000000000.0, 1000000000000000.1)), 0.7875939707963494, 0.8582727931702359));
  EXPECT_TRUE(fits(e::sin(between(1e+300, kLargest)), -1, 1));
}

TEST_F(HardCases, Cosine) {
  EXPECT_TRUE(fits(e::cos(at(kLeast)), 0.9999999999999999, 1));
  EXPECT_TRUE(fits(e::cos(at(1e-300)), 0.9999999999999999, 1));
  EXPECT_TRUE(fits(e::cos(at(1.5707963267948966)), 6.123233995736765e-17, 6.123233995736766e-17));
  EXPECT_TRUE(fits(e::cos(at(3.141592653589793)), -1, -0.9999999999999999));
  EXPECT_TRUE(fits(e::cos(at(355)), -0.999999999545659, -0.9999999995456589));
  EXPECT_TRUE(fits(e::cos(at(314159.2)), 0.9978648621468145, 0.9978648621468146));
  EXPECT_TRUE(fits(e::cos(at(524288)), 0.9858520157461037, 0.9858520157461038));
  EXPECT_TRUE(fits(e::cos(at(524288.0000000001)), 0.9858520157265904, 0.9858520157265905));
  EXPECT_TRUE(fits(e::cos(at(321307.9594422229)), -4.42960083459613e-17, -4.429600834596129e-17));
  EXPECT_TRUE(fits(e::cos(at(1e+22)), 0.5232147853951389, 0.523214785395139));
  EXPECT_TRUE(fits(e::cos(at(5.319372648326541e+255)), -4.687165924254628e-19, -4.687165924254627e-19));
  EXPECT_TRUE(fits(e::cos(at(kLargest)), -0.99998768942656, -0.9999876894265599));
  EXPECT_TRUE(fits(e::cos(at(-kLargest)), -0.99998768942656, -0.9999876894265599));
  EXPECT_TRUE(fits(e::cos(between(-kLeast, kLeast)), 0.9999999999999999, 1));
  EXPECT_TRUE(fits(e::cos(between(3, 4)), -1, -0.6536436208636118));
  EXPECT_TRUE(fits(e::cos(between(1, 2)), -0.4161468365471424, 0.5403023058681398));
  EXPECT_TRUE(fits(e::cos(between(0, kInfinity)), -1, 1));
}

TEST_F(HardCases, Tangent) {
  EXPECT_TRUE(fits(e::tan(at(kLeast)), kLeast, 1e-323));
  EXPECT_TRUE(fits(e::tan(at(1e-300)), 1e-300, 1.0000000000000002e-300));
  EXPECT_TRUE(fits(e::tan(at(1.5707963267948966)), 1.6331239353195368e+16, 1.633123935319537e+16));
  EXPECT_TRUE(fits(e::tan(at(3.141592653589793)), -1.2246467991473532e-16, -1.224646799147353e-16));
  EXPECT_TRUE(fits(e::tan(at(355)), 3.0144353373184265e-05, 3.014435337318427e-05));
  EXPECT_TRUE(fits(e::tan(at(314159.2)), -0.06545220535849336, -0.06545220535849335));
  EXPECT_TRUE(fits(e::tan(at(524288)), 0.1700235172657218, 0.17002351726572182));
  EXPECT_TRUE(fits(e::tan(at(524288.0000000001)), 0.17002351738550245, 0.17002351738550248));
  EXPECT_TRUE(fits(e::tan(at(321307.9594422229)), 2.2575397588644696e+16, 2.25753975886447e+16));
  EXPECT_TRUE(fits(e::tan(at(1e+22)), -1.628778225606899, -1.6287782256068988));
  EXPECT_TRUE(fits(e::tan(at(5.319372648326541e+255)), -2.133485385753704e+18, -2.1334853857537037e+18));
  EXPECT_TRUE(fits(e::tan(at(kLargest)), -0.004962015874444895, -0.004962015874444894));
  EXPECT_TRUE(fits(e::tan(at(-kLargest)), 0.004962015874444894, 0.004962015874444895));
  EXPECT_TRUE(fits(e::tan(at(1.5707963267948968)), -6218431163823739.0, -6218431163823738.0));
  EXPECT_TRUE(fits(e::tan(between(-1.5, 1.5)), -14.10141994717172, 14.10141994717172));
  EXPECT_TRUE(fits(e::tan(between(1.5707963267948966, 1.5707963267948968)), -kInfinity, kInfinity));
  EXPECT_TRUE(fits(e::tan(between(4, 5)), -kInfinity, kInfinity));
  EXPECT_TRUE(fits(e::tan(between(-kInfinity, 0)), -kInfinity, kInfinity));
}

TEST_F(HardCases, InverseTrigonometricFunctions) {
  EXPECT_TRUE(fits(e::asin(at(kLeast)), kLeast, 1e-323));
  EXPECT_TRUE(fits(e::asin(at(0.9999999999999999)), 1.5707963118937354, 1.5707963118937356));
  EXPECT_TRUE(fits(e::asin(at(1)), 1.5707963267948966, 1.5707963267948968));
  EXPECT_TRUE(fits(e::asin(at(-1)), -1.5707963267948968, -1.5707963267948966));
  EXPECT_TRUE(isEmpty(e::asin(at(1.0000000000000002))));
  EXPECT_TRUE(fits(e::asin(between(1, 2)), 1.5707963267948966, 1.5707963267948968));
  EXPECT_TRUE(fits(e::asin(between(-kInfinity, kInfinity)), -1.5707963267948968, 1.5707963267948968));
  EXPECT_TRUE(fits(e::acos(at(kLeast)), 1.5707963267948966, 1.5707963267948968));
  EXPECT_TRUE(fits(e::acos(at(0.9999999999999999)), 1.4901161193847656e-08, 1.490116119384766e-08));
  EXPECT_TRUE(fits(e::acos(at(1)), 0, 0));
  EXPECT_TRUE(fits(e::acos(at(-1)), 3.141592653589793, 3.1415926535897936));
  EXPECT_TRUE(isEmpty(e::acos(at(-1.0000000000000002))));
  EXPECT_TRUE(fits(e::acos(between(-2, -1)), 3.141592653589793, 3.1415926535897936));
  EXPECT_TRUE(fits(e::acos(between(-kInfinity, kInfinity)), 0, 3.1415926535897936));
  EXPECT_TRUE(fits(e::atan(at(0)), 0, 0));
  EXPECT_TRUE(fits(e::atan(at(kLeast)), 0, kLeast));
  EXPECT_TRUE(fits(e::atan(at(1e-300)), 9.999999999999999e-301, 1e-300));
  EXPECT_TRUE(fits(e::atan(at(1)), 0.7853981633974483, 0.7853981633974484));
  EXPECT_TRUE(fits(e::atan(at(1.0000000000000002)), 0.7853981633974484, 0.7853981633974485));
  EXPECT_TRUE(fits(e::atan(at(-kLargest)), -1.5707963267948968, -1.5707963267948966));
  EXPECT_TRUE(fits(e::atan(between(-kInfinity, kInfinity)), -1.5707963267948968, 1.5707963267948968));
}

TEST_F(HardCases, HyperbolicFunctions) {
  EXPECT_TRUE(fits(e::sinh(at(kLeast)), kLeast, 1e-323));
  EXPECT_TRUE(fits(e::sinh(at(0.0625)), 0.06254069805219181, 0.06254069805219183));
  EXPECT_TRUE(fits(e::sinh(at(-700)), -5.071160273675023e+303, -5.0711602736750225e+303));
  EXPECT_TRUE(fits(e::sinh(at(710.4758600739439)), 1.7976931348621742e+308, 1.7976931348621744e+308));
  EXPECT_TRUE(fits(e::sinh(at(-711)), -kInfinity, -kLargest));
  EXPECT_TRUE(fits(e::sinh(at(kLargest)), kLargest, kInfinity));
  EXPECT_TRUE(fits(e::sinh(between(-kInfinity, kInfinity)), -kInfinity, kInfinity));
  EXPECT_TRUE(fits(e::cosh(at(0)), 1, 1));
  EXPECT_TRUE(fits(e::cosh(at(kLeast)), 1, 1.0000000000000002));
  EXPECT_TRUE(fits(e::cosh(at(-709)), 4.1092037307774857e+307, 4.109203730777486e+307));
  EXPECT_TRUE(encloses(e::cosh(at(710.4758600739439)), 1.7976931348621742e+308, 1.7976931348621744e+308));
  EXPECT_TRUE(encloses(e::cosh(at(711)), kLargest, kInfinity));
  EXPECT_TRUE(encloses(e::cosh(at(-kLargest)), kLargest, kInfinity));
  EXPECT_TRUE(fits(e::cosh(between(-1, 2)), 1, 3.762195691083632));
  EXPECT_TRUE(fits(e::cosh(between(-kInfinity, kInfinity)), 1, kInfinity));
  EXPECT_TRUE(fits(e::tanh(at(kLeast)), 0, kLeast));
  EXPECT_TRUE(fits(e::tanh(at(0.0625)), 0.062418746747512514, 0.06241874674751252));
  EXPECT_TRUE(fits(e::tanh(at(19)), 0.9999999999999999, 1));
  EXPECT_TRUE(fits(e::tanh(at(-400)), -1, -0.9999999999999999));
  EXPECT_TRUE(fits(e::tanh(at(kLargest)), 0.9999999999999999, 1));
  EXPECT_TRUE(fits(e::tanh(at(-kLargest)), -1, -0.9999999999999999));
  EXPECT_TRUE(fits(e::tanh(between(-kInfinity, kInfinity)), -1, 1));
}

TEST_F(HardCases, InverseHyperbolicFunctions) {
  EXPECT_TRUE(fits(e::asinh(at(kLeast)), 0, kLeast));
  EXPECT_TRUE(fits(e::asinh(at(-1)), -0.881373587019543, -0.8813735870195429));
  EXPECT_TRUE(fits(e::asinh(at(kLargest)), 710.4758600739439, 710.475860073944));
  EXPECT_TRUE(fits(e::asinh(between(-kInfinity, kInfinity)), -kInfinity, kInfinity));
  EXPECT_TRUE(fits(e::acosh(at(1)), 0, 0));
  EXPECT_TRUE(fits(e::acosh(at(1.0000000000000002)), 2.1073424255447014e-08, 2.1073424255447017e-08));
  EXPECT_TRUE(isEmpty(e::acosh(at(0.9999999999999999))));
  EXPECT_TRUE(fits(e::acosh(at(kLargest)), 710.4758600739439, 710.475860073944));
  EXPECT_TRUE(fits(e::acosh(between(-kInfinity, 1)), 0, 0));
  EXPECT_TRUE(fits(e::acosh(between(0, kInfinity)), 0, kInfinity));
  EXPECT_TRUE(fits(e::atanh(at(kLeast)), kLeast, 1e-323));
  EXPECT_TRUE(fits(e::atanh(at(0.9999999999999999)), 18.71497387511852, 18.714973875118524));
  EXPECT_TRUE(fits(e::atanh(at(-0.9999999999999999)), -18.714973875118524, -18.71497387511852));
  EXPECT_TRUE(isEmpty(e::atanh(at(1))));
  EXPECT_TRUE(fits(e::atanh(between(0, 1)), 0, kInfinity));
  EXPECT_TRUE(fits(e::atanh(between(-2, 2)), -kInfinity, kInfinity));
  EXPECT_TRUE(isEmpty(e::atanh(between(-2, -1))));
}

TEST_F(HardCases, Powers) {
  EXPECT_TRUE(fits(e::integerPower(at(0), 0), 1, 1));
  EXPECT_TRUE(fits(e::integerPower(at(-kLeast), 3), -kLeast, 0));
  EXPECT_TRUE(fits(e::integerPower(at(-kLargest), 3), -kInfinity, -kLargest));
  EXPECT_TRUE(fits(e::integerPower(at(1.0000000000000002), 1000), 1.000000000000222, 1.0000000000002223));
  EXPECT_TRUE(fits(e::integerPower(at(10), 308), 9.999999999999998e+307, 1e+308));
  EXPECT_TRUE(fits(e::integerPower(at(10), 309), kLargest, kInfinity));
  EXPECT_TRUE(fits(e::integerPower(at(-2), -1073), -1e-323, -1e-323));
  EXPECT_TRUE(fits(e::integerPower(at(kLeast), -1), kLargest, kInfinity));
  EXPECT_TRUE(fits(e::integerPower(at(0.1), -7), 9999999.999999994, 9999999.999999996));
  EXPECT_TRUE(isEmpty(e::integerPower(at(0), -1)));
  EXPECT_TRUE(fits(e::integerPower(between(-2, 3), 4), 0, 81));
  EXPECT_TRUE(fits(e::integerPower(between(-1, 2), -2), 0.25, kInfinity));
  EXPECT_TRUE(fits(e::integerPower(between(-1, 2), -3), -kInfinity, kInfinity));
  EXPECT_TRUE(fits(e::integerPower(between(-kInfinity, -2), 3), -kInfinity, -8));
  EXPECT_TRUE(fits(e::power(at(0), at(kLeast)), 0, 0));
  EXPECT_TRUE(fits(e::power(at(kLeast), at(0.5)), 2.2227587494850775e-162, 2.2227587494850775e-162));
  EXPECT_TRUE(fits(e::power(at(kLargest), at(-0.5)), 7.458340731200207e-155, 7.458340731200208e-155));
  EXPECT_TRUE(fits(e::power(at(1), at(kLargest)), 1, 1));
  EXPECT_TRUE(fits(e::power(at(2), at(1023.5)), 1.2711610061536462e+308, 1.2711610061536464e+308));
  EXPECT_TRUE(fits(e::power(at(2), at(1025)), kLargest, kInfinity));
  EXPECT_TRUE(fits(e::power(at(2), at(-1080)), 0, kLeast));
  EXPECT_TRUE(fits(e::power(at(0.9999999999999999), at(1e+18)), 6.076124616751106e-49, 6.076124616751107e-49));
  EXPECT_TRUE(isEmpty(e::power(at(0), at(0))));
  EXPECT_TRUE(isEmpty(e::power(at(0), at(-1))));
  EXPECT_TRUE(isEmpty(e::power(at(-2), at(2))));
  EXPECT_TRUE(fits(e::power(between(-1, 0), between(-1, 1)), 0, 0));
  EXPECT_TRUE(fits(e::power(between(0, 4), at(0.5)), 0, 2));
  EXPECT_TRUE(fits(e::power(between(0, 1), at(0)), 1, 1));
  EXPECT_TRUE(fits(e::power(between(0, 1), between(-1, 1)), 0, kInfinity));
  EXPECT_TRUE(fits(e::power(between(2, kInfinity), between(-kInfinity, 0)), 0, 1));
}

TEST_F(HardCases, Angles) {
  EXPECT_TRUE(fits(e::atan2(at(0), at(1)), 0, 0));
  EXPECT_TRUE(fits(e::atan2(at(0), at(-1)), 3.141592653589793, 3.1415926535897936));
  EXPECT_TRUE(fits(e::atan2(at(-kLeast), at(-1)), -3.1415926535897936, -3.141592653589793));
  EXPECT_TRUE(fits(e::atan2(at(kLeast), at(0)), 1.5707963267948966, 1.5707963267948968));
  EXPECT_TRUE(fits(e::atan2(at(kLeast), at(kLeast)), 0.7853981633974483, 0.7853981633974484));
  EXPECT_TRUE(fits(e::atan2(at(kLargest), at(-kLeast)), 1.5707963267948966, 1.5707963267948968));
  EXPECT_TRUE(fits(e::atan2(at(-kLargest), at(-kLargest)), -2.3561944901923453, -2.356194490192345));
  EXPECT_TRUE(fits(e::atan2(at(kLeast), at(kLargest)), 0, kLeast));
  EXPECT_TRUE(isEmpty(e::atan2(at(0), at(0))));
  EXPECT_TRUE(fits(e::atan2(between(-1, 0), at(-1)), -3.1415926535897936, 3.1415926535897936));
  EXPECT_TRUE(fits(e::atan2(between(0, 1), between(0, 1)), 0, 1.5707963267948968));
  EXPECT_TRUE(encloses(e::atan2(between(1, kInfinity), between(-kInfinity, kInfinity)), 0, 3.1415926535897936));
}

}  // namespace
}  // namespace polybb::test

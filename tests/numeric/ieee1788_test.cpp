// The vectors are not part of the project: POLYBB_ITL_FILE names the file.
#include <gtest/gtest.h>

#include <fstream>
#include <functional>
#include <map>

#include "numeric/elementary.hpp"

namespace polybb::test {
namespace {

// operation [a] [b] = [result], where b may be missing or an integer.
struct Vector {
  std::string operation;
  std::vector<Interval> intervals;
  int integer = 0;
};

Interval readInterval(const std::string& text) {
  if (text == "empty") return Interval::empty();
  if (text == "entire") return wholeLine();
  return between(std::strtod(text.c_str(), nullptr), std::strtod(text.c_str() + text.find(',') + 1, nullptr));
}

Vector readVector(const std::string& line) {
  Vector vector;
  std::istringstream(line) >> vector.operation;
  for (auto open = line.find('['); open != std::string::npos; open = line.find('[', open + 1)) {
    vector.intervals.push_back(readInterval(line.substr(open + 1, line.find(']', open) - open - 1)));
  }
  vector.integer = static_cast<int>(std::strtol(line.c_str() + line.find(']') + 1, nullptr, 10));
  return vector;
}

using Operation = std::function<Interval(const Interval&, const Interval&, int)>;

std::map<std::string, Operation> supportedOperations() {
  namespace e = enclosure;
  std::map<std::string, Operation> operations{{"neg", [](auto a, auto, int) { return -a; }},
                                              {"add", [](auto a, auto b, int) { return a + b; }},
                                              {"sub", [](auto a, auto b, int) { return a - b; }},
                                              {"mul", [](auto a, auto b, int) { return a * b; }},
                                              {"div", [](auto a, auto b, int) { return a / b; }},
                                              {"recip", [](auto a, auto, int) { return 1.0 / a; }},
                                              {"pown", [](auto a, auto, int n) { return e::integerPower(a, n); }}};
  for (const auto& [name, function] : std::map<std::string, Interval (*)(const Interval&, const Interval&)>{
           {"pow", e::power}, {"atan2", e::atan2}, {"min", e::min}, {"max", e::max}}) {
    operations[name] = [call = function](auto a, auto b, int) { return call(a, b); };
  }
  for (const auto& [name, function] : std::map<std::string, Interval (*)(const Interval&)>{{"sqr", e::square},
                                                                                           {"sqrt", e::sqrt},
                                                                                           {"abs", e::abs},
                                                                                           {"exp", e::exp},
                                                                                           {"log", e::log},
                                                                                           {"sin", e::sin},
                                                                                           {"cos", e::cos},
                                                                                           {"tan", e::tan},
                                                                                           {"asin", e::asin},
                                                                                           {"acos", e::acos},
                                                                                           {"atan", e::atan},
                                                                                           {"sinh", e::sinh},
                                                                                           {"cosh", e::cosh},
                                                                                           {"tanh", e::tanh},
                                                                                           {"asinh", e::asinh},
                                                                                           {"acosh", e::acosh},
                                                                                           {"atanh", e::atanh}}) {
    operations[name] = [call = function](auto a, auto, int) { return call(a); };
  }
  return operations;
}

bool areClose(double ours, double tightest) {
  return ours == tightest || std::abs(ours - tightest) <= 1e-11 * std::max(1.0, std::abs(tightest)) ||
         std::min(std::abs(ours), std::abs(tightest)) > 1e300;
}

// Around the origin atan2 and Boost's division give more than they must, and so does tan within an ulp of a pole.
bool mayBeLoose(const Vector& vector) {
  if (vector.operation == "tan") return magnitude(vector.intervals.back()) > 1e15;
  return (vector.operation == "atan2" || vector.operation == "div") && contains(vector.intervals[0], 0.0) &&
         (contains(vector.intervals[1], 0.0) || vector.operation == "atan2");
}

TEST(Ieee1788, SupportedFunctionsEncloseTheStandardsResults) {
  const char* path = std::getenv("POLYBB_ITL_FILE");
  if (path == nullptr) GTEST_SKIP() << "POLYBB_ITL_FILE is not set";
  const auto operations = supportedOperations();
  std::ifstream file(path);
  std::map<std::string, int> checked;
  for (std::string line; std::getline(file, line);) {
    // Decorated intervals and empty operands are not part of our arithmetic.
    if (line.find("] =") == std::string::npos && line.find("pown") == std::string::npos) continue;
    if (line.find("]_") != std::string::npos || line.find("nai") != std::string::npos) continue;
    const Vector vector = readVector(line);
    const auto operation = operations.find(vector.operation);
    if (operation == operations.end() || std::any_of(vector.intervals.begin(), vector.intervals.end() - 1, isEmpty))
      continue;

    const RoundUpward upward;
    const Interval ours = operation->second(vector.intervals[0], vector.intervals[1], vector.integer);
    const Interval& tightest = vector.intervals.back();
    ++checked[vector.operation];
    EXPECT_TRUE(isEmpty(tightest) ? isEmpty(ours) : contains(ours, tightest)) << line;
    if (!isEmpty(tightest) && !mayBeLoose(vector)) {
      EXPECT_TRUE(areClose(ours.lower(), tightest.lower()) && areClose(ours.upper(), tightest.upper()))
          << line << " gave " << ours.lower() << ' ' << ours.upper();
    }
  }
  EXPECT_EQ(checked.size(), operations.size());
}

}  // namespace
}  // namespace polybb::test

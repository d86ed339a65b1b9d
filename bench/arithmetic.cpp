// The value and gradient of one tape, with our rounding policy and with Boost.Interval's default one, and the
// elementary kernels against MPFR.
#include <benchmark/benchmark.h>

#include <boost/numeric/interval.hpp>

#include "expr/evaluator.hpp"
#include "io/read/minibex.hpp"
#include "numeric/kernels.hpp"

namespace polybb {
namespace {

using DefaultInterval = boost::numeric::interval<double>;

// Algebraic only: the default policy has no elementary functions.
constexpr const char* kModel = R"(
variables x[8] in [-2, 2];
minimize sum(i = 1:7, 100*(x(i+1) - x(i)^2)^2 + (1 - x(i))^2 + x(i)*x(i+1)/(3 + x(i)^2));
)";

Tape benchmarkTape() { return compile(parseMinibex(kModel, "benchmark").guarded, 8); }

Interval sideOf(std::size_t i) {
  return between(0.2 * static_cast<double>(i) - 0.9, 0.2 * static_cast<double>(i) - 0.6);
}

DefaultInterval converted(const Interval& x) { return {x.lower(), x.upper()}; }

void sweepWithDefaultPolicy(const Tape& tape, std::vector<DefaultInterval>& values,
                            std::vector<DefaultInterval>& adjoints) {
  for (std::size_t slot = tape.variable_count; slot < values.size(); ++slot) {
    const Tape::Step& step = tape.steps[slot];
    if (step.op == Op::Sum) {
      values[slot] = converted(tape.constantOf(step));
      for (const auto& term : tape.termsOf(step)) values[slot] += converted(term.coefficient) * values[term.slot];
    } else if (step.op == Op::IntegerPower) {
      values[slot] = square(values[step.a]);
    } else {
      values[slot] = step.op == Op::Product ? values[step.a] * values[step.b] : values[step.a] / values[step.b];
    }
  }
  std::ranges::fill(adjoints, DefaultInterval(0));
  adjoints.back() = 1;
  for (std::size_t slot = values.size(); slot-- > tape.variable_count;) {
    const Tape::Step& step = tape.steps[slot];
    const DefaultInterval adjoint = adjoints[slot];
    if (step.op == Op::Sum) {
      for (const auto& term : tape.termsOf(step)) adjoints[term.slot] += converted(term.coefficient) * adjoint;
    } else if (step.op == Op::IntegerPower) {
      adjoints[step.a] += adjoint * (values[step.a] + values[step.a]);
    } else {
      const bool is_product = step.op == Op::Product;
      adjoints[step.a] += adjoint * (is_product ? values[step.b] : 1.0 / values[step.b]);
      adjoints[step.b] += adjoint * (is_product ? values[step.a] : -values[slot] / values[step.b]);
    }
  }
}

void gradientOurs(benchmark::State& state) {
  const RoundUpward upward;
  Evaluator evaluator(benchmarkTape());
  Box box;
  for (std::size_t i = 0; i < 8; ++i) box.push_back(sideOf(i));
  Box gradient(box.size());
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(evaluator.value(box));
    evaluator.gradient(gradient);
  }
  state.counters["slope_width"] = widthOf(gradient[3]);
}
BENCHMARK(gradientOurs);

void gradientDefaultPolicy(benchmark::State& state) {
  const Tape tape = [] {
    const RoundUpward upward;
    return benchmarkTape();
  }();
  std::vector<DefaultInterval> values(tape.steps.size());
  std::vector<DefaultInterval> adjoints(values.size());
  for (std::size_t i = 0; i < 8; ++i) values[i] = converted(sideOf(i));
  while (state.KeepRunning()) {
    sweepWithDefaultPolicy(tape, values, adjoints);
    benchmark::ClobberMemory();
  }
  state.counters["slope_width"] = width(adjoints[3]);
}
BENCHMARK(gradientDefaultPolicy);

void sineKernel(benchmark::State& state) {
  const RoundUpward upward;
  for (double x = 0.1; state.KeepRunning(); x += 1e-6) benchmark::DoNotOptimize(kernel::shiftedSin(x, 0));
}
BENCHMARK(sineKernel);

void sineByMpfr(benchmark::State& state) {
  const RoundUpward upward;
  for (double x = 0.1; state.KeepRunning(); x += 1e-6) benchmark::DoNotOptimize(kernel::byMpfr(kernel::Rare::Sin, x));
}
BENCHMARK(sineByMpfr);

}  // namespace
}  // namespace polybb

BENCHMARK_MAIN();

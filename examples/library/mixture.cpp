// The composition of three liquids with the least Gibbs energy of mixing. It has several local minima.
#include <iostream>
#include <polybb/polybb.hpp>

int main() {
  try {
    polybb::Problem problem;
    const polybb::Expression a = problem.addVariable("a", 0, 1);
    const polybb::Expression b = problem.addVariable("b", 0, 1);
    const polybb::Expression c = problem.addVariable("c", 0, 1);
    problem.minimize(a * log(a) + b * log(b) + c * log(c) + 3.2 * a * b + 2.9 * a * c + 2.4 * b * c);
    problem.addConstraint(a + b + c == 1);
    problem.addConstraint(a >= 0.1 * b);

    polybb::Options options;
    options.abs_gap = 1e-8;
    options.progress = [](const polybb::Progress& progress) {
      std::cerr << "gap " << progress.upper_bound - progress.lower_bound << '\n';
      return progress.seconds < 60;  // false stops the run
    };

    const polybb::Result result = polybb::solve(problem, options);
    std::cout.precision(17);
    std::cout << toString(result.status) << ": [" << result.lower_bound << ", " << result.upper_bound << "]\n";
    for (std::size_t i = 0; i < result.x.size(); ++i) {
      std::cout << problem.variableNames()[i] << " = " << result.x[i] << '\n';
    }
  } catch (const polybb::InputError& error) {
    std::cerr << error.what() << '\n';
    return 2;
  }
}

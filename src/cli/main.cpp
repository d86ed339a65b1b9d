#include "cli/program.hpp"
#include "cluster/run_threads.hpp"
#include "numeric/number_pool.hpp"

int main(int argc, char** argv) {
  polybb::poolSmallNumbers();
  polybb::Program program;
  program.solve = [](const polybb::Model* model, const polybb::Settings& settings, auto started) {
    return polybb::runInProcess(*model, settings, started);
  };
  return polybb::runProgram(argc, argv, program);
}

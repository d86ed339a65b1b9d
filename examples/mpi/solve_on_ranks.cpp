// Usage: mpirun -n 4 solve_on_ranks MODEL
#include <iostream>
#include <polybb/mpi.hpp>

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  int exit_code = 0;
  try {
    // Only rank 0's problem counts. Here all ranks read it, so that a bad file stops them all alike.
    const polybb::Problem problem = polybb::Problem::fromFile(argc > 1 ? argv[1] : "model.bch");
    const polybb::Result result = polybb::solve(MPI_COMM_WORLD, problem);
    std::cout.precision(17);
    if (rank == 0) {
      std::cout << toString(result.status) << ": [" << result.lower_bound << ", " << result.upper_bound << "]\n";
    }
  } catch (const polybb::InputError& error) {
    if (rank == 0) std::cerr << error.what() << '\n';
    exit_code = 2;
  }
  MPI_Finalize();
  return exit_code;
}

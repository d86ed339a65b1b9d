polybb_tests(solvers polybb_methods)

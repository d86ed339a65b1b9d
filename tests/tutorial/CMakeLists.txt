find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter)

set(options --polybb $<TARGET_FILE:polybb>)
if(POLYBB_MPI)
  list(APPEND options --polybb-mpi $<TARGET_FILE:polybb-mpi> --mpirun ${MPIEXEC_EXECUTABLE})
endif()
add_test(NAME Tutorial COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/test_tutorial.py ${options})
set_tests_properties(Tutorial PROPERTIES TIMEOUT 600)
add_test(NAME Links COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/test_links.py)

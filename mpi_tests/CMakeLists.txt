find_package(GTest REQUIRED)
find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter)

# The first Python on the PATH is often not the one for which the system's packages install Matplotlib.
function(polybb_can_plot result python)
  execute_process(COMMAND ${python} -c "import sys, matplotlib; assert sys.version_info >= (3, 11)"
                  RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
  if(NOT status EQUAL 0)
    set(${result} FALSE PARENT_SCOPE)
  endif()
endfunction()
find_program(POLYBB_PLOTTING_PYTHON python3 VALIDATOR polybb_can_plot)
set(python $<IF:$<BOOL:${POLYBB_PLOTTING_PYTHON}>,${POLYBB_PLOTTING_PYTHON},${Python3_EXECUTABLE}>)

add_executable(test_transport transport_test.cpp environment_test.cpp)
polybb_configure(test_transport)
target_include_directories(test_transport PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_compile_definitions(test_transport PRIVATE POLYBB_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_compile_options(test_transport PRIVATE -O1)
target_link_libraries(test_transport PRIVATE polybb::mpi GTest::gtest)
add_test(NAME Mpi.Transport
         COMMAND ${python} -B ${CMAKE_CURRENT_SOURCE_DIR}/launch.py -n 4 $<TARGET_FILE:test_transport> --gtest_brief=1)

foreach(suite Answers Errors Signals Kills Memory Scaling)
  add_test(NAME Mpi.${suite} COMMAND ${python} -B ${CMAKE_CURRENT_SOURCE_DIR}/test_programs.py ${suite})
endforeach()
add_test(NAME Mpi.Polytopes COMMAND ${python} -B ${CMAKE_CURRENT_SOURCE_DIR}/test_polytopes.py)
foreach(suite Frozen Slow)
  add_test(NAME Mpi.${suite} COMMAND ${python} -B ${CMAKE_CURRENT_SOURCE_DIR}/test_silence.py ${suite})
endforeach()

get_directory_property(tests TESTS)
set_tests_properties(${tests} PROPERTIES LABELS mpi TIMEOUT 600 PROCESSORS 2
                     ENVIRONMENT "POLYBB_BUILD=${PROJECT_BINARY_DIR};POLYBB_MPIRUN=${MPIEXEC_EXECUTABLE}")

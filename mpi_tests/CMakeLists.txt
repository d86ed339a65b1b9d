find_package(GTest REQUIRED)
find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter)

add_executable(test_transport transport_test.cpp)
polybb_configure(test_transport)
target_compile_definitions(test_transport PRIVATE POLYBB_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_compile_options(test_transport PRIVATE -O1)
target_link_libraries(test_transport PRIVATE polybb_cluster_mpi polybb_io_write GTest::gtest)
add_test(NAME Mpi.Transport
         COMMAND ${MPIEXEC_EXECUTABLE} --oversubscribe --allow-run-as-root --mca btl self,vader
                 --mca oob_tcp_if_include lo -n 4 $<TARGET_FILE:test_transport> --gtest_brief=1)

foreach(suite Answers Errors Signals Kills Memory Scaling)
  add_test(NAME Mpi.${suite} COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/test_programs.py ${suite})
endforeach()

get_directory_property(tests TESTS)
set_tests_properties(${tests} PROPERTIES LABELS mpi TIMEOUT 600 PROCESSORS 2
                     ENVIRONMENT "POLYBB_BUILD=${PROJECT_BINARY_DIR};POLYBB_MPIRUN=${MPIEXEC_EXECUTABLE}")

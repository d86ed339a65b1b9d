polybb_tests(paper polybb_io_write polybb_cluster)

find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter)
add_test(NAME Instances COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/test_instances.py)
set_tests_properties(Instances PROPERTIES TIMEOUT 600 ENVIRONMENT POLYBB=$<TARGET_FILE:polybb>)

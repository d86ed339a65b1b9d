find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter)
add_test(NAME JobScript COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/test_job_script.py)
add_test(NAME ScalingExperiment COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/test_experiment.py)
set_tests_properties(JobScript ScalingExperiment PROPERTIES TIMEOUT 600)

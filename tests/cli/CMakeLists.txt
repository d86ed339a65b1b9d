find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter)

foreach(suite Usage Output Files Ampl Limits)
  add_test(NAME Cli.${suite} COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/test_cli.py ${suite})
  set_tests_properties(Cli.${suite} PROPERTIES TIMEOUT 600 ENVIRONMENT POLYBB=$<TARGET_FILE:polybb>)
endforeach()

add_test(NAME Cli.LostWork COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/test_lost_work.py LostWork)
set_tests_properties(Cli.LostWork PROPERTIES TIMEOUT 600 ENVIRONMENT POLYBB=$<TARGET_FILE:polybb>)

add_test(NAME Cli.Stopping COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/test_stopping.py Stopping)
set_tests_properties(Cli.Stopping PROPERTIES TIMEOUT 600 ENVIRONMENT POLYBB=$<TARGET_FILE:polybb>)

add_test(NAME Cli.Around COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/test_around.py Around)
set_tests_properties(Cli.Around PROPERTIES TIMEOUT 600 ENVIRONMENT POLYBB=$<TARGET_FILE:polybb>)

add_test(NAME Cli.Points COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/test_points.py Points)
set_tests_properties(Cli.Points PROPERTIES TIMEOUT 600 ENVIRONMENT POLYBB=$<TARGET_FILE:polybb>)

# Settings for every target that compiles our code.
function(polybb_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR}/include)
  # The enclosures are proofs only if each operation is done as written, in the rounding mode of the moment.
  target_compile_options(${target} PRIVATE -frounding-math -ffp-contract=off -fno-math-errno
                         -Wall -Wextra -Wpedantic -Wshadow $<$<BOOL:${POLYBB_WERROR}>:-Werror>)
  target_link_libraries(${target} PRIVATE Boost::headers fmt::fmt PkgConfig::GMP)
endfunction()

# polybb_layer(NAME BELOW...): the library polybb_NAME from src/NAME, on top of the layers named after it.
function(polybb_layer name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/${name}/*.cpp)
  add_library(polybb_${name} STATIC ${sources})
  polybb_configure(polybb_${name})
  set_target_properties(polybb_${name} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_compile_options(polybb_${name} PRIVATE -fno-semantic-interposition)
  list(TRANSFORM ARGN PREPEND polybb_)
  target_link_libraries(polybb_${name} PUBLIC ${ARGN})
endfunction()

# polybb_tests(NAME LIBRARIES...): the program test_NAME from the sources of the current folder.
function(polybb_tests name)
  file(GLOB sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/*.cpp)
  add_executable(test_${name} ${sources})
  polybb_configure(test_${name})
  target_include_directories(test_${name} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_compile_definitions(test_${name} PRIVATE POLYBB_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  # The libraries under test stay fully optimized; the tests themselves compile twice as fast this way.
  target_compile_options(test_${name} PRIVATE -O1)
  target_link_libraries(test_${name} PRIVATE ${ARGN} GTest::gmock_main)
  gtest_discover_tests(test_${name} DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 600)
endfunction()

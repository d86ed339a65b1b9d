# Settings for every target that compiles our code.
function(polybb_compile_settings target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF INTERPROCEDURAL_OPTIMIZATION OFF)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR}/include)
  target_include_directories(${target} SYSTEM PRIVATE ${Boost_INCLUDE_DIRS} ${POLYBB_C_LIBS_INCLUDE_DIRS}
                             $<TARGET_PROPERTY:fmt::fmt,INTERFACE_INCLUDE_DIRECTORIES>)
  # From {fmt} 12.2 on, fmt/core.h declares fmt::format only on request.
  target_compile_definitions(${target} PRIVATE BOOST_ALL_NO_LIB FMT_SHARED FMT_DEPRECATED_HEAVY_CORE)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow $<$<BOOL:${POLYBB_WERROR}>:-Werror>)
  if(CMAKE_UNITY_BUILD AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    # False alarms of GCC 12 that come and go with what it includes and inlines.
    target_compile_options(${target} PRIVATE -Wno-subobject-linkage -Wno-maybe-uninitialized -Wno-restrict)
  endif()
  if(POLYBB_FUZZERS)
    set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_compile_options(${target} PRIVATE ${sanitizers} -fsanitize=fuzzer-no-link)
    target_compile_definitions(${target} PRIVATE _GLIBCXX_ASSERTIONS FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION)
    target_link_options(${target} PRIVATE ${sanitizers})
  endif()
endfunction()

# For programs that use our internal headers.
function(polybb_configure target)
  polybb_compile_settings(${target})
  target_link_libraries(${target} PRIVATE fmt::fmt PkgConfig::POLYBB_C_LIBS)
endfunction()

# With CMAKE_UNITY_BUILD, compiles a folder's files a dozen at a time. Only within a folder are local names unique.
function(polybb_group_sources target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  foreach(source ${ARGN})
    # Inlining from other files could move arithmetic out of a rounding scope. Macros may configure a header.
    file(STRINGS ${source} must_stand_alone REGEX "Round(Upward|ToNearest|ingScope) [a-z_]+[;({]|^#define")
    if(NOT must_stand_alone)
      cmake_path(GET source PARENT_PATH folder)
      cmake_path(GET folder FILENAME folder)
      math(EXPR count_${folder} "${count_${folder}} + 1")
      math(EXPR batch "(${count_${folder}} - 1) / 12")
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder}_${batch})
    endif()
  endforeach()
endfunction()

# polybb_check_includes(PART...): makes the build fail if a part of src/ includes from one that is named after it.
function(polybb_check_includes)
  file(GLOB_RECURSE files CONFIGURE_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/*.[ch]pp)
  set(script ${PROJECT_SOURCE_DIR}/cmake/check_includes.cmake)
  add_custom_command(OUTPUT includes.checked DEPENDS ${files} ${script} COMMENT "Checking the order of includes" VERBATIM
                     COMMAND ${CMAKE_COMMAND} -DSOURCES=${CMAKE_CURRENT_SOURCE_DIR} "-DORDER=${ARGN}" -P ${script}
                     COMMAND ${CMAKE_COMMAND} -E touch includes.checked)
  add_custom_target(polybb_include_order DEPENDS includes.checked)
endfunction()

# polybb_layer(NAME BELOW...): the library polybb_NAME from src/NAME, with / for _, on top of the layers named after it.
# A layer's folders mpi/ and local/ are layers of their own. Files named main*.cpp belong to programs.
function(polybb_layer name)
  string(REPLACE "_" "/" folder ${name})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/src/${folder}
       ${PROJECT_SOURCE_DIR}/src/${folder}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "^(mpi/|local/|main)")
  list(TRANSFORM sources PREPEND ${PROJECT_SOURCE_DIR}/src/${folder}/)
  add_library(polybb_${name} STATIC ${sources})
  add_dependencies(polybb_${name} polybb_include_order)
  polybb_compile_settings(polybb_${name})
  polybb_group_sources(polybb_${name} ${sources})
  if(NOT POLYBB_FUZZERS)
    polybb_keep_inline_functions(polybb_${name})
  endif()
  set_target_properties(polybb_${name} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_compile_options(polybb_${name} PRIVATE -fno-semantic-interposition)
  list(TRANSFORM ARGN PREPEND polybb_)
  target_link_libraries(polybb_${name} PUBLIC ${ARGN} PRIVATE PkgConfig::POLYBB_C_LIBS Threads::Threads)
  if(name MATCHES "_mpi$")
    target_link_libraries(polybb_${name} PUBLIC MPI::MPI_CXX PRIVATE Boost::mpi Boost::serialization)
    set_property(GLOBAL APPEND PROPERTY POLYBB_MPI_LAYERS polybb_${name})
  else()
    set_property(GLOBAL APPEND PROPERTY POLYBB_LAYERS polybb_${name})
  endif()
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

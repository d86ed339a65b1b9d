cmake_minimum_required(VERSION 3.25)
project(polybb VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Proven global minima of nonlinear functions under linear constraints")

option(POLYBB_MPI "Build polybb-mpi and the MPI library" ON)
option(POLYBB_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(POLYBB_BENCHMARKS "Build the benchmarks" OFF)
option(POLYBB_WERROR "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(cmake/dependencies.cmake)
include(cmake/targets.cmake)

add_subdirectory(src)
if(POLYBB_TESTS)
  enable_testing()
  add_subdirectory(tests)
  if(POLYBB_MPI)
    add_subdirectory(mpi_tests)
  endif()
endif()
if(POLYBB_BENCHMARKS)
  add_subdirectory(bench)
endif()

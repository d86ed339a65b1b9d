cmake_minimum_required(VERSION 3.25)
project(solve_on_ranks LANGUAGES CXX)

find_package(polybb REQUIRED COMPONENTS mpi)
add_executable(solve_on_ranks solve_on_ranks.cpp)
target_link_libraries(solve_on_ranks PRIVATE polybb::mpi)

cmake_minimum_required(VERSION 3.25)
project(mixture LANGUAGES CXX)

find_package(polybb REQUIRED)
add_executable(mixture mixture.cpp)
target_link_libraries(mixture PRIVATE polybb::polybb)

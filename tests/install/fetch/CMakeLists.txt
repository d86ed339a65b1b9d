# A project that gets polybb through FetchContent. scripts/test-install builds it.
cmake_minimum_required(VERSION 3.25)
project(fetch LANGUAGES CXX)

include(FetchContent)
FetchContent_Declare(polybb GIT_REPOSITORY ${POLYBB_URL} GIT_TAG ${POLYBB_TAG})
FetchContent_MakeAvailable(polybb)

add_executable(mixture ${polybb_SOURCE_DIR}/examples/library/mixture.cpp)
target_link_libraries(mixture PRIVATE polybb::polybb)

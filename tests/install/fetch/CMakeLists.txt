# A project that gets polybb through FetchContent, and sets flags that would break its arithmetic in each way that CMake
# offers. scripts/test-install builds it.
cmake_minimum_required(VERSION 3.25)
project(fetch LANGUAGES CXX)

add_compile_options(-ffast-math)
add_link_options(-ffast-math)
add_library(fast INTERFACE)
target_compile_options(fast INTERFACE -ffinite-math-only -fno-rounding-math)

include(FetchContent)
FetchContent_Declare(polybb GIT_REPOSITORY ${POLYBB_URL} GIT_TAG ${POLYBB_TAG})
FetchContent_MakeAvailable(polybb)

# The sine goes wrong only if it is optimized. The rest is not, so that it calls inline functions such as std::isfinite.
target_compile_options(polybb_numeric PRIVATE -Ofast -fsingle-precision-constant -flto)
target_link_libraries(polybb_numeric PRIVATE fast)
set_source_files_properties(${polybb_SOURCE_DIR}/src/numeric/kernels.cpp TARGET_DIRECTORY polybb_numeric
                            PROPERTIES COMPILE_OPTIONS -funsafe-math-optimizations)

add_executable(mixture ${polybb_SOURCE_DIR}/examples/library/mixture.cpp)
target_link_libraries(mixture PRIVATE polybb::polybb)

add_executable(fast_host fast_host.cpp)
target_link_libraries(fast_host PRIVATE polybb::polybb)

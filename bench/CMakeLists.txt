find_package(benchmark REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(source ${sources})
  cmake_path(GET source STEM name)
  add_executable(bench_${name} ${source})
  polybb_configure(bench_${name})
  target_link_libraries(bench_${name} PRIVATE polybb_io_write polybb_cluster benchmark::benchmark)
endforeach()

pkg_check_modules(POLYBB_OPENBLAS REQUIRED IMPORTED_TARGET openblas)
target_link_libraries(bench_dense_kernels PRIVATE Eigen3::Eigen PkgConfig::POLYBB_OPENBLAS)

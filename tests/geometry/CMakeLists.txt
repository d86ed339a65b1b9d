# cddlib is the oracle for our own enumeration. Only this test program links it.
find_path(CDD_INCLUDE_DIR cddlib/cdd.h REQUIRED)
find_library(CDD_GMP_LIBRARY cddgmp REQUIRED)
polybb_tests(geometry polybb_geometry ${CDD_GMP_LIBRARY})
target_include_directories(test_geometry SYSTEM PRIVATE ${CDD_INCLUDE_DIR})
target_compile_definitions(test_geometry PRIVATE GMPRATIONAL)

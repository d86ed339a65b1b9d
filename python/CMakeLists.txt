# The contents of the wheel. pyproject.toml builds this.
find_package(Python 3.9 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS binding/*.cpp)
nanobind_add_module(_core NB_SUPPRESS_WARNINGS ${sources})
polybb_compile_settings(_core)
set_target_properties(_core nanobind-static PROPERTIES UNITY_BUILD OFF)
# No other module of the process may replace a function of ours, or of a library that is linked into ours.
target_link_options(_core PRIVATE LINKER:--exclude-libs,ALL)
install(TARGETS _core LIBRARY DESTINATION polybb)

if(POLYBB_SOLVER_FROM)
  if(NOT EXISTS ${POLYBB_SOLVER_FROM}/src/layers.txt OR NOT EXISTS ${POLYBB_SOLVER_FROM}/polybb)
    message(FATAL_ERROR "POLYBB_SOLVER_FROM must be the absolute path of a finished build of polybb.")
  endif()
  file(READ ${POLYBB_SOLVER_FROM}/src/layers.txt layers)
  list(TRANSFORM layers REPLACE "^.+$" "${POLYBB_SOLVER_FROM}/src/lib\\0.a")
  target_link_libraries(_core PRIVATE "$<LINK_GROUP:RESCAN,${layers}>" PkgConfig::POLYBB_C_LIBS Threads::Threads)
  install(PROGRAMS ${POLYBB_SOLVER_FROM}/polybb DESTINATION ${SKBUILD_SCRIPTS_DIR})
else()
  target_link_libraries(_core PRIVATE polybb_api polybb_cli PkgConfig::POLYBB_C_LIBS)
  install(TARGETS polybb DESTINATION ${SKBUILD_SCRIPTS_DIR})
endif()

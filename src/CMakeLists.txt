# A part includes only from those above it. So no proof can see a solver.
polybb_check_includes(
  support
  numeric
  tuning
  expr
  expr/singular
  proof
  solvers
  geometry
  io/text
  model
  presolve
  search
  checkpoint
  structure
  enclose
  solvers/local
  relax
  primal
  rules
  methods/paper
  methods/advice
  methods/convex
  methods/spatial
  methods/tails
  methods
  cluster/protocol
  cluster
  cluster/mpi
  io/read
  io/write
  api
  api/mpi
  cli)

polybb_layer(support)
polybb_layer(numeric support)
polybb_layer(expr numeric)
polybb_layer(proof expr)
polybb_layer(solvers proof)
polybb_layer(geometry solvers)
polybb_layer(io_text numeric)
polybb_layer(model geometry io_text)
polybb_layer(presolve model)
polybb_layer(search model)
polybb_layer(checkpoint search)
polybb_layer(structure presolve search)
polybb_layer(enclose structure)
polybb_layer(solvers_local enclose)
polybb_layer(relax enclose)
polybb_layer(primal solvers_local)
polybb_layer(rules relax primal)
polybb_layer(methods rules)
polybb_layer(cluster methods checkpoint)
polybb_layer(io_read presolve)
polybb_layer(io_write io_read search)
polybb_layer(api io_write cluster)
polybb_layer(cli io_write cluster)
if(POLYBB_MPI)
  polybb_layer(cluster_mpi cluster)
  polybb_layer(api_mpi api cluster_mpi)
endif()
add_subdirectory(cli)

# For a wheel that is made from this build. The folder may also hold the libraries of older layouts.
get_property(layers GLOBAL PROPERTY POLYBB_LAYERS)
file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/layers.txt "${layers}")

# Eigen is headers only, so what is installed does not depend on it.
target_include_directories(polybb_solvers SYSTEM PRIVATE $<TARGET_PROPERTY:Eigen3::Eigen,INTERFACE_INCLUDE_DIRECTORIES>)

set_source_files_properties(support/fmt_instance.cpp PROPERTIES COMPILE_OPTIONS "-O1;-fno-inline")

# What other projects link, whether they install polybb or fetch it.
target_include_directories(polybb_api INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(polybb_api PROPERTIES EXPORT_NAME polybb)
add_library(polybb::polybb ALIAS polybb_api)
if(POLYBB_MPI)
  set_target_properties(polybb_api_mpi PROPERTIES EXPORT_NAME mpi)
  add_library(polybb::mpi ALIAS polybb_api_mpi)
endif()

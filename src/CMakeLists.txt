# A layer includes only from the layers above it.
polybb_layer(support)
polybb_layer(numeric support)
polybb_layer(expr numeric)
polybb_layer(geometry expr)
polybb_layer(search geometry)
polybb_layer(methods search)
polybb_layer(cluster methods)
polybb_layer(io search)
polybb_layer(api io cluster)
polybb_layer(cli io cluster)
if(POLYBB_MPI)
  polybb_layer(cluster_mpi cluster)
  polybb_layer(api_mpi api cluster_mpi)
endif()
add_subdirectory(cli)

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

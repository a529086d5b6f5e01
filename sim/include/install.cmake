# Installs the public headers, with the files by which CMake and pkg-config find them. Both files
# name the headers by a relative path, so an installation can be moved.
include(CMakePackageConfigHelpers)

install(DIRECTORY sim/include/lfsim TYPE INCLUDE)

set(cmake_folder ${CMAKE_INSTALL_DATADIR}/cmake/lfsim)
set_target_properties(lfsim_headers PROPERTIES EXPORT_NAME headers)
install(TARGETS lfsim_headers EXPORT lfsim INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT lfsim NAMESPACE lfsim:: FILE lfsim-config.cmake DESTINATION ${cmake_folder})
write_basic_package_version_file(lfsim-config-version.cmake
  COMPATIBILITY SameMajorVersion ARCH_INDEPENDENT)
install(FILES "${PROJECT_BINARY_DIR}/lfsim-config-version.cmake" DESTINATION ${cmake_folder})

file(RELATIVE_PATH path_to_headers
  "${CMAKE_INSTALL_FULL_DATADIR}/pkgconfig" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
file(CONFIGURE OUTPUT lfsim.pc @ONLY CONTENT [[
includedir=${pcfiledir}/@path_to_headers@

Name: lfsim
Description: Headers for workloads of lfsim and hwbench, and for the back-offs that they advise
Version: @PROJECT_VERSION@
Cflags: -I${includedir}
]])
install(FILES "${PROJECT_BINARY_DIR}/lfsim.pc" DESTINATION ${CMAKE_INSTALL_DATADIR}/pkgconfig)

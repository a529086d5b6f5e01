# Compiles the structures for the simulator, and puts their library's bytes into the target `code`.
# The step runs a program of this build, and the simulator executes x86-64 alone.
if(CMAKE_CROSSCOMPILING OR NOT CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64)$")
  message(STATUS "This is no native x86-64 build, so \"detail\": \"code\" is left out")
  return()
endif()

# `code` needs this program's output, so the program has its own copy of the compiling part.
set(compiler embedding/embed_structures.c assembly.c command_line.c compile.c source_map.c workload.c)
list(TRANSFORM compiler PREPEND sim/code/)
add_executable(embed_structures ${compiler} "${PROJECT_BINARY_DIR}/installed_headers.c")
target_include_directories(embed_structures PRIVATE $<TARGET_PROPERTY:code,INCLUDE_DIRECTORIES>)
target_compile_definitions(embed_structures PRIVATE $<TARGET_PROPERTY:code,COMPILE_DEFINITIONS>)
target_link_libraries(embed_structures PRIVATE base PkgConfig::LIBDW)
set_target_properties(embed_structures PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
lfsim_warnings(embed_structures)

file(GLOB adapter CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}" sim/structures/simulated/*.c)
file(GLOB sources CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}" sim/structures/*.c)
list(APPEND sources ${adapter} sim/base/memory.c)
file(GLOB_RECURSE headers CONFIGURE_DEPENDS
  sim/base/*.h sim/scenario/*.h sim/structures/*.h sim/include/*.h)
add_custom_command(OUTPUT "${PROJECT_BINARY_DIR}/shipped_library.c"
  COMMAND "${CMAKE_COMMAND}" -E env "CC=\"${CMAKE_C_COMPILER}\"" ASAN_OPTIONS=detect_leaks=0
          $<TARGET_FILE:embed_structures> "${PROJECT_BINARY_DIR}/shipped_library.c" ${sources}
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  DEPENDS embed_structures ${sources} ${headers} VERBATIM)
target_sources(code PRIVATE "${PROJECT_BINARY_DIR}/shipped_library.c")
set_property(SOURCE sim/code/shipped_workload.c APPEND PROPERTY COMPILE_DEFINITIONS HAS_SHIPPED_LIBRARY)

# Nothing links this. It gives the adapter the project's warnings, and its flags to clang-tidy.
add_library(structures_adapter OBJECT ${adapter})
target_link_libraries(structures_adapter PRIVATE scenario)
lfsim_warnings(structures_adapter)

cmake_minimum_required(VERSION 3.22)
project(lfsim VERSION 1.0.0 LANGUAGES C
  DESCRIPTION "Simulator, model and hardware benchmark for CAS retry loops")

option(LFSIM_TESTS "Build the tests, if Criterion is installed" ON)
option(LFSIM_WERROR "Treat warnings in the source as errors" OFF)
option(LFSIM_BENCH "Build the benchmarks (needs SystemC)" OFF)
set(LFSIM_SANITIZE "" CACHE STRING "Sanitizers, as for -fsanitize=")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 17)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
add_compile_definitions(_GNU_SOURCE LFSIM_VERSION="${PROJECT_VERSION}")
# Fused multiply-adds would make results depend on the compiler and the CPU.
add_compile_options(-ffp-contract=off "-ffile-prefix-map=${PROJECT_SOURCE_DIR}/=")
if(LFSIM_SANITIZE)
  add_compile_options(-fsanitize=${LFSIM_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${LFSIM_SANITIZE})
endif()

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS C)
pkg_check_modules(GSL REQUIRED IMPORTED_TARGET gsl)
pkg_check_modules(CJSON REQUIRED IMPORTED_TARGET libcjson)
pkg_check_modules(HWLOC REQUIRED IMPORTED_TARGET hwloc)
pkg_check_modules(CAIRO REQUIRED IMPORTED_TARGET cairo)

function(lfsim_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wconversion -Wshadow
    $<$<BOOL:${LFSIM_WERROR}>:-Werror>)
endfunction()

# Makes a folder a library. Its headers are reached as "<name>/file.h" through a link that only
# the targets which use it have on their path, so a wrong include fails to build.
function(lfsim_folder name folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/${folder}/*.c")
  add_library(${name} STATIC ${sources})
  set(headers "${PROJECT_BINARY_DIR}/include/${name}")
  file(MAKE_DIRECTORY "${headers}")
  file(CREATE_LINK "${PROJECT_SOURCE_DIR}/${folder}" "${headers}/${name}" SYMBOLIC)
  target_include_directories(${name} PUBLIC "${headers}")
  target_link_libraries(${name} PUBLIC m ${ARGN})
  lfsim_warnings(${name})
endfunction()

add_custom_target(programs)
function(lfsim_program name)
  file(GLOB sources CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/sim/cli/${name}/*.c")
  add_executable(${name} ${sources})
  target_link_libraries(${name} PRIVATE cli ${ARGN})
  add_dependencies(programs ${name})
  lfsim_warnings(${name})
endfunction()

lfsim_folder(model model PkgConfig::GSL)
lfsim_folder(plots plots PkgConfig::CAIRO)
lfsim_folder(base sim/base)
lfsim_folder(scenario sim/scenario base PkgConfig::CJSON)
lfsim_folder(sampling sim/sampling scenario PkgConfig::GSL)
lfsim_folder(record sim/record scenario PkgConfig::GSL)
lfsim_folder(engine sim/engine sampling record)
lfsim_folder(hardware sim/hardware sampling record PkgConfig::HWLOC Threads::Threads)
lfsim_folder(analysis sim/analysis engine model)
lfsim_folder(study sim/study analysis OpenMP::OpenMP_C Threads::Threads)
lfsim_folder(cli sim/cli/shared study plots)
lfsim_program(lfsim)
lfsim_program(hwbench hardware)

file(GLOB_RECURSE configs CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/configs/*.json")
add_custom_command(OUTPUT shipped_files.c
  COMMAND "${CMAKE_COMMAND}" "-DCONFIGS=${PROJECT_SOURCE_DIR}/configs" -DOUTPUT=shipped_files.c
          -P "${PROJECT_SOURCE_DIR}/sim/scenario/embed.cmake"
  DEPENDS ${configs} sim/scenario/embed.cmake VERBATIM)
target_sources(scenario PRIVATE "${PROJECT_BINARY_DIR}/shipped_files.c")

if(LFSIM_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(LFSIM_BENCH)
  add_subdirectory(tests/bench)
endif()

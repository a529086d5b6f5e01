pkg_check_modules(CRITERION IMPORTED_TARGET criterion)
if(NOT CRITERION_FOUND)
  message(STATUS "Criterion is not installed, so the tests are left out")
  return()
endif()

# The tests' own code does little, so it is compiled for a quick build.
add_compile_options(-O1)

# LLVM's OpenMP loads a tool for TSan, whose thread-local data can crash LeakSanitizer 14.
if(LFSIM_SANITIZE MATCHES address)
  set(openmp OMP_TOOL=disabled)
endif()
# An idle OpenMP thread would spin on a core that another test needs.
list(APPEND openmp OMP_WAIT_POLICY=passive)

# Criterion passes a test whose leak is found as its worker exits, so the report itself fails it.
function(lfsim_test name)
  # Running code forks. Unlike the C library's allocator, that of older ASans stays locked in the
  # child if another thread was in it, so these tests run their jobs in turn.
  if(LFSIM_SANITIZE MATCHES address AND NOT name STREQUAL unit.base)
    list(APPEND openmp OMP_MAX_ACTIVE_LEVELS=0)
  endif()
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES TIMEOUT 600 SKIP_RETURN_CODE 77
    FAIL_REGULAR_EXPRESSION "detected memory leaks"
    ENVIRONMENT_MODIFICATION "PATH=path_list_prepend:${CMAKE_RUNTIME_OUTPUT_DIRECTORY}"
    ENVIRONMENT "SOURCE=${PROJECT_SOURCE_DIR};BUILD=${PROJECT_BINARY_DIR};SANITIZE=${LFSIM_SANITIZE};EXECUTOR=${with_executor};${openmp}")
endfunction()

file(GLOB sources CONFIGURE_DEPENDS support/*.c)
add_library(support OBJECT ${sources})
target_include_directories(support PUBLIC .)
target_compile_definitions(support PUBLIC SOURCE_FOLDER="${PROJECT_SOURCE_DIR}")
target_link_libraries(support PUBLIC cli PkgConfig::CRITERION)

# One program for each folder that is named after one of the source, linked with that folder's code.
file(GLOB folders CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}/sim"
  "${PROJECT_SOURCE_DIR}/sim/*")
if(NOT with_hwbench)
  list(REMOVE_ITEM folders calibration hardware measurement structures)
endif()
if(NOT with_executor)
  list(REMOVE_ITEM folders executor)
endif()
foreach(folder IN LISTS folders ITEMS model plots)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.c)
  # The stress test has a main function of its own.
  list(FILTER sources EXCLUDE REGEX "/stress\\.c$")
  if(sources)
    add_executable(test_${folder} ${sources})
    target_link_libraries(test_${folder} PRIVATE support $<TARGET_NAME_IF_EXISTS:${folder}>)
    lfsim_test(unit.${folder} test_${folder} --jobs 1)
  endif()
endforeach()

add_executable(test_leak harness/leak.c)
target_link_libraries(test_leak PRIVATE support)
if(LFSIM_SANITIZE MATCHES address)
  lfsim_test(harness.leak test_leak)
  set_tests_properties(harness.leak PROPERTIES WILL_FAIL TRUE)
endif()

add_executable(write_backoff harness/write_backoff.c)
target_link_libraries(write_backoff PRIVATE report)

if(with_hwbench)
  add_executable(stress structures/stress.c)
  target_link_libraries(stress PRIVATE hardware)
  lfsim_test(structures.stress stress)
  # All that the tests under TSan need.
  add_custom_target(threaded_tests)
  add_dependencies(threaded_tests programs stress)
endif()

add_subdirectory(fuzz)

# One test for each script. What a sanitizer adds nothing to runs in the optimised build alone.
set(folders e2e hwbench)
if(NOT LFSIM_SANITIZE)
  list(APPEND folders harness release structures)
endif()
foreach(folder IN LISTS folders)
  file(GLOB scripts CONFIGURE_DEPENDS ${folder}/*.sh)
  foreach(script IN LISTS scripts)
    cmake_path(GET script STEM name)
    lfsim_test(${folder}.${name} bash "${script}")
    # Pinned, spinning threads need their cores to themselves.
    if("${folder}.${name}" MATCHES "^hwbench|^release.(manual|format-1)$")
      set_tests_properties(${folder}.${name} PROPERTIES RUN_SERIAL TRUE)
      if(NOT with_hwbench)
        set_tests_properties(${folder}.${name} PROPERTIES DISABLED TRUE)
      endif()
    endif()
  endforeach()
endforeach()

# `./run test` leaves these to `./run test all`: they are slow, or build the project in other ways.
if(NOT LFSIM_SANITIZE)
  lfsim_test(structures.foreign-backoff bash "${CMAKE_CURRENT_SOURCE_DIR}/structures/backoff-header.sh" foreign)
  lfsim_test(programs.libraries bash "${CMAKE_CURRENT_SOURCE_DIR}/programs/libraries.sh")
  set_tests_properties(release.install release.other-systems structures.foreign structures.foreign-backoff
    programs.libraries e2e.tune-code hwbench.two-cores hwbench.simulated-cores release.manual
    e2e.code-correct PROPERTIES LABELS slow)
  if(with_hwbench)
    set_tests_properties(unit.calibration PROPERTIES LABELS slow)
  endif()
endif()

# The long tests start first, so that none of them is left to run alone at the end.
foreach(name e2e.alternatives e2e.code-commands e2e.code-correct e2e.code-faults e2e.pictures
    e2e.structures e2e.tune e2e.tune-code release.install structures.foreign unit.calibration
    unit.engine)
  if(TEST ${name})
    set_tests_properties(${name} PROPERTIES COST 100)
  endif()
endforeach()

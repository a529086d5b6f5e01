# Chooses the instructions of the timed CAS on AArch64. By default the compilers call a function
# that chooses at run time, and that call would be timed with the CAS.
include(CheckCSourceRuns)
include(CheckSymbolExists)

set(LFSIM_ARM_ATOMICS auto CACHE STRING
  "hwbench's atomics on AArch64: lse, llsc, or auto for lse if the building CPU has it")
if(NOT LFSIM_ARM_ATOMICS MATCHES "^(auto|lse|llsc)$")
  message(FATAL_ERROR "LFSIM_ARM_ATOMICS: expected auto, lse or llsc, not \"${LFSIM_ARM_ATOMICS}\"")
endif()

# Applies the choice to the targets that are given.
function(lfsim_inline_atomics)
  if(NOT CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
    return()
  endif()
  unset(LFSIM_FLAGS_HAVE_LSE CACHE)
  check_symbol_exists(__ARM_FEATURE_ATOMICS "" LFSIM_FLAGS_HAVE_LSE)
  set(choice ${LFSIM_ARM_ATOMICS})
  if(choice STREQUAL "auto")
    if(NOT CMAKE_CROSSCOMPILING OR CMAKE_CROSSCOMPILING_EMULATOR)
      check_c_source_runs("#include <sys/auxv.h>
        int main(void) { return !(getauxval(AT_HWCAP) & HWCAP_ATOMICS); }" LFSIM_CPU_HAS_LSE)
    endif()
    if(LFSIM_CPU_HAS_LSE OR LFSIM_FLAGS_HAVE_LSE)
      set(choice lse)
    else()
      set(choice llsc)
    endif()
  endif()
  # The user's own -march or -mcpu stays, if it agrees with the choice.
  set(flags -mno-outline-atomics)
  if(choice STREQUAL "lse" AND NOT LFSIM_FLAGS_HAVE_LSE)
    list(APPEND flags -march=armv8-a+lse)
  elseif(choice STREQUAL "llsc" AND LFSIM_FLAGS_HAVE_LSE)
    list(APPEND flags -march=armv8-a)
  endif()
  message(STATUS "hwbench's atomics: ${choice}")
  foreach(target IN LISTS ARGN)
    target_compile_options(${target} PRIVATE ${flags})
  endforeach()
endfunction()

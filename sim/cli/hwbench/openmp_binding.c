/* Turns OpenMP's binding of threads off, since hwbench pins its own.
 *
 * When the environment asks for a binding, GCC's OpenMP library binds the main thread to one CPU as
 * the library is loaded, and the CPUs that the process was given are lost before main() starts.
 * Only a function in the program's .preinit_array runs earlier than that. */
#include "base/memory.h"

#include <string.h>

/* setenv() does not work yet, so this replaces entries of the array that becomes `environ`. */
static void turn_binding_off(int argc, char **argv, char **environment) {
    static const char *const BINDINGS[] = {
        "OMP_PROC_BIND=", "OMP_PLACES=", "GOMP_CPU_AFFINITY=", "KMP_AFFINITY="};
    (void)argc;
    (void)argv;
    for (char **entry = environment; *entry; entry++)
        for (int i = 0; i < COUNT_OF(BINDINGS); i++)
            if (strncmp(*entry, BINDINGS[i], strlen(BINDINGS[i])) == 0)
                *entry = "OMP_PROC_BIND=false";
}

__attribute__((used, section(".preinit_array"))) static void (*const BEFORE_LIBRARIES)(
    int, char **, char **) = turn_binding_off;

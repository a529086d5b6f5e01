#include "shipped_workload.h"

struct workload *shipped_workload(struct error *error) {
#ifdef HAS_SHIPPED_LIBRARY
    return workload_from_bytes("sim/structures", SHIPPED_LIBRARY, SHIPPED_LIBRARY_BYTES, error);
#else
    error_set(error, ERROR_INPUT,
              "detail: \"code\" needs an lfsim that was built on and for x86-64; use \"loops\"");
    return NULL;
#endif
}

bool shipped_workload_exists(void) {
#ifdef HAS_SHIPPED_LIBRARY
    return true;
#else
    return false;
#endif
}

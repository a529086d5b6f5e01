#include "shipped_workload.h"

struct workload *shipped_workload(struct error *error) {
    error_set(error, ERROR_INPUT,
              "detail: this build cannot execute its own structures; use \"loops\", or --code");
    return NULL;
}

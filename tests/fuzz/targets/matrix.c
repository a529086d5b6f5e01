#include "../fuzz.h"

#include "import/matrix_machine.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    struct text content = {0};
    if (!fuzz_decode(data, size, &content))
        return 0;
    struct matrix_estimate estimate;
    struct error error = {0};
    /* The input's size chooses the options, so that a seed stays a plain file. */
    struct matrix_request request = {
        .known = {.cpus_per_core = size % 8 == 1 ? 2 : 0, .sockets = size % 8 == 2 ? 2 : 0}};
    bool ok = matrix_machine_estimate("fuzz", text_view(&content), request, &estimate, &error);
    fuzz_expect_message(ok, &error);
    if (ok &&
        (estimate.shape.cores < 1 ||
         (estimate.shape.is_regular && topology_cpus(&estimate.shape.topology) != estimate.cpus)))
        abort();
    cJSON_Delete(estimate.machine);
    text_free(&content);
    return 0;
}

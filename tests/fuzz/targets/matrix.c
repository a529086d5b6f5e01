#include "../fuzz.h"

#include "base/bounds.h"
#include "import/latency_matrix.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    struct text content = {0};
    if (!fuzz_decode(data, size, &content))
        return 0;
    struct table table;
    struct latency_matrix matrix = {0};
    struct error error = {0};
    int order[MAX_CORES];
    bool ok = table_parse("fuzz", content, NULL, &table, &error) &&
              latency_matrix_read(&table, &matrix, &error);
    fuzz_expect_message(ok, &error);
    if (ok && latency_matrix_order(matrix, order) < 1)
        abort();
    free(matrix.ns);
    table_free(&table);
    return 0;
}

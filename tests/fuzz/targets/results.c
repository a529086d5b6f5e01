/* A table of results: as measurements of a scenario, and as a chart. */
#include "../fuzz.h"

#include "fit/observations.h"
#include "report/figure.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    struct text content = {0};
    if (!fuzz_decode(data, size, &content))
        return 0;
    struct dataset dataset;
    struct document document = {0};
    struct observations observations = {0};
    struct error error = {0};
    bool ok = dataset_parse("fuzz", content, &dataset, &error);
    for (enum figure_kind kind = FIGURE_AUTO; ok && kind <= FIGURE_HEAT; kind++) {
        struct error refusal = {0};
        fuzz_expect_message(figure_chart(&dataset, 1, (struct figure){.kind = kind}, &dataset.pool,
                                         &(struct chart){0}, &refusal),
                            &refusal);
    }
    ok = ok && document_load("examples/starter", &document, &error) &&
         observations_read(&dataset, &document, &observations, &error);
    fuzz_expect_message(ok, &error);
    observations_free(&observations);
    document_free(&document);
    dataset_free(&dataset);
    return 0;
}

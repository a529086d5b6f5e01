/* Files of timings in every format, selected from and merged. */
#include "../fuzz.h"

#include "import/measurements.h"

static void read_as(struct measurements all, const char *text) {
    struct dataset sets[2] = {0}, merged = {0};
    struct error error = {0};
    int count = 0;
    bool ok = true;
    for (int file = 0; ok && file <= all.selection_count; file++) {
        struct text content = {0};
        text_add(&content, "%s", text);
        ok = measurements_add(&all, "fuzz", content, &error);
    }
    fuzz_expect_message(ok && measurements_merge(&all, &merged, &error) &&
                            measurements_split(&all, sets, COUNT_OF(sets), &count, &error),
                        &error);
    for (int i = 0; i < count; i++)
        dataset_free(&sets[i]);
    dataset_free(&merged);
    measurements_free(&all);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    struct text content = {0};
    if (!fuzz_decode(data, size, &content))
        return 0;
    measurements_recognise(text_view(&content));
    read_as((struct measurements){0}, text_view(&content));
    read_as((struct measurements){{"cas"}, 1, TIME_PER_THREAD, .unit = "ns/op"},
            text_view(&content));
    text_free(&content);
    return 0;
}

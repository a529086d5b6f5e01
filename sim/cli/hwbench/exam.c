#include "exam.h"

#include "readings.h"

#include "cli/console.h"
#include "cli/progress.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { STEPS = 8, MOST_TRIES = 4 };

static const int SYNTHETIC_CW[SYNTHETIC_CURVES] = {0, 100, 250, 500, 1000, 2000};

static const struct {
    const char *name, *title, *structure;
    int cw; /* roughly, for the range of pw */
} KINDS[SUBJECTS] = {
    {"synthetic", "Synthetic loop", "\"synthetic\"", 0},
    {"counter", "Shared counter", "\"counter\"", 0},
    {"treiber", "Treiber stack: pop", "\"treiber\"", 20},
    {"treiber-miss", "Treiber stack: pop with a cache miss",
     "{\"kind\": \"treiber\", \"stride\": \"large\"}", 300},
    {"treiber-push-pop", "Treiber stack: push, work, pop",
     "{\"kind\": \"treiber\", \"operation\": \"push-pop\"}", 100},
    {"ms-queue", "Michael-Scott queue", "\"ms-queue\"", 100},
    {"skiplist-pq", "Skip list: DeleteMin", "\"skiplist-pq\"", 0},
};

/* The first subject has a sheet for each cw, since the range of pw depends on it. */
static int subject_of(int sheet) {
    return (int)larger(0, sheet - SYNTHETIC_CURVES + 1);
}

/* Contended points only: pw from 0 to twice the time in which every other thread can retry. */
static bool add_sheets(struct exam *exam, double retry, struct error *error) {
    for (int i = 0; i < COUNT_OF(exam->sheets); i++) {
        int subject = subject_of(i), cw = subject ? KINDS[subject].cw : SYNTHETIC_CW[i];
        double step = ceil(2 * (retry + cw) * (exam->threads - 1) / STEPS);
        if (!campaign_add_json(&exam->campaign, &exam->sheets[i], error,
                               "{\"name\": \"%s\", \"threads\": %d, \"pw\": 0, \"cw\": %d, "
                               "\"structure\": %s, \"sweep\": {%s\"pw\": \"0:%.0f:%.0f\"}}",
                               KINDS[subject].title, exam->threads, cw, KINDS[subject].structure,
                               subject ? "" : word_of("\"cw\": [%d], ", cw).text, STEPS * step,
                               step))
            return false;
    }
    return true;
}

/* The range of pw depends on the latencies, so the regime is chosen first, and then kept to. */
static bool measure(struct exam *exam, struct setup *setup, struct error *error) {
    struct campaign look = {.setup = setup, .members = exam->threads};
    struct bench bench;
    bool ok = campaign_open(&look, &bench, error);
    bench_close(&bench);
    campaign_free(&look);
    setup->plan.handoff = look.first_handoff;
    exam->campaign = (struct campaign){.setup = setup};
    return ok && probes_add(&exam->campaign, exam->threads, &exam->probes, error) &&
           add_sheets(exam, look.first_retry, error) && campaign_measure(&exam->campaign, error) &&
           !exam->campaign.measurement.interrupted;
}

static bool judge(struct exam *exam, int index, struct error *error) {
    struct subject *subject = &exam->subjects[index];
    struct text csv = {0};
    const struct sheet *sheet = NULL;
    for (int i = 0; i < COUNT_OF(exam->sheets); i++) {
        struct text part = {0};
        bool ok = subject_of(i) != index ||
                  readings_csv(&exam->campaign, sheet = &exam->sheets[i], &part, error);
        if (ok && part.length)
            text_add(&csv, "%s",
                     csv.length ? strchr(text_view(&part), '\n') + 1 : text_view(&part));
        text_free(&part);
        if (!ok) {
            text_free(&csv);
            return false;
        }
    }
    subject->name = KINDS[index].name;
    subject->title = KINDS[index].title;
    struct progress progress;
    struct document document = document_copy(&sheet->document);
    json_put(document.root, "machine", cJSON_Duplicate(exam->machine, true));
    bool ok = dataset_parse(subject->name, csv, &subject->dataset, error) &&
              compare(&subject->dataset, &document,
                      (struct crew){.monitor = progress_begin(&progress, "simulating")},
                      &subject->comparison, error);
    progress_erase();
    document_free(&document);
    return ok;
}

bool exam_take(struct exam *exam, struct setup *setup, int threads, struct error *error) {
    bool may_move = setup->plan.handoff == 0;
    for (int tries = 1;; tries++) {
        exam->threads = threads;
        if (measure(exam, setup, error))
            break;
        if (!may_move || !exam->campaign.measurement.lost_regime || tries == MOST_TRIES)
            return false;
        console_note("the machine has left its regime; starting again in the present one");
        exam_free(exam);
        setup->plan.handoff = 0;
    }
    bool ok =
        (exam->machine = calibration_machine(&exam->campaign, &exam->probes, UNIT_CYCLES, error));
    for (int i = 0; ok && i < SUBJECTS; i++)
        ok = judge(exam, i, error);
    return ok;
}

void exam_free(struct exam *exam) {
    for (int i = 0; i < SUBJECTS; i++) {
        dataset_free(&exam->subjects[i].dataset);
        free(exam->subjects[i].comparison.rows);
    }
    for (int i = 0; i < COUNT_OF(exam->sheets); i++)
        sheet_free(&exam->sheets[i]);
    cJSON_Delete(exam->machine);
    probes_free(&exam->probes);
    campaign_free(&exam->campaign);
    *exam = (struct exam){0};
}

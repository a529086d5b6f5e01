#include "support/support.h"

#include "code/shipped_workload.h"
#include "fit/search/priors.h"
#include "fit/structures/joint_fit.h"
#include "fit/uncertainty/select_machines.h"
#include "scenario/json/json.h"

static void begin(void) {
    support_begin();
    if (!shipped_workload_exists())
        cr_skip_test("needs a native x86-64 build");
}

TestSuite(joint_fit, .init = begin);

static const char HIDDEN[] =
    "'memory': 'coherent', 'unit': 'ns', 'rc': 70, 'cc': 75, 'hit_read': 2, 'hit_cas': 6, "
    "'flight': 35, 'hold': 12, 'noise': 0.2, 'hold_noise': 0.6";

static struct scenario hidden_scenario(const char *structure, int threads, const char *more) {
    return scenario_from("{'threads': %d, 'pw': 0, 'cw': 0, 'retry': 'reuse', 'structure': %s, "
                         "'stop': {'successes': 1500}, 'machine': {%s%s}}",
                         threads, structure, HIDDEN, more);
}

static double throughput_of(const char *structure, int threads, const char *more) {
    struct scenario scenario = hidden_scenario(structure, threads, more);
    struct outcome outcome = outcome_of(&scenario);
    double throughput = outcome.summary.throughput;
    outcome_free(&outcome);
    scenario_free(&scenario);
    return throughput;
}

static void add_rows(struct text *csv, const char *structure, int most_threads, const char *more) {
    if (csv->length == 0)
        text_add(csv, "structure,threads,throughput\n");
    for (int threads = 1; threads <= most_threads; threads++)
        text_add(csv, "%s,%d,%.6g\n", structure, threads,
                 throughput_of(word_of("'%s'", structure).text, threads, more));
}

struct table_rows {
    struct dataset dataset;
    struct document document;
    struct observations observations;
};

/* Takes the text. `keys` are further members of the scenario. */
static struct table_rows table_from(struct text csv, const char *keys) {
    struct table_rows it = {
        .document = document_from("{'threads': 1, 'pw': 0, 'cw': 0, 'retry': 'reuse'%s}", keys)};
    struct error error = {0};
    fit_prepare(&it.document, UNIT_NS);
    cr_assert(dataset_parse("d.csv", csv, &it.dataset, &error) &&
                  observations_read(&it.dataset, &it.document, &it.observations, &error),
              "%s", error.message);
    return it;
}

static void table_rows_free(struct table_rows *it) {
    observations_free(&it->observations);
    document_free(&it->document);
    dataset_free(&it->dataset);
}

Test(joint_fit, runs_in_one_batch_give_what_they_give_alone) {
    static const char *const STRUCTURES[] = {"'ticket-lock'", "'elimination-stack'", "'counter'",
                                             "'mutex'",       "'mcs-lock'",          "'spin-lock'"};
    static const int THREADS[] = {3, 9, 2, 4, 1, 5};
    enum { COUNT = COUNT_OF(STRUCTURES) };
    struct scenario scenarios[COUNT];
    struct rates shared[COUNT], alone;
    struct error error = {0};
    for (int i = 0; i < COUNT; i++)
        scenarios[i] = hidden_scenario(STRUCTURES[i], THREADS[i], "");
    cr_assert(brief_runs(scenarios, COUNT, 1, (struct parallelism){.jobs = 1}, shared, &error),
              "%s", error.message);
    for (int i = 0; i < COUNT; i++) {
        cr_assert(brief_runs(&scenarios[i], 1, 1, (struct parallelism){.jobs = 1}, &alone, &error));
        cr_assert(alone.throughput == shared[i].throughput && alone.failures == shared[i].failures,
                  "%s", STRUCTURES[i]);
        scenario_free(&scenarios[i]);
    }
}

Test(joint_fit, a_lock_can_spin_tightly_and_keep_its_word_on_its_line) {
    static const char SLOW_PAUSE[] = ", 'costs': {'pause': 1000}";
    static const char TIGHT[] = "{'kind': 'ticket-lock', 'tight_spin': true}";
    cr_assert(throughput_of(TIGHT, 3, SLOW_PAUSE) == throughput_of(TIGHT, 3, ""));
    cr_assert(throughput_of("'ticket-lock'", 3, SLOW_PAUSE) < 0.7 * throughput_of(TIGHT, 3, ""));
    /* Threads that seldom meet miss once for each line. */
    for (int shares = 0; shares < 2; shares++) {
        struct scenario scenario = scenario_from(
            "{'threads': 16, 'pw': {'dist': 'exponential', 'mean': 1e6}, 'stop': {'successes': "
            "500}, "
            "'structure': {'kind': 'ticket-lock', 'shares_line': %s}, 'machine': {%s}}",
            shares ? "true" : "false", HIDDEN);
        struct outcome outcome = outcome_of(&scenario);
        assert_near(outcome.summary.latency_p50, shares ? 75 : 145, 0.15);
        outcome_free(&outcome);
        scenario_free(&scenario);
    }
}

Test(joint_fit, a_structure_column_keeps_the_style_of_the_locks) {
    struct text csv = {0};
    text_add(&csv, "structure,threads,throughput\ncounter,2,0.02\nspin-lock,2,0.01\n");
    struct table_rows table = table_from(csv, ", 'structure': {'shares_line': true}");
    struct structure last = table.observations.items[1].scenario.structure;
    cr_assert(last.kind == STRUCTURE_spin_lock && last.shares_line && !last.tight_spin);
    table_rows_free(&table);
}

Test(joint_fit, far_atomics_take_turns_unless_a_thread_is_alone) {
    static const char FAR[] = ", 'far_atomic': 10";
    assert_near(throughput_of("'fetch-add'", 2, FAR), 0.1, 0.01);
    assert_near(throughput_of("'fetch-add'", 16, FAR), 0.1, 0.01);
    assert_near(throughput_of("'fetch-add'", 1, FAR), throughput_of("'fetch-add'", 1, ""), 1e-9);
    cr_assert(throughput_of("'mcs-lock'", 4, FAR) == throughput_of("'mcs-lock'", 4, ""));
    /* The waiting threads must be woken, and the check must pass. */
    cr_assert(throughput_of("'ticket-lock'", 8, FAR) > 0.5 * throughput_of("'ticket-lock'", 8, ""));
}

Test(joint_fit, far_atomics_are_inferred_only_from_a_machine_that_has_them) {
    for (int has_them = 0; has_them < 2; has_them++) {
        struct text csv = {0};
        add_rows(&csv, "counter", 4, "");
        add_rows(&csv, "fetch-add", 4, has_them ? ", 'far_atomic': 10" : "");
        struct table_rows table = table_from(csv, "");
        struct structure_traits traits;
        struct error error = {0};
        cr_assert(structure_traits_find(&table.observations, (struct monitor){0}, &traits, &error));
        assert_near(traits.far_atomic, 10 * has_them, 0.01);
        table_rows_free(&table);
    }
}

/* One thread's counter gives only the sum of the two hits, so here they have the estimate's
 * proportion. */
Test(joint_fit, a_lock_s_slowdown_is_found_from_one_thread) {
    struct text csv = {0};
    text_add(&csv, "structure,threads,throughput\nticket-lock,1,1\ncounter,1,1\n");
    struct table_rows table = table_from(csv, "");
    struct observation *rows = table.observations.items;
    struct latencies hidden = latencies_scaled(estimated_latencies(&rows->scenario), 1.3);
    for (int i = 0; i < 2; i++) {
        struct observation slowed = rows[i];
        const struct observation *row = &slowed;
        struct rates rates;
        slowed.scenario.machine.slowdowns =
            (struct named_numbers){&(struct named_number){"shipped ticket-lock", 1.5}, 1};
        cr_assert(predict_rows((struct fit_problem){&row, 1, .effort = 1}, hidden, &rates,
                               &(struct error){0}));
        rows[i].throughput = rates.throughput;
    }
    struct structure_traits traits;
    struct error error = {0};
    cr_assert(structure_traits_find(&table.observations, (struct monitor){0}, &traits, &error));
    cr_assert(traits.slowdown_count == 1);
    assert_near(traits.slowdowns[0], 1.5, 0.02);
    table_rows_free(&table);
}

Test(joint_fit, a_counter_and_a_lock_predict_a_hidden_machine_on_twice_the_threads) {
    static const char SLOW_LOCK[] = ", 'slowdowns': {'shipped ticket-lock': 1.5}";
    struct text csv = {0};
    add_rows(&csv, "ticket-lock", 3, SLOW_LOCK);
    add_rows(&csv, "counter", 3, "");
    struct table_rows table = table_from(csv, "");
    struct structure_traits traits;
    struct error error = {0};
    cr_assert(structure_traits_find(&table.observations, (struct monitor){0}, &traits, &error));
    cr_assert(traits.slowdown_count == 1);
    assert_near(
        throughput_of(
            "'ticket-lock'", 1,
            word_of(", 'slowdowns': {'shipped ticket-lock': %g}", traits.slowdowns[0]).text),
        throughput_of("'ticket-lock'", 1, SLOW_LOCK), 0.05);
    structure_traits_apply(&traits, &table.observations);
    const struct observation *rows[6];
    for (int i = 0; i < COUNT_OF(rows); i++)
        rows[i] = &table.observations.items[i];
    struct fit_problem problem = {rows, COUNT_OF(rows), .effort = 1, .jobs = 1};
    struct machine_sample sample;
    struct machine_selection chosen;
    cr_assert(sample_machines(prior_space(latencies_unknown(MEMORY_COHERENT), rows, COUNT_OF(rows)),
                              problem, 1, &sample, &error) &&
                  select_machines(&sample, problem, NULL, &chosen, &error),
              "%s", error.message);
    struct latencies fitted =
        latencies_at(&sample.space, chosen.centre.x, chosen.centre.exclusive_read);
    for (int i = 0; i < 2; i++) {
        const char *structure = i ? "'ticket-lock'" : "'counter'";
        struct observation unseen = {.scenario = hidden_scenario(structure, 6, SLOW_LOCK)};
        struct rates rates;
        rows[0] = &unseen;
        cr_assert(predict_rows((struct fit_problem){rows, 1, .effort = 4}, fitted, &rates, &error));
        assert_near(rates.throughput, throughput_of(structure, 6, SLOW_LOCK), 0.2);
        scenario_free(&unseen.scenario);
    }
    table_rows_free(&table);
}

Test(joint_fit, a_mutex_is_predicted_at_its_own_speed_and_not_fitted) {
    struct text csv = {0};
    text_add(&csv, "structure,threads,throughput\nmutex,1,0.02\nmutex,2,0.00001\ncounter,1,0.1\n");
    struct table_rows table = table_from(csv, "");
    struct fit fit;
    struct joint_fit joint;
    struct error error = {0};
    cr_assert(fit_structures(&table.observations, &table.document,
                             latencies_unknown(MEMORY_COHERENT), false,
                             (struct parallelism){.jobs = 1}, &fit, &joint, &error),
              "%s", error.message);
    cr_assert(joint.set_aside == 2 && fit.fitted.count == 1 && joint.errors.structures == 2);
    cr_assert(joint.errors.of[STRUCTURE_counter].worst < 0.03);
    cr_assert(joint.errors.of[STRUCTURE_mutex].worst > 10);
    cJSON *machine = cJSON_CreateObject();
    joint_fit_put(machine, &joint);
    cr_assert(number_at(json_member(machine, "slowdowns"), "shipped mutex") > 1.5);
    const cJSON *structures = json_member(json_member(machine, "origin"), "structures");
    cr_assert(cJSON_IsFalse(json_member(json_member(structures, "mutex"), "fitted")));
    cr_assert(cJSON_IsTrue(json_member(json_member(structures, "counter"), "fitted")));
    cJSON_Delete(machine);
    table_rows_free(&table);
}

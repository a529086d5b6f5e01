/* The fast engine against the plain one. */
#include "support/support.h"

#include "analysis/resolve.h"

SUITE(equality);

enum { CASES = 3000 };

static bool same_span(const struct span *a, const struct span *b) {
    return a->thread == b->thread && a->loop == b->loop && a->phase == b->phase &&
           a->start == b->start && a->end == b->end && a->read_wait == b->read_wait &&
           a->cas_request == b->cas_request && a->cas_wait == b->cas_wait &&
           a->version == b->version;
}

static void check_same_spans(const struct scenario *a, enum engine_kind kind_a,
                             const struct scenario *b, enum engine_kind kind_b) {
    struct spans x = spans_of(a, kind_a), y = spans_of(b, kind_b);
    bool same = x.count == y.count;
    for (int i = 0; same && i < x.count; i++)
        same = same_span(&x.items[i], &y.items[i]);
    cr_assert(same, "%s", a->description);
    free(x.items);
    free(y.items);
}

Test(equality, spans) {
    struct stream stream = stream_of(1, STREAM_CASES, 0);
    for (int i = 0; i < 2 * CASES; i++) {
        struct scenario scenario =
            (i < CASES ? tie_heavy_scenario : varied_scenario)(&stream, false);
        check_same_spans(&scenario, ENGINE_FAST, &scenario, ENGINE_PLAIN);
        scenario_free(&scenario);
    }
}

static void check_same_state(const struct scenario *scenario, struct runner fast,
                             struct runner plain) {
    const struct state *a = fast.state, *b = plain.state;
    size_t bytes = tally_bytes(scenario->threads, scenario->groups.count);
    cr_assert(a->now == b->now && a->last_winner == b->last_winner &&
                  a->longest_wait == b->longest_wait && a->totals.attempts == b->totals.attempts &&
                  a->totals.successes == b->totals.successes &&
                  a->totals.failures == b->totals.failures &&
                  state_recurs(scenario, a, b, &(int){0}) &&
                  memcmp((const char *)fast.tally, (const char *)plain.tally, bytes) == 0,
              "%s", scenario->description);
}

/* With no observer the fast engine takes its fast paths, so this pauses it in every way that a
 * caller can. */
Test(equality, tallies_and_states_at_every_kind_of_pause) {
    struct stream stream = stream_of(2, STREAM_CASES, 0);
    for (int i = 0; i < 2 * CASES; i++) {
        struct scenario scenario =
            (i < CASES ? tie_heavy_scenario : varied_scenario)(&stream, false);
        struct runner fast = runner_new(&(struct job){.scenario = &scenario, .engine = ENGINE_FAST},
                                        (struct observer){0});
        struct runner plain = runner_new(
            &(struct job){.scenario = &scenario, .engine = ENGINE_PLAIN}, (struct observer){0});
        for (int pause = 0; pause < 6; pause++) {
            struct limit limit = {
                .time = plain.state->now +
                        stream_between(&stream, 0, pause % 2 ? 5 : 300) * scenario.ticks_per_unit,
                .successes = plain.state->totals.successes + stream_between(&stream, 1, 60),
                .attempts = plain.state->totals.attempts + stream_between(&stream, 0, 200),
                .thread = stream_between(&stream, 0, 2)
                              ? UNSET
                              : stream_between(&stream, 0, scenario.threads - 1)};
            engine_run(fast.engine, limit);
            engine_run(plain.engine, limit);
            check_same_state(&scenario, fast, plain);
            if (pause == 2) {
                tally_clear(fast.tally);
                tally_clear(plain.tally);
            }
        }
        engine_count_unfinished(fast.engine);
        engine_count_unfinished(plain.engine);
        check_same_state(&scenario, fast, plain);
        runner_free(&fast);
        runner_free(&plain);
        scenario_free(&scenario);
    }
}

/* Pauses both engines so many times, at equal steps of the extent. */
static void check_long_run(struct scenario written, struct extent extent, int pauses) {
    struct scenario scenario = resolve(&written, &written.pool);
    struct runner fast = runner_new(&(struct job){.scenario = &scenario, .engine = ENGINE_FAST},
                                    (struct observer){0});
    struct runner plain = runner_new(&(struct job){.scenario = &scenario, .engine = ENGINE_PLAIN},
                                     (struct observer){0});
    for (int pause = 1; pause <= pauses; pause++) {
        struct limit limit = limit_at((struct extent){
            .time = extent.time == UNSET ? UNSET : extent.time / pauses * pause,
            .successes = extent.successes == UNSET ? UNSET : extent.successes / pauses * pause});
        engine_run(fast.engine, limit);
        engine_run(plain.engine, limit);
        check_same_state(&scenario, fast, plain);
    }
    cr_assert(plain.state->totals.successes > 10, "%s", scenario.description);
    runner_free(&fast);
    runner_free(&plain);
    scenario_free(&written);
}

Test(equality, across_the_event_queues_horizon) {
    check_long_run(scenario_from("{'threads':1000,'pw':{'dist':'uniform','mean':5e14},'cw':4e11,"
                                 "'machine':{'cc':1e11},'start':'burst'}"),
                   (struct extent){.time = INT64_C(1) << 56, .successes = UNSET}, 1);
}

static const char *const MACHINES[] = {
    "'memory':'ideal'", "'memory':'serialized'", "'memory':'coherent'",
    "'memory':'coherent','noise':0.15,'hold_noise':0.5,'exclusive_read':true",
    "'memory':'coherent','crowding':8,'crowd_limit':13"};

Test(equality, across_the_general_fast_paths_windows) {
    for (int i = 0; i < COUNT_OF(MACHINES); i++)
        check_long_run(scenario_from("{'threads':9,'pw':{'dist':'uniform','mean':5e11},"
                                     "'cw':{'dist':'uniform','mean':5e10},"
                                     "'machine':{%s,'rc':2e10,'cc':2e10}}",
                                     MACHINES[i]),
                       (struct extent){.time = INT64_C(1) << 48, .successes = UNSET}, 2);
}

/* These have long queues for the line, and streaks beyond the back-off's table. */
Test(equality, under_heavy_contention) {
    const char *const loops[] = {
        "'cw':300", "'cw':0,'retry':'reuse'", "'cw':{'dist':'exponential','mean':300}",
        "'cw':300,'backoff':{'policy':'exponential','step':500,'max':32000,'jitter':1}",
        "'cw':{'dist':'uniform','mean':300},'backoff':{'policy':'linear','step':1,'jitter':0.5}"};
    for (int threads = 8; threads < 100; threads = 3 * threads - 2)
        for (int i = 0; i < COUNT_OF(MACHINES); i++)
            for (int j = 0; j < COUNT_OF(loops); j++) {
                const char *text = "{'threads':%d,'pw':{'dist':'exponential','mean':%d},%s,"
                                   "'machine':{%s,'rc':100,'cc':100}}";
                check_long_run(scenario_from(text, threads, 250 * threads, loops[j], MACHINES[i]),
                               (struct extent){.time = UNSET, .successes = 200}, 5);
                struct scenario timed =
                    scenario_from(text, threads, 250 * threads, loops[j], MACHINES[i]);
                check_long_run(
                    timed,
                    (struct extent){.time = 300000 * timed.ticks_per_unit, .successes = UNSET}, 7);
            }
}

Test(equality, the_two_memories_agree_where_a_cas_takes_no_time) {
    struct stream stream = stream_of(3, STREAM_CASES, 0);
    for (int i = 0; i < CASES / 10; i++) {
        struct scenario scenario = tie_heavy_scenario(&stream, false);
        struct scenario ideal = scenario, serialized = scenario;
        ideal.machine = (struct machine){.memory = MEMORY_IDEAL, .rc = scenario.machine.rc};
        serialized.machine =
            (struct machine){.memory = MEMORY_SERIALIZED, .rc = scenario.machine.rc};
        check_same_spans(&ideal, ENGINE_FAST, &serialized, ENGINE_PLAIN);
        scenario_free(&scenario);
    }
}

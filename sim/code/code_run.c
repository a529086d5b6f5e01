#include "code_run.h"
#include "ending.h"
#include "executor_process.h"
#include "shipped_workload.h"

#include <stdlib.h>

struct code_run {
    struct executor_process process;
    const struct workload *workload;    /* NULL if it cannot start */
    struct workload *shipped, *harness; /* the first is NULL for a user's code */
    struct error refusal;               /* why it cannot start */
    struct wait_log *waits;             /* or NULL */
    struct pool *wait_pool;
};

struct code_run *code_run_new(const struct scenario *scenario, struct observer observer,
                              struct line_cure cure) {
    struct code_run *run = NEW(struct code_run, 1);
    struct executor_process *process = &run->process;
    *process = (struct executor_process){.plan = {.scenario = scenario, .cure = cure},
                                         .observer = observer,
                                         .streams.is_quiet = cure.kind != CURE_NONE};
    executor_process_open(process, scenario->threads, scenario->groups.count);
    if (executor_is_available(&run->refusal))
        run->harness = shipped_harness(&run->refusal);
    if (!run->harness)
        return run;
    run->workload = scenario->code.workload;
    if (!run->workload)
        run->workload = run->shipped = shipped_workload(&run->refusal);
    if (run->workload) {
        process->name = run->workload->path;
        process->plan.harness = run->harness->library;
        process->plan.library = run->workload->library;
    }
    return run;
}

void code_run_free(struct code_run *run) {
    executor_process_close(&run->process);
    workload_free(run->shipped);
    workload_free(run->harness);
    free(run);
}

void code_run_log_waits(struct code_run *run, struct wait_log *log, struct pool *pool) {
    run->process.wait_observer = wait_log_observer(log);
    run->waits = log;
    run->wait_pool = pool;
}

struct tally *code_run_tally(const struct code_run *run) {
    return run->process.plan.tally;
}

unsigned code_run_used_costs(const struct code_run *run) {
    return run->process.plan.channel->used_costs;
}

int code_run_most_failures(const struct code_run *run) {
    return run->process.plan.channel->most_failures;
}

const struct state *code_run_state(const struct code_run *run) {
    return &run->process.plan.channel->state;
}

static struct source_map *open_map(const struct code_run *run) {
    return source_map_open(run->process.plan.channel, run->workload->path, run->workload);
}

/* A workload's process never ends unless it has a fault. */
static bool ask(struct code_run *run, enum request request, struct monitor monitor,
                struct error *error) {
    const struct channel *channel = run->process.plan.channel;
    if (!run->workload) {
        *error = run->refusal;
        return false;
    }
    if (!executor_process_ask(&run->process, request, monitor, error))
        return false;
    if (channel->end.error.kind == ERROR_NONE)
        return true;
    struct source_map *map = open_map(run);
    ending_describe(channel, map, error);
    source_map_close(map);
    return false;
}

bool code_run_advance(struct code_run *run, struct limit limit, struct monitor monitor,
                      struct error *error) {
    const struct state *state = code_run_state(run);
    if (limit.time < state->now || limit.successes <= state->totals.successes)
        return true;
    run->process.plan.channel->limit = limit;
    return ask(run, REQUEST_RUN, monitor, error);
}

bool code_run_clear_profile(struct code_run *run, struct monitor monitor, struct error *error) {
    return ask(run, REQUEST_CLEAR, monitor, error);
}

bool code_run_finish(struct code_run *run, struct monitor monitor, struct profile *profile,
                     struct pool *pool, struct error *error) {
    if (!ask(run, REQUEST_FINISH, monitor, error))
        return false;
    if (run->waits) {
        struct source_map *map = open_map(run);
        wait_log_name_sites(run->waits, run->process.plan.channel, map, run->wait_pool);
        source_map_close(map);
    }
    if (profile) {
        struct source_map *map = open_map(run);
        *profile = profile_of(run->process.plan.channel, map, pool);
        source_map_close(map);
        profile->operations = 0;
        for (int id = 0; id < run->process.plan.scenario->threads; id++)
            profile->operations += code_run_tally(run)->per_thread[id].successes;
    }
    return true;
}

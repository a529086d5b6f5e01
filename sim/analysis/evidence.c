#include "evidence.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_WINS = 1 << 22 };

struct witness {
    struct evidence *evidence;
    int *latest; /* for each thread: its last win, plus one */
    int64_t *failures;
};

static void see(void *context, const struct span *span) {
    struct witness *witness = context;
    struct evidence *evidence = witness->evidence;
    bool longest = span->loop == evidence->theory.longest;
    if (span->phase == PHASE_FAILURE)
        ++*(longest ? &witness->failures[span->thread] : &evidence->failures_elsewhere);
    if (span->phase != PHASE_SUCCESS || !longest || evidence->win_count == MOST_WINS)
        return;
    evidence->wins = GROW(struct win, evidence->wins, evidence->win_count);
    if (witness->latest[span->thread])
        evidence->wins[witness->latest[span->thread] - 1].next = evidence->win_count;
    evidence->wins[evidence->win_count++] =
        (struct win){span->thread, span->start, witness->failures[span->thread], UNSET};
    witness->latest[span->thread] = evidence->win_count;
    witness->failures[span->thread] = 0;
}

bool evidence_gather(const struct scenario *scenario, struct monitor monitor,
                     struct evidence *evidence, struct error *error) {
    *evidence =
        (struct evidence){.scenario = scenario, .monitor = monitor, .theory = theory_of(scenario)};
    if (scenario_is_random(scenario))
        return true;
    struct witness witness = {evidence, .latest = NEW(int, scenario->threads),
                              .failures = NEW(int64_t, scenario->threads)};
    struct job job = {
        .scenario = scenario, .monitor = monitor_nested(monitor), .goal = limit_none()};
    job.goal.attempts = attempt_cap(scenario);
    struct runner runner = runner_new(&job, (struct observer){see, .context = &witness});
    bool ok = cycle_find(&job, runner, job.goal, &evidence->cycle, error);
    evidence->tally = runner.tally;
    runner.tally = NULL;
    bool can_untie = (double)runner.state->now * scenario->threads * 4 < (double)MAX_TIME;
    evidence->single = theory_is_exact(scenario) && scenario->loops.count == 1 && can_untie &&
                       evidence->cycle.kind != CYCLE_NONE && evidence->win_count < MOST_WINS;
    evidence->proven = evidence->single && retry_ratio_r(evidence->theory.z) > 0;
    runner_free(&runner);
    free(witness.latest);
    free(witness.failures);
    return ok;
}

void evidence_free(struct evidence *evidence) {
    free(evidence->tally);
    free(evidence->wins);
}

struct seed evidence_seed(const struct evidence *evidence, const struct win *wins, int count,
                          bool untied) {
    int64_t scale = untied ? evidence->scenario->threads : 1, *times = NEW(int64_t, count);
    for (int n = 0; n < count; n++)
        times[n] = wins[n].start * scale + (untied ? wins[n].thread : 0);
    return (struct seed){.threads = count,
                         .pw = llround(evidence->theory.ideal.pw) * scale,
                         .rlw = llround(evidence->theory.ideal.rlw) * scale,
                         .times = times};
}

bool evidence_well_formed(const struct evidence *evidence, int first) {
    int threads = evidence->scenario->threads;
    if (first + threads > evidence->win_count)
        return false;
    const struct win *wins = evidence->wins + first;
    struct seed seed = evidence_seed(evidence, wins, threads, true);
    bool formed = true;
    for (int n = 0; n < threads && formed; n++)
        formed = wins[n].next >= first + threads &&
                 evidence->wins[wins[n].next].failures == seed_failures(seed);
    free(seed.times);
    return formed;
}

bool evidence_starts_well_formed(const struct evidence *evidence) {
    bool formed = evidence_well_formed(evidence, 0);
    for (int n = 0; formed && n < evidence->scenario->threads; n++)
        formed = evidence->wins[n].failures == 0;
    return formed;
}

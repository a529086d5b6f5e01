#include "simulated_machine.h"

#include "support/support.h"

#include "analysis/advance.h"
#include "analysis/resolve.h"
#include "memory/protocol.h"
#include "scenario/work.h"

struct scenario simulated_scenario(const struct simulated_machine *machine, const int *cpus,
                                   int threads, double pw, double cw) {
    struct text cores = {0};
    for (int i = 0; i < threads; i++)
        text_add(&cores, "%s%d", i ? "," : "", cpus[i]);
    double rc = machine->rc;
    /* The hit's decimals make the ticks fine. */
    struct scenario scenario = scenario_from(
        "{'threads': %d, 'pw': %.2f, 'cw': %.2f, 'machine': {'memory': 'coherent', 'rc': %g, "
        "'cc': %.1f, 'upgrade': %.1f, 'hit_read': 4.01, 'hit_cas': 16, 'flight': %.1f, "
        "'hold': %.1f, 'crowding': %.1f, 'crowd_limit': 12, 'noise': 0.15, 'hold_noise': 0.5, "
        "'read_overlap': %g, 'siblings_share': %s, 'topology': %s, 'cores': [%s]}}",
        threads, pw, cw, rc, 1.2 * rc, 1.1 * rc, 0.55 * rc, 0.2 * rc, 0.02 * rc,
        machine->read_overlap, machine->siblings_share ? "true" : "false", machine->topology,
        text_view(&cores));
    text_free(&cores);
    return scenario;
}

struct counts {
    double successes, failures, cycles;
};

static struct counts run_for(const struct scenario *scenario, int64_t attempts) {
    struct pool pool = {0};
    struct error error;
    struct scenario resolved = resolve(scenario, &pool);
    struct job job = {.scenario = &resolved, .goal = limit_none()};
    struct runner runner = runner_new(&job, (struct observer){0});
    struct limit limit = limit_none();
    limit.attempts = attempts / 5;
    cr_assert(advance(&job, runner, limit, &error), "%s", error.message);
    struct state warm = *runner.state;
    limit.attempts += attempts;
    cr_assert(advance(&job, runner, limit, &error), "%s", error.message);
    struct counts counts = {(double)(runner.state->totals.successes - warm.totals.successes),
                            (double)(runner.state->totals.failures - warm.totals.failures),
                            scenario_units(scenario, (double)(runner.state->now - warm.now))};
    runner_free(&runner);
    pool_free(&pool);
    return counts;
}

double simulated_throughput(const struct scenario *scenario) {
    struct counts counts = run_for(scenario, 1000 * (int64_t)scenario->threads);
    return counts.successes / counts.cycles;
}

static bool open_members(void *context, const struct placement *placement, int members,
                         bool use_pause, struct platform *platform, struct error *error) {
    struct simulated_machine *machine = context;
    (void)use_pause;
    (void)error;
    for (int i = 0; i < members; i++)
        machine->cpus[i] = placement->positions[i].cpu;
    *platform = (struct platform){word_of("simulated"), .ticks_per_ns = 1, .ghz = 1};
    return true;
}

static void close_members(void *context) {
    struct simulated_machine *machine = context;
    memset(machine->cpus, UNSET, sizeof machine->cpus);
}

/* Makes the accesses on a fresh line, long apart, and returns the ticks that the last one took. A
 * letter from 'a' is a read by that thread, and one from 'A' is a CAS. After a '+' the next comes
 * at once. */
static ticks_t time_last(const struct protocol *protocol, const char *accesses,
                         struct stream *stream) {
    struct line line = {.leader = UNSET};
    struct copy copies[3] = {0};
    ticks_t now = 0, taken = 0;
    for (const char *at = accesses; *at; at++) {
        now += *at == '+' ? 0 : INT32_MAX;
        at += *at == '+';
        bool cas = *at < 'a';
        int thread = *at - (cas ? 'A' : 'a');
        bool has_copy = copy_is_readable(&copies[thread], now);
        taken = cas ? protocol->coherence.hit_cas : protocol->coherence.hit_read;
        if (cas ? copy_is_writable(&copies[thread], now) : has_copy)
            continue;
        struct miss_request request = {.miss = !cas       ? MISS_READ
                                               : has_copy ? MISS_UPGRADE
                                                          : MISS_CAS,
                                       .time = now,
                                       .copy = thread,
                                       .thread = thread,
                                       .leader_thread = line.leader,
                                       .sibling_copy = UNSET,
                                       .stream = stream};
        taken += protocol_fetch(protocol, &line, copies, request).arrival - now;
    }
    return taken;
}

static bool time_accesses(void *context, struct cpu_pair pair, double ticks[ACCESS_COUNT],
                          struct error *error) {
    enum { LINES = 64 };
    static const char *const SEQUENCES[ACCESS_COUNT] = {[READ_OWN] = "Aa",
                                                        [CAS_OWN] = "AA",
                                                        [READ_MODIFIED] = "Ba",
                                                        [CAS_MODIFIED] = "BA",
                                                        [READ_SHARED] = "Bcba",
                                                        [CAS_SHARED] = "AbaA",
                                                        [CAS_AFTER_OTHER_READ] = "AbA",
                                                        [CAS_AFTER_OWN_READ] = "BaA",
                                                        [READ_BEHIND_READ] = "Cb+a"};
    struct simulated_machine *machine = context;
    (void)error;
    bool has_third = pair.third != UNSET;
    int cpus[] = {machine->cpus[pair.first], machine->cpus[pair.second],
                  has_third ? machine->cpus[pair.third] : UNSET};
    struct scenario scenario = simulated_scenario(machine, cpus, 2 + has_third, 0, 0);
    struct protocol protocol = protocol_of(&scenario);
    for (int access = 0; access < ACCESS_COUNT; access++) {
        bool possible = SEQUENCES[access] && (has_third || !strpbrk(SEQUENCES[access], "Cc"));
        ticks_t sum = 0;
        for (int i = 0; possible && i < LINES; i++)
            sum += time_last(&protocol, SEQUENCES[access], &machine->stream);
        ticks[access] = possible ? scenario_units(&scenario, (double)sum / LINES) : NAN;
    }
    ticks[READ_BEHIND_READ] -= ticks[READ_MODIFIED];
    scenario_free(&scenario);
    return true;
}

static bool time_handoff(void *context, const struct pair_group *group, double *ticks,
                         struct error *error) {
    *ticks = 0;
    for (int i = 0; i < group->count; i++) {
        double accesses[ACCESS_COUNT];
        time_accesses(context, group->pairs[i], accesses, error);
        *ticks += accesses[CAS_MODIFIED] / group->count;
    }
    return true;
}

static struct sample *take_sample(void *context, struct sample_request request,
                                  const struct cpu_pair *pair, struct watched_times *watched,
                                  struct error *error) {
    struct simulated_machine *machine = context;
    const struct scenario *asked = request.scenario;
    (void)error;
    struct sample *sample =
        allocate(1, sizeof *sample + (size_t)asked->threads * sizeof *sample->successes);
    sample->pw = work_mean(&asked->loops.items->pw);
    sample->cw = work_mean(&asked->loops.items->cw);
    sample->turn = sample->duration = 1;
    *watched = (struct watched_times){NAN, NAN, NAN, NAN, NAN, NAN, {NAN, NAN}};
    if (request.watch != WATCH_NONE)
        return sample;
    int two[] = {machine->cpus[pair ? pair->first : 0], machine->cpus[pair ? pair->second : 1]};
    if (asked->threads == 2)
        machine->sampled_pairs[two[0]] = 1 + two[1];
    struct scenario scenario =
        simulated_scenario(machine, asked->threads <= 2 ? two : machine->cpus, asked->threads,
                           scenario_units(asked, sample->pw), scenario_units(asked, sample->cw));
    scenario.seed = ++machine->samples;
    struct counts counts = run_for(&scenario, 2000 + 100 * (int64_t)asked->threads);
    scenario_free(&scenario);
    sample->successes[0] = (int64_t)counts.successes;
    sample->loop_failures[0] = (int64_t)counts.failures;
    sample->duration = scenario_ticks(asked, counts.cycles);
    return sample;
}

/* It has one regime, so nothing should wait for another. */
static bool refuse_to_sleep(void *context, struct error *error) {
    (void)context;
    return FAILED(error, "the hand-off left its regime on a steady machine");
}

struct measure_settings simulated_settings(struct simulated_machine *machine,
                                           struct placement_request request) {
    machine->source =
        (struct sample_source){machine,       open_members, close_members,  time_handoff,
                               time_accesses, take_sample,  refuse_to_sleep};
    machine->stream = stream_of(1, STREAM_CASES, 0);
    struct measure_settings settings = {.plan = {.repeats = PAIRS_PER_GROUP, .patience = 600},
                                        .source = &machine->source};
    struct error error;
    request.synthetic = machine->synthetic;
    cr_assert(placement_choose(request, &settings.placement, &error), "%s", error.message);
    return settings;
}

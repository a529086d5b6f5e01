#include "sample.h"

#include "sampling/sampler.h"
#include "scenario/work.h"

#include <math.h>
#include <stdlib.h>

/* A sample has room for this many passes, and for this many of the longest delay. */
enum { FEWEST_PASSES = 50, FEWEST_DELAYS = 8 };
static const double WARM_UP = 0.1, LONGEST_WORK_NS = 1e8, HEAD_START_NS = 3000, HICCUP_NS = 10000,
                    MISS_NS = 100;

struct take {
    struct bench *bench;
    const struct rig *rig;
    struct sample_request request;
    double scale, pass, length; /* the last two on the timer */
    struct sampler samplers[2 * MAX_LOOPS];
    uint64_t origin;
};

double sample_scale(const struct bench *bench, const struct scenario *scenario) {
    return platform_ticks_per(bench->platform, scenario->machine.unit == UNIT_NS) /
           (double)scenario->ticks_per_unit;
}

/* Returns the mean of the draws. */
static double draw(struct draws *draws, uint32_t *room, const struct sampler *sampler,
                   ticks_t extra, double turns_per_tick, struct stream *stream) {
    *draws = (struct draws){room, sampler->random ? DRAWS - 1 : 0};
    double sum = 0;
    for (uint32_t i = 0; i <= draws->mask; i++)
        sum += room[i] = (uint32_t)fmin(
            UINT32_MAX, (double)(sampler_draw(sampler, stream) + extra) * turns_per_tick + 0.5);
    return sum / (draws->mask + 1);
}

static void brief(const struct take *take, int id, struct stream *stream) {
    const struct scenario *scenario = take->request.scenario;
    struct worker *worker = take->rig->workers[id];
    struct desk *desk = take->bench->desks[id];
    desk->turn_before = probe_turn(take->bench->platform, take->bench->use_pause);
    desk->stamp = take->request.watch == WATCH_ATTEMPTS ? platform_stamp_cost(2) : 0;
    double rate = take->scale / desk->turn_before;
    desk->pw_turns = desk->cw_turns = 0;
    for (int i = 0; i < scenario->loops.count; i++) {
        struct worker_loop *loop = &worker->loops[i];
        ticks_t pause = i == scenario->backoff.parallel_loop ? scenario->backoff.parallel : 0;
        desk->pw_turns +=
            draw(&loop->pw, desk->turns[2 * i], &take->samplers[2 * i], pause, rate, stream);
        desk->cw_turns +=
            draw(&loop->cw, desk->turns[2 * i + 1], &take->samplers[2 * i + 1], 0, rate, stream);
        loop->cas = scenario->loops.items[i].cas;
    }
    /* The delay stays in the scenario's ticks, and its share carries the rate. */
    worker->backoff = scenario->backoff;
    for (int i = 0; i < DRAWS && scenario->backoff.policy != POLICY_NONE; i++)
        desk->shares[i] = (float)(rate * (1 - scenario->backoff.jitter * stream_uniform(stream)));
    worker->shares = desk->shares;
    worker->reuse = scenario->retry == RETRY_REUSE;
    worker->use_pause = take->bench->use_pause;
    worker->watch = take->request.watch;
    worker->sightings = desk->sightings;
}

static double start_of(const struct take *take, int id, struct stream *stream) {
    const struct scenario *scenario = take->request.scenario;
    return scenario->start.kind == START_LIST
               ? (double)scenario->start.times.items[id] * take->scale
               : stream_uniform(stream) * take->pass;
}

static double latest_start(const struct take *take) {
    struct durations times = take->request.scenario->start.times;
    double latest = take->pass;
    for (int id = 0; id < times.count; id++)
        latest = fmax(latest, (double)times.items[id] * take->scale);
    return latest;
}

static void take_part(void *context, int id) {
    struct take *take = context;
    struct bench *bench = take->bench;
    const struct scenario *scenario = take->request.scenario;
    struct stream stream = stream_of(scenario->seed ^ bench->samples << 20, STREAM_PARALLEL, id);
    bool plays = id < scenario->threads;
    if (plays)
        brief(take, id, &stream);
    team_meet(bench->team);
    if (id == 0) {
        uint64_t *deadlines = take->rig->referee->deadlines;
        take->origin = timer_glance() + (uint64_t)(HEAD_START_NS * bench->platform.ticks_per_ns);
        deadlines[STAGE_WARM_UP] =
            take->origin + (take->request.from_start
                                ? 0
                                : (uint64_t)(latest_start(take) + WARM_UP * take->length));
        deadlines[STAGE_MEASURE] = deadlines[STAGE_WARM_UP] + (uint64_t)take->length;
    }
    team_meet(bench->team);
    if (!plays)
        return;
    for (uint64_t start = take->origin + (uint64_t)start_of(take, id, &stream);
         timer_glance() < start;)
        continue;
    take->rig->code->run(take->rig->workers[id]);
    bench->desks[id]->turn_after = probe_turn(bench->platform, bench->use_pause);
}

/* Timer ticks to allow for a line to go round all the threads. */
static double miss_allowance(const struct take *take) {
    return MISS_NS * take->bench->platform.ticks_per_ns * take->request.scenario->threads;
}

/* A thread looks at the timer only between passes, so a long streak of failures is silent too.
 * The silence counts as preemption if no streak that was seen can explain it. */
static bool was_preempted(const struct take *take, const struct worker *worker) {
    const struct scenario *scenario = take->request.scenario;
    double usual = take->length / (double)worker->glances, longest = 0;
    double misses = miss_allowance(take) / take->scale;
    int streak = COUNTED_STREAKS;
    while (streak > 0 && worker->streaks[streak] == 0)
        streak--;
    for (int i = 0; i < scenario->loops.count; i++)
        longest += work_longest(&scenario->loops.items[i].pw) +
                   (streak + 1) * (misses + work_longest(&scenario->loops.items[i].cw) +
                                   (double)backoff_delay(&scenario->backoff, streak + 1));
    return streak < COUNTED_STREAKS &&
           (double)worker->longest_silence >
               4 * usual + longest * take->scale +
                   fmax(HICCUP_NS * take->bench->platform.ticks_per_ns, 0.03 * take->length);
}

static struct sample *harvest(const struct take *take) {
    const struct scenario *scenario = take->request.scenario;
    const struct referee *referee = take->rig->referee;
    struct sample *sample =
        allocate(1, sizeof *sample + (size_t)scenario->threads * sizeof *sample->successes);
    sample->duration =
        (double)(int64_t)(referee->ends[STAGE_MEASURE] - referee->ends[STAGE_WARM_UP]) /
        take->scale;
    sample->exhausted = referee->exhausted;
    sample->cut_short = referee->ends[STAGE_MEASURE] < referee->deadlines[STAGE_MEASURE];
    sample->origin = take->origin;
    for (int id = 0; id < scenario->threads; id++) {
        const struct worker *worker = take->rig->workers[id];
        const struct desk *desk = take->bench->desks[id];
        double turn = (desk->turn_before + desk->turn_after) / 2 / scenario->threads;
        sample->turn += turn;
        sample->pw += desk->pw_turns * turn / take->scale;
        sample->cw += desk->cw_turns * turn / take->scale / scenario->loops.count;
        sample->successes[id] = worker->successes;
        sample->preempted |= was_preempted(take, worker);
        for (int i = 0; i <= COUNTED_STREAKS; i++)
            sample->streaks[i] += worker->streaks[i];
        for (int i = 0; i < scenario->loops.count; i++)
            sample->loop_failures[i] += worker->loops[i].failures;
    }
    return sample;
}

static bool plan(struct take *take, struct error *error) {
    const struct scenario *scenario = take->request.scenario;
    double ticks_per_ns = take->bench->platform.ticks_per_ns,
           pass = (double)scenario->backoff.parallel;
    for (int i = 0; i < scenario->loops.count; i++)
        pass += work_mean(&scenario->loops.items[i].pw) +
                scenario->threads * work_mean(&scenario->loops.items[i].cw);
    take->pass = pass * take->scale + miss_allowance(take);
    double delay = (double)scenario->backoff.max * take->scale;
    if (fmax(latest_start(take), delay) > LONGEST_WORK_NS * ticks_per_ns)
        return BAD_INPUT(error,
                         "a pass, a delay or a start is longer than the limit of %.0f ms on "
                         "hardware; use smaller values, or `lfsim run`",
                         LONGEST_WORK_NS / 1e6);
    take->length = take->request.milliseconds * 1e6 * ticks_per_ns;
    if (!take->request.from_start)
        take->length =
            fmax(take->length, fmin(fmax(FEWEST_PASSES * take->pass, FEWEST_DELAYS * delay),
                                    10 * LONGEST_WORK_NS * ticks_per_ns));
    return true;
}

struct sample *sample_take(struct bench *bench, struct sample_request request,
                           struct error *error) {
    const struct scenario *scenario = request.scenario;
    struct take take = {bench, bench_rig(bench, scenario->structure, error), request,
                        .scale = sample_scale(bench, scenario)};
    if (!take.rig || !plan(&take, error))
        return NULL;
    for (int i = 0; i < scenario->loops.count; i++) {
        take.samplers[2 * i] = sampler_of(&scenario->loops.items[i].pw, scenario->ticks_per_unit);
        take.samplers[2 * i + 1] =
            sampler_of(&scenario->loops.items[i].cw, scenario->ticks_per_unit);
    }
    bench->samples++;
    rig_reset(take.rig, scenario->threads, scenario->loops.count);
    bool ok = team_run(bench->team, take_part, &take, error) &&
              rig_audit(take.rig, scenario->threads, error);
    for (int i = 0; i < 2 * scenario->loops.count; i++)
        sampler_free(&take.samplers[i]);
    return ok ? harvest(&take) : NULL;
}

double sample_throughput(const struct sample *sample, const struct scenario *scenario) {
    double successes = 0;
    for (int id = 0; id < scenario->threads; id++)
        successes += (double)sample->successes[id];
    return successes / scenario_units(scenario, sample->duration);
}

void sample_add_to(struct tally *tally, const struct sample *sample) {
    for (int id = 0; id < tally->threads; id++)
        tally->per_thread[id].successes += sample->successes[id];
    for (int i = 0; i <= COUNTED_STREAKS; i++)
        tally->streaks[i] += sample->streaks[i];
    for (int i = 0; i < MAX_LOOPS; i++)
        tally->loop_failures[i] += sample->loop_failures[i];
}

#include "workload_calls.h"

#include "../../include/lfsim/workload.h"

#include "record/statistics.h"
#include "scenario/code.h"
#include "structures/harness/hooks.h"

#include <math.h>
#include <sys/resource.h>

struct workload_thread {
    struct loop_state state; /* its worker is NULL while nothing is timed */
    const struct scenario *scenario;
    void (*operation)(int thread);
    bool is_running, has_parallel_work;
    bool is_plain;   /* run_plain_loop runs the operations */
    int batch_stage; /* in which its batch goes on; UNSET after a failure, a give-up or a step */
    int step;        /* calls of lfsim_parallel_work in this operation so far */
    uint32_t draws;  /* indexes the next one */
    int group;
    int64_t operation_overhead, call_overhead; /* in parts of a turn */
};

/* The calls of <lfsim/workload.h> take no context, so each thread finds its state here. */
static _Thread_local struct workload_thread own;

void workload_thread_enter(const struct scenario *scenario, void (*operation)(int thread),
                           bool is_running) {
    own = (struct workload_thread){
        .scenario = scenario, .operation = operation, .is_running = is_running};
}

void workload_thread_set_group(int group) {
    own.group = group;
}

HOT uint64_t turns_of(int64_t parts, int64_t overhead) {
    return (uint64_t)larger(0, parts - overhead + PARTS_PER_TURN / 2) / PARTS_PER_TURN;
}

HOT void spin_for(int64_t parts, int64_t overhead) {
    uint64_t turns = turns_of(parts, overhead);
    own.state.turns_until_check -= (int64_t)turns;
    work_spin(0, turns, own.state.worker->use_pause);
}

HOT void do_work(int64_t parts, int64_t overhead) {
    if (parts == 0)
        return;
    finish_earlier_instructions();
    spin_for(parts, overhead);
    finish_earlier_instructions();
}

/* The counting stands inside the fences with the parallel work. Outside them it would overlap a
 * real operation and not an empty one, and too much would be taken out of the work. */
HOT void fence_parallel_work(void) {
    if (own.has_parallel_work)
        finish_earlier_instructions();
}

HOT int64_t next_draw(struct draws draws) {
    return draws.turns[own.draws++ & draws.mask];
}

/* A trace numbers the attempts by their step, and all else goes by the scenario's loop. */
HOT void number_attempt(void) {
    struct worker *worker = own.state.worker;
    if (own.state.watch == WATCH_ATTEMPTS && worker->timed_attempt_count > 0)
        worker->timed_attempts[worker->timed_attempt_count - 1].loop = own.step;
}

__attribute__((noinline)) void lfsim_parallel_work(void) {
    struct worker *worker = own.state.worker;
    if (!worker || (own.is_plain && worker->loop_count == 1))
        return;
    own.batch_stage = UNSET;
    fence_parallel_work();
    hook_end_attempt(&own.state, true);
    number_attempt();
    own.step += own.step < MAX_LOOPS - 1;
    if (own.step < worker->loop_count) {
        worker->loops[own.state.loop].failures += own.state.window_failures;
        own.state.window_failures = 0;
        own.state.loop = own.step;
    }
    spin_for(next_draw(worker->loops[own.state.loop].pw), own.call_overhead);
    fence_parallel_work();
    hook_start_attempt(&own.state);
}

void lfsim_critical_work(void) {
    if (own.state.worker)
        do_work(next_draw(own.state.worker->loops[own.state.loop].cw), own.call_overhead);
}

bool lfsim_backoff(int failures) {
    struct worker *worker = own.state.worker;
    if (!worker)
        return true;
    bool gives_up = backoff_gives_up(&worker->backoff, larger(failures, 1));
    own.batch_stage = UNSET;
    count_failure(&own.state);
    number_attempt();
    own.state.gave_up |= gives_up;
    if (gives_up || worker->backoff.stage_count == 0)
        return !gives_up;
    do_work(wait_or_spin_length(&own.state, larger(failures, 1)), own.call_overhead);
    hook_start_attempt(&own.state);
    return true;
}

void lfsim_count_give_up(void) {
    own.batch_stage = UNSET;
    own.state.gave_up |= own.state.worker != NULL;
}

int lfsim_group(void) {
    return own.group;
}

bool lfsim_running(void) {
    if (!own.state.worker)
        return own.is_running;
    own.state.turns_until_check -= TURNS_PER_ATTEMPT;
    check_timer_if_due(&own.state);
    return sample_control_stage(own.state.worker->sample_control) != STAGE_OVER;
}

double lfsim_parameter(const char *name, double otherwise) {
    return own.scenario ? named_number(own.scenario->parameters, name, otherwise) : otherwise;
}

/* Counts the operation that has just returned, and returns the stage. */
HOT enum stage end_operation(struct worker *worker) {
    enum stage stage;
    if (__builtin_expect(own.state.gave_up, false)) {
        if (own.state.watch == WATCH_ATTEMPTS && worker->timed_attempt_count > 0)
            worker->timed_attempts[worker->timed_attempt_count - 1].gave_up = true;
        stage = count_given_up(&own.state);
    } else {
        hook_succeeded(&own.state);
        number_attempt();
        worker->passes++;
        stage = sample_control_stage(worker->sample_control);
        worker->successes += stage == STAGE_MEASURE;
    }
    own.step = own.state.loop = 0;
    check_timer_if_due(&own.state);
    return stage;
}

/* Runs at least one operation, until the batch ends or `most` have gone before the last. Returns
 * how many did. It is a function of its own so that all stays in registers. */
__attribute__((noinline)) static int64_t
repeat_operation(void (*operation)(int), int id, const struct sample_control *sample_control,
                 int64_t most) {
    int64_t left = most + 1;
    /* A loop that lies in two cache lines takes a Zen 3 two cycles more. */
    __asm__ volatile(".p2align 6" : "+r"(left), "+r"(operation), "+r"(id), "+r"(sample_control));
    do
        operation(id);
    while (--left > 0 && (int)sample_control_stage(sample_control) == own.batch_stage);
    return most - left;
}

/* With no parallel work nothing hides the counting, and an atomic would wait for its stores. So
 * uneventful operations are counted in batches. */
static void run_plain_loop(struct worker *worker) {
    enum { TURNS_PER_OPERATION = 4 };
    enum stage stage = sample_control_stage(worker->sample_control);
    do {
        own.batch_stage = (int)stage;
        int64_t uneventful =
            repeat_operation(own.operation, worker->id, worker->sample_control,
                             larger(own.state.turns_until_check, 0) / TURNS_PER_OPERATION);
        own.state.turns_until_check -= uneventful * TURNS_PER_OPERATION;
        worker->passes += (uint64_t)uneventful;
        if (stage == STAGE_MEASURE) {
            worker->successes += uneventful;
            worker->streaks[0] += uneventful;
        }
        stage = end_operation(worker);
    } while (stage != STAGE_OVER);
}

/* Stops early if the sample is over. The same copy runs the workload and the empty ones. */
__attribute__((noinline)) static void run_operations(void (*operation)(int), uint64_t count) {
    struct worker *worker = own.state.worker;
    /* This keeps the compiler from making a copy for each operation. */
    __asm__ volatile("" : "+r"(operation));
    for (enum stage stage = STAGE_WARM_UP; stage != STAGE_OVER && count > 0; count--) {
        hook_start_attempt(&own.state);
        operation(worker->id);
        fence_parallel_work();
        stage = end_operation(worker);
        spin_for(next_draw(worker->loops[0].pw), own.operation_overhead);
        fence_parallel_work();
    }
}

static void empty_operation(int thread) {
    (void)thread;
}

static void empty_steps(int thread) {
    (void)thread;
    lfsim_parallel_work();
    /* A real workload goes on afterwards, so this must not become a jump. */
    __asm__ volatile("");
}

static double ticks_per_operation(void (*operation)(int), double stamp_ticks) {
    enum { TRIES = 7, OPERATIONS = 48 };
    double times[TRIES];
    for (int i = 0; i < TRIES; i++) {
        uint64_t began = timer_stamp();
        run_operations(operation, OPERATIONS);
        times[i] = ((double)(timer_stamp() - began) - stamp_ticks) / OPERATIONS;
    }
    return statistics_median(times, TRIES);
}

/* Returns the least turns that parallel work can take: a short work loop cannot hide the counting.
 */
static double measure_overheads(struct worker *worker, double turn_ticks, double stamp_ticks) {
    uint32_t turns = worker->use_pause ? 2 : 24, parts = turns * PARTS_PER_TURN;
    /* A sample that is being measured, and never reads the timer. */
    struct sample_control control = {.stage = STAGE_MEASURE};
    struct worker empty = {.loop_count = 1,
                           .sample_control = &control,
                           .use_pause = worker->use_pause,
                           .loops = {{.pw = {&parts, 0}}}};
    own.state = (struct loop_state){.worker = &empty, .turns_until_check = INT64_MAX};
    own.has_parallel_work = true;
    double plain = ticks_per_operation(empty_operation, stamp_ticks) / turn_ticks,
           stepped = ticks_per_operation(empty_steps, stamp_ticks) / turn_ticks;
    parts = 0;
    double shortest = ticks_per_operation(empty_operation, stamp_ticks) / turn_ticks;
    own.state.worker = NULL;
    own.operation_overhead = llround(fmax(0, plain - turns) * PARTS_PER_TURN);
    own.call_overhead = llround(fmax(0, stepped - plain - turns) * PARTS_PER_TURN);
    return shortest;
}

double workload_thread_prepare(struct worker *worker, double turn_ticks, double stamp_ticks) {
    double shortest = measure_overheads(worker, turn_ticks, stamp_ticks);

    worker->has_steps = true;
    own.has_parallel_work = false;
    double turns = 0;
    for (int loop = 0; loop < worker->loop_count; loop++) {
        struct draws pw = worker->loops[loop].pw;
        int64_t overhead = loop == 0 ? own.operation_overhead : own.call_overhead;
        for (uint32_t i = 0; i <= pw.mask; i++) {
            own.has_parallel_work |= pw.turns[i] > 0;
            turns += fmax(shortest, (double)turns_of(pw.turns[i], overhead) +
                                        (double)overhead / PARTS_PER_TURN) /
                     (pw.mask + 1);
        }
    }
    return own.has_parallel_work ? turns : 0;
}

static long times_blocked(void) {
    struct rusage usage = {0};
    getrusage(RUSAGE_THREAD, &usage);
    return usage.ru_nvcsw;
}

void workload_thread_run(struct worker *worker) {
    long blocked = times_blocked();
    own.state = (struct loop_state){.worker = worker, .watch = worker->watch};
    worker_start(worker);
    own.is_plain = !own.has_parallel_work && worker->watch == WATCH_NONE;
    if (own.is_plain)
        run_plain_loop(worker);
    else
        run_operations(own.operation, UINT64_MAX);
    worker_check_timer(worker, timer_read());
    own.state.worker = NULL;
    own.is_running = false;
    /* A thread that slept of its own accord has gaps that are no sign of preemption. */
    if (times_blocked() > blocked)
        worker->longest_timer_gap = 0;
}

void workload_thread_run_once_more(struct worker *worker) {
    own.state = (struct loop_state){.worker = worker, .turns_until_check = INT64_MAX};
    own.operation(worker->id);
    end_operation(worker);
    own.state.worker = NULL;
}

/* A validated scenario. Every duration is in ticks.
 *
 * A copy by value shares its arrays with the original, and must not outlive it or be freed. */
#pragma once

#include "exact.h"
#include "scenario/backoff/backoff.h"
#include "scenario/machine/topology.h"
#include "structures.h"
#include "work.h"

#include "base/memory.h"
#include "base/numbers.h"

enum memory_kind { MEMORY_IDEAL, MEMORY_SERIALIZED, MEMORY_COHERENT };
enum unit { UNIT_CYCLES, UNIT_NS };
enum start_kind { START_RANDOM, START_BURST, START_SPREAD, START_CYCLIC, START_LIST };
enum retry_kind { RETRY_RELOAD, RETRY_REUSE };
enum stack_operation { OPERATION_POP, OPERATION_PUSH, OPERATION_PUSH_POP };
enum detail { DETAIL_LOOPS, DETAIL_CODE };
enum stride { STRIDE_SINGLE, STRIDE_LARGE };

/* NULL-terminated, in the order of the enumerations. */
extern const char *const MEMORY_NAMES[];
extern const char *const UNIT_NAMES[], *const TIME_UNIT_NAMES[];
extern const char *const START_NAMES[];
extern const char *const RETRY_NAMES[];
extern const char *const STRUCTURE_NAMES[];
extern const char *const OPERATION_NAMES[];
extern const char *const STRIDE_NAMES[];
extern const char *const DETAIL_NAMES[];

struct named_numbers {
    struct named_number {
        const char *name;
        double value;
    } * items;
    int count;
};

struct loop {
    struct work pw, cw;
    int cas;        /* CASes in one retry; the last one decides */
    int line;       /* loops with the same number share a word */
    int also_reads; /* a line that its reads need a copy of too, or UNSET */
};

struct loops {
    struct loop *items;
    int count;
};

/* Row i has the latencies from core i to each core before it, or to every core. */
struct matrix {
    struct reals *items;
    int count;
};

/* The coherent memory's part of a machine. memory/protocol.c gives the evidence for each. */
struct coherence {
    ticks_t hit_read, hit_cas; /* on a line that the core has */
    ticks_t upgrade;           /* a CAS on a line that the core shares */
    ticks_t reclaim;           /* a CAS on a line that another core took only to read */
    ticks_t flight;            /* the end of a miss, in which neither core has the line */
    ticks_t hold;              /* the least time that a new owner keeps it */
    ticks_t crowding;   /* added to a flight for each other miss that waits, after the first */
    double crowd_limit; /* more misses than this add nothing */
    bool exclusive_read;
    double noise, hold_noise;
    bool read_ahead;     /* a load can miss while an earlier atomic update still waits */
    struct matrix pairs; /* in the unit, not in ticks */
    struct reals cores;  /* each thread's row in `pairs`, or its CPU in the topology */
    ticks_t far_atomic;  /* a relaxed update that runs in the shared cache; 0 if none does */
    ticks_t hold_gap; /* if not 0, a core that is slower to want a line back holds it for hit_cas */
    double read_overlap; /* the share of a shared read's flight that the next miss overlaps */
    bool siblings_share; /* two siblings that both wait for a line fetch it once */
};

/* How far apart the cores in use are. All is zero on a machine with no pairs and no topology. */
struct distances {
    bool known;           /* whether there is a pair to take `mean` from */
    bool differ;          /* whether any two pairs have different latencies */
    double mean, longest; /* of the pairs' latencies, in the unit */
    /* The rest is for a topology. */
    int *siblings; /* for each thread, another on its core or UNSET; NULL if none has one */
    struct cpu_location *locations; /* for each CPU in use */
    double of_class[PAIR_CLASSES];  /* the latency as a multiple of `mean`; 0 if no pair is of it */
};

/* What compiled code does apart from its accesses. docs/code.md describes each. */
enum code_cost {
    COST_INSTRUCTION,
    COST_PAUSE,
    COST_YIELD,
    COST_SLEEP,
    COST_WAKE,
    COST_MEMORY,
    COST_CYCLE,
    COST_SLICE,
    COST_SWITCH,
    COST_MOVE,
    COST_WAKE_CALL,
    CODE_COSTS
};

/* In a validated scenario, the latencies are those of the cores in use. */
struct machine {
    const char *name, *description;
    int format;
    enum memory_kind memory;
    ticks_t rc, cc;
    enum unit unit;
    double ghz; /* 0 if unknown */
    int family; /* an index of FAMILY_NAMES */
    int cpus;   /* that the threads share; 0 if each has its own */
    struct coherence coherence;
    struct topology topology;
    enum placement_rule placement;
    struct distances distances;
    bool is_scaled;           /* the latencies are not those that were written */
    bool is_measured;         /* it was calibrated or fitted, or is an estimate */
    bool is_estimate;         /* its times come from hand-offs */
    int measured_threads;     /* the most that its calibration or fit had; 0 if it does not say */
    int plausible;            /* how many other machines explain the same measurements */
    bool was_not_coherent;    /* and was made so, to run code */
    double costs[CODE_COSTS]; /* in the unit; negative if not given */
    struct named_numbers slowdowns; /* of particular code, as measured on one thread */
};

struct start {
    enum start_kind kind;
    struct durations times; /* START_LIST */
    int cyclic;             /* START_CYCLIC: the f of the paper's seed */
};

/* The real code that hwbench runs. */
struct structure {
    enum structure_kind kind;
    enum stack_operation operation;
    int pops;
    enum stride stride;
    bool hazard_pointers;
    bool tight_spin, shares_line; /* of the locks */
    int batch;
    int shards; /* UNSET: one for each thread */
    double writes;
};

/* The length of a run. If both fields are set, the one that is reached first applies. */
struct extent {
    ticks_t time;
    int64_t successes;
};

struct stop {
    struct extent at;
    double precision;     /* wanted half-width of the confidence interval, relative */
    int64_t max_attempts; /* the cap on the search for a cycle or for that precision */
    /* No file sets the rest. Each may be 0. */
    int repeats;      /* so many runs share the caps */
    double extension; /* to outlast its waits, the run may last so many times `at.time` */
    bool is_settled;  /* an earlier run has looked for a late transient, and found none */
    /* If not 0, a run of code that has made so many accesses ends from a third of `at` on. */
    int64_t enough_accesses;
};

/* Threads that do the same. Threads are numbered group by group, and so are loops. */
struct group {
    const char *name;
    int threads, first_thread;
    struct loop single; /* its pw, cw and cas as written; use `loops` */
    struct loops loops; /* a part of the scenario's */
    int first_loop;
    enum retry_kind retry;
    struct backoff backoff;
    bool has_own_backoff;
    enum stack_operation operation;
};

struct groups {
    struct group *items;
    int count;
};

/* The file that --code names. Only that option sets it, so no data file can. */
struct user_code {
    const char *name; /* NULL if there is none */
    const struct workload *workload;
    uint64_t hash; /* the workload's */
};

struct scenario {
    const char *schema, *name, *description;
    int format;
    int threads;
    int time_unit;        /* not used: a document applies the key to its times, and removes it */
    struct loop single;   /* the top-level pw, cw and cas as written; use `loops` */
    struct loops loops;   /* of every group, one after another */
    struct groups groups; /* none unless the file has them; use scenario_group */
    struct machine machine;
    struct start start;
    enum retry_kind retry;
    struct backoff backoff;
    struct structure structure;
    enum detail detail;
    struct user_code code;
    struct named_numbers parameters;
    struct stop stop;
    struct extent warmup;
    int64_t seed;
    int64_t ticks_per_unit;
    struct pool pool;
};

void scenario_free(struct scenario *scenario);

/* The CPUs in use: machine.cpus, or else one for each thread. */
int scenario_cpus(const struct scenario *scenario);

/* A scenario without "groups" has one, with no name. A group without a back-off of its own gets the
 * one that the scenario has at the time of the call. */
int scenario_group_count(const struct scenario *scenario);
struct group scenario_group(const struct scenario *scenario, int index);
int scenario_group_of(const struct scenario *scenario, int thread);

/* Whether any group's back-off has a limit on failures. */
bool scenario_gives_up(const struct scenario *scenario);

/* One more than the highest number of a line. */
int scenario_line_count(const struct scenario *scenario);
/* Whether two loops use one line. */
bool scenario_shares_lines(const struct scenario *scenario);

/* What the scenario has that the paper's model and theorems do not describe, such as "groups", or
 * NULL. */
const char *scenario_beyond_model(const struct scenario *scenario);

/* The mean length of one undisturbed retry of a loop: rc + cw + cas * cc. */
double scenario_rlw(const struct scenario *scenario, int loop);

double scenario_units(const struct scenario *scenario, double ticks);
/* Converts to ticks without rounding. The result is clamped between 0 and a length that cannot
 * overflow however many threads queue. */
double scenario_ticks(const struct scenario *scenario, double units);
/* In the unit: the most that scenario_ticks does not cut. */
double scenario_longest_duration(const struct scenario *scenario);
/* Units in a millisecond, or NaN if the clock rate is unknown. */
double scenario_units_per_ms(const struct scenario *scenario);

bool extent_is_set(struct extent extent);
struct extent extent_unset(void);

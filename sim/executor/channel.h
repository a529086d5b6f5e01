/* The memory that lfsim shares with the executor's process. The two take turns: each posts the
 * other's semaphore when it is done, and touches nothing here until its own is posted. The program
 * could write here through a wild pointer, so lfsim checks every count and index that it reads. */
#pragma once

#include "engine/engine.h"
#include "record/time_kind.h"

#include <limits.h>
#include <semaphore.h>
#include <signal.h>

enum {
    MOST_LIVE_THREADS = 8000,
    MOST_IMAGES = 512,
    MOST_CALLS = 65535, /* so that an index fits in 16 bits */
    MOST_SITES = 65536,
    MOST_REPORTED_LINES = 256,
    MOST_CURED_LINES = 1024,
    RECORD_BATCH = 2048
};

/* An ELF file that the program has mapped for execution. */
struct image {
    char path[PATH_MAX];         /* "/proc/self/fd/N" for the files that the plan hands over */
    uintptr_t bias;              /* an address in the process, less the address in the file */
    uintptr_t start, end;        /* in the process, over all of its segments */
    uintptr_t thread_data_bytes; /* of its thread-local variables, rounded up to their alignment */
    bool is_unloaded;            /* its addresses may now hold other data */
};

/* A node in the tree of calls. Node 0 is the root, and stands for no call. */
struct call {
    uintptr_t return_address;
    int caller; /* a lower index */
};

/* An instruction, and the innermost call that it was reached through. */
struct place {
    uintptr_t address;
    int call;
};

/* lfsim tells SITE_LOCK and SITE_ALLOCATE, and most of SITE_COPY, from the functions' names. */
enum site_kind {
    SITE_LOAD,
    SITE_STORE,
    SITE_CAS,
    SITE_RMW,
    SITE_FENCE,
    SITE_COPY,
    SITE_LOCK,
    SITE_ALLOCATE,
    SITE_PAUSE,
    SITE_BACKOFF,
    SITE_YIELD,
    SITE_SLEEP,
    SITE_WAIT, /* on a futex, a descriptor or a signal */
    SITE_KINDS
};

/* Only atomics, waits and accesses to lines that threads share have a site. */
struct site_counts {
    struct place place;
    enum site_kind kind;
    int64_t count, misses, failures;
    double times[TIME_KINDS]; /* in ticks; TIME_CACHE and the kinds after it */
    /* The site of the store, update or wake-up that has most often ended a spin or a futex wait
     * here, or UNSET. For a lock, that is the end of the section in which it is held. */
    int released_at;
    int release_votes;
};

enum region { REGION_GLOBAL, REGION_HEAP, REGION_THREAD_LOCAL, REGION_STACK, REGION_OTHER };

/* One line of an image's variables, or together all lines of another region that have one `place`.
 */
struct line_counts {
    enum region region;
    /* REGION_GLOBAL: the line's address. REGION_HEAP: the index of the call that allocated it.
     * REGION_THREAD_LOCAL: how far the line is below its thread's fs base. REGION_STACK: a call
     * that the function with the line in its frame has made, or 0. Otherwise 0. */
    uintptr_t place;
    uintptr_t hottest;  /* the address of the line with the most waiting; the next two are its */
    uint64_t touched;   /* a bit for each byte that was used */
    uint64_t partition; /* a bit for each byte whose users differ from those of the byte before */
    int64_t lines, transfers;
    int64_t false_transfers; /* for bytes that no other thread wrote or used */
    double wait;             /* in ticks: misses, spins and futex waits */
};

enum thread_state { THREAD_ENDED, THREAD_RUNNING, THREAD_SPINNING, THREAD_READY, THREAD_BLOCKED };

struct thread_place {
    int number; /* a workload's own; in a program, the order of creation from 0; or UNSET */
    enum thread_state state;
    struct place place;
};

enum ending {
    ENDING_NONE,
    ENDING_EXIT,     /* `code` is the status */
    ENDING_SIGNAL,   /* `code` is its number */
    ENDING_DEADLOCK, /* or an endless loop, or runaway memory */
    ENDING_REFUSAL,  /* the program needs what is not supported */
    ENDING_NO_START, /* `code` is the errno of loading the program */
    ENDING_WORKLOAD  /* a failed check, or a library that does not load */
};

struct process_end {
    enum ending kind;
    int code;
    /* Without a place, as in "crashed: it used a null pointer". Its kind is ERROR_INPUT where a
     * workload's fault has status 2, and ERROR_NONE after a program's own exit. */
    struct error error;
    struct thread_place culprit; /* its address is 0 if no instruction is to blame */
    int thread_count;            /* of those that had not ended */
    struct thread_place threads[MOST_LIVE_THREADS];
};

/* A stretch of one thread's time that went into waiting. */
struct wait_record {
    int thread, site;
    enum time_kind kind;
    ticks_t start, end;
};

enum request {
    REQUEST_RUN,   /* until the limit, or the end of the process */
    REQUEST_CLEAR, /* forget the counts of the times, the sites and the lines */
    /* Count the waits under way and list the lines. A workload's operations then return, and its
     * check runs. This is still answered after the process has ended. */
    REQUEST_FINISH
};

/* What has happened since REQUEST_CLEAR. */
struct run_counts {
    double times[TIME_KINDS];     /* of all threads, in ticks; joining a thread is left out */
    double waiting_for_preempted; /* the part of them spent on a thread that had lost its CPU */
    int64_t instructions, accesses;
    int64_t context_switches;
};

struct channel {
    sem_t executor_turn, lfsim_turn;
    enum request request;
    struct limit limit;
    /* lfsim may touch these two at any time. The first ends a REQUEST_RUN early. */
    volatile sig_atomic_t wants_pause;
    _Atomic ticks_t progress; /* the simulated time */

    bool is_done;       /* if not, the executor only wants the records taken away */
    struct state state; /* without threads, lines or copies; a counted call is a success */
    struct run_counts counts;
    int threads_started;
    unsigned used_costs; /* a bit for each enum code_cost that the run has charged */
    int most_failures; /* that the workload has passed to lfsim_backoff; 0 if it never called it */
    bool found_function;   /* the one that the plan counts */
    char folder[PATH_MAX]; /* a temporary one that lfsim must remove, or "" */
    struct process_end end;
    int span_count, move_count, wait_count, image_count, call_count, site_count, line_count;
    struct span spans[RECORD_BATCH];
    struct move moves[RECORD_BATCH];
    struct wait_record waits[RECORD_BATCH];
    struct image images[MOST_IMAGES]; /* a later one hides an earlier one at the same address */
    struct line_counts lines[MOST_REPORTED_LINES]; /* the most waiting first */
    struct call calls[MOST_CALLS];
    struct site_counts sites[MOST_SITES];
};

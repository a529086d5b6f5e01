/* The part of a thread that the timing of its core keeps. */
#pragma once

#include "block.h"

#include "record/time_kind.h"
#include "sampling/stream.h"
#include "scenario/exact.h"

enum execution_unit {
    UNIT_ANY,
    UNIT_LOAD,
    UNIT_STORE,
    UNIT_VECTOR,
    UNIT_MULTIPLY,
    UNIT_DIVIDE,
    UNITS
};
enum { REMEMBERED_STORES = 8 };

/* An out-of-order core, as the times at which its values are ready. */
struct pipeline {
    ticks_t issue;   /* when the next instruction can enter */
    ticks_t retire;  /* when all that have entered are done */
    ticks_t barrier; /* no load starts before it */
    ticks_t branch;  /* when the latest branch was decided */
    ticks_t last_jump;
    ticks_t half_window_retire; /* `retire` as of half a window ago */
    int half_window_left;
    uint32_t history; /* a bit for each of the latest branches */
    ticks_t units[UNITS];
    ticks_t ready[VALUES];
    ticks_t stored[REMEMBERED_STORES];
    uint16_t stored_tags[REMEMBERED_STORES];
};

enum { DEEPEST_STACK = 96 };

struct call_stack {
    int depth, known; /* the first `known` have their nodes */
    struct stack_frame {
        uint32_t block; /* that made the call */
        int node;
    } frames[DEEPEST_STACK];
};

enum { WATCHED_LINES = 8, WATCHED_STORES = 12 };

/* What a thread has done since it last passed the same point. */
struct spin_watch {
    const struct code_exit *anchor;
    uintptr_t anchor_address;
    int passes, next_anchor, turns, next_comparison;
    int line_count; /* above WATCHED_LINES if this turn cannot be repeated unseen */
    bool has_state, uses_vectors, yields, notes_stores;
    bool was_parked;      /* just before this turn, so `period` is known */
    int site, yield_site; /* the first is that of the turn's first shared load, or UNSET */
    int64_t explicit_stores, pushes, disturbances; /* as the turn began */
    ticks_t turn_start, period;
    struct tracked_line *lines[WATCHED_LINES];
    uint64_t registers[16], state_hash;
    int store_count;
    struct noted_store {
        uintptr_t address;
        size_t size;
        uint8_t before[32];
    } stores[WATCHED_STORES];
};

enum { LINE_WALKS = 8 };

/* The shared line that one instruction last loaded from, for the prefetcher. */
struct line_walk {
    const struct code_exit *exit;
    uintptr_t line;
    int lines_ahead; /* to fetch if it goes on to the next line */
};

enum { MOST_MISSES = 32 };

/* The instruction that the thread is in the middle of. */
struct pending_access {
    uintptr_t read, write;
    size_t read_size, write_size;
    uint64_t remaining; /* of a repeated string instruction */
    ticks_t earliest;   /* when it could have asked for its line */
    ticks_t loaded;     /* when it has its value */
    ticks_t
        lead_in; /* the part of hit_cas that an atomic update has spent before needing its line */
    int site;
    bool crosses_lines; /* of an atomic update */
    int miss_count;
    struct tracked_line *misses[MOST_MISSES];
};

/* What time is charged to. */
struct time_cause {
    enum time_kind kind;       /* TIME_KINDS if it counts as nothing */
    int site;                  /* or UNSET */
    struct tracked_line *line; /* or NULL */
};

struct thread_timing {
    struct block *block; /* that it is in, or NULL */
    int next_operation;
    bool is_untimed;
    bool has_stored;                  /* to a shared line, since its last atomic update */
    bool skips_prediction;            /* the branch that ends the block depends on a CAS */
    int64_t stores, explicit_stores;  /* so far */
    ticks_t access_end;               /* when its latest shared access was over */
    ticks_t work_end;                 /* no shared load starts before it */
    ticks_t read_wait, write_wait;    /* sums, for whoever wants to reset them */
    ticks_t update_start, update_end; /* of its latest atomic that called out */
    struct stream stream;             /* for noise */
    struct code_exit *last_load;      /* of a shared line */
    uintptr_t last_loaded_line;
    struct pipeline pipeline;
    struct pending_access access;
    /* While it is parked or off its CPU: */
    struct time_cause absence;
    uintptr_t absence_address;
    ticks_t preempted_from, preempted_until; /* the last time */
    struct line_walk walks[LINE_WALKS];
    struct call_stack calls;
    struct spin_watch spin;
};

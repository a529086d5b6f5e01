/* The paper's own case in one tight loop: one retry loop with one CAS, constant critical work, no
 * delay after a failure, and nobody watching. Each shortcut is exact:
 *
 * - A CAS's outcome and its end are known when it is requested, and the end touches only its own
 *   thread. So it is handled with the request, and an attempt is one event.
 * - Ends come in the order of the requests. Stopping before the first one that is too late, or
 *   that would pause the run, therefore counts nothing early.
 * - With no delays an operation is its attempts end to end, so time in the loop and failures are
 *   added once for each operation. settle() corrects for the operations that are under way.
 * - The next arrival waits outside the tree, and each thread's next parallel work is drawn ahead
 *   from a copy of its stream. That changes no order, and no branch waits for either.
 *
 * Times here are entries without a thread number: shifted, and relative to the agenda's origin. */
#include "agenda.h"

struct sprinter {
    int64_t seen, failures;
    ticks_t operation_start; /* relative to the origin, and not shifted */
    entry_t next_pw;
    struct stream stream;
    ticks_t in_loop, read_wait;
    int64_t padding; /* to a power of two, which is quicker to index */
};

struct sprinter *sprinters_new(const struct engine *engine) {
    const struct loop_plan *plan = engine->plans;
    bool applies = !engine->state.copies && engine->scenario.loops.count == 1 && plan->cas == 1 &&
                   !plan->cw.random && engine->scenario.backoff.policy == POLICY_NONE &&
                   !engine->options.observer.see;
    return applies ? NEW(struct sprinter, engine->scenario.threads) : NULL;
}

/* From an attempt's read to its CAS request. */
static ticks_t lead_time(const struct engine *engine, bool first) {
    const struct loop_plan *plan = engine->plans;
    bool reads = first || engine->scenario.retry == RETRY_RELOAD;
    return (reads ? plan->rc : 0) + plan->cw.constant + plan->extra_cw;
}

ALWAYS_INLINE entry_t peek_pw(const struct loop_plan *plan, struct stream copy, int bits) {
    return (entry_t)(sampler_draw(&plan->pw, &copy) + plan->pause) << bits;
}

/* Adds (1) or takes back (-1) the part of an unfinished operation that belongs in the tally. */
static void settle(const struct engine *engine, int id, wide_t sign) {
    const struct thread *thread = &engine->state.threads[id];
    struct tally *tally = engine->options.tally;
    if (thread->event != EVENT_CAS)
        return;
    tally->in_loop += sign * (thread->span_start - thread->operation_start);
    tally->read_wait -= sign * thread->read_wait;
    tally->per_thread[id].failures += (int64_t)sign * thread->failures;
    if (thread->failures > 0)
        tally->cas_wait -= sign * (lead_time(engine, true) - lead_time(engine, false));
}

static void line_up(struct engine *engine) {
    for (int id = 0; id < engine->scenario.threads; id++) {
        const struct thread *thread = &engine->state.threads[id];
        settle(engine, id, -1);
        engine->sprinters[id] = (struct sprinter){
            .seen = thread->seen,
            .failures = thread->failures,
            .operation_start = thread->operation_start - engine->agenda->origin,
            .next_pw = peek_pw(engine->plans, thread->parallel_stream, engine->agenda->thread_bits),
            .stream = thread->parallel_stream,
        };
    }
}

static void write_back(struct engine *engine, entry_t entry, enum event event) {
    const struct agenda *agenda = engine->agenda;
    int id = agenda_thread(agenda, entry);
    struct thread *thread = &engine->state.threads[id];
    const struct sprinter *sprinter = &engine->sprinters[id];
    ticks_t time = agenda_time(agenda, entry);
    if (thread->event == EVENT_START && event == EVENT_READ && thread->time == time)
        return;
    engine->options.tally->in_loop += sprinter->in_loop;
    engine->options.tally->read_wait += sprinter->read_wait;
    thread->time = time;
    thread->event = (uint16_t)event;
    thread->seen = sprinter->seen;
    thread->failures = sprinter->failures;
    thread->parallel_stream = sprinter->stream;
    thread->read_wait = 0;
    if (event == EVENT_READ)
        return;
    bool first = thread->failures == 0;
    ticks_t read_begin = time - lead_time(engine, first);
    thread->operation_start = agenda->origin + sprinter->operation_start;
    thread->span_start = first ? thread->operation_start : read_begin;
    thread->read_wait = read_begin - thread->span_start;
    settle(engine, id, 1);
}

/* What stays the same during a race. */
struct course {
    entry_t cc, first_lead, retry_lead, horizon;
    int64_t last_version; /* a success beyond this one would pause the run, */
    size_t marker;        /* as would one of this thread, */
    size_t most_attempts; /* or one after so many attempts */
    bool in_order;        /* a retry's CAS always falls due after every other in the ring */
};

/* What changes. The ring's head starts at 0, and so counts the attempts. */
struct field {
    struct sprinter *sprinters;
    entry_t *ring, *tree;
    size_t head, tail;
    size_t winner;         /* the place in the ring of the next success; all before it are doomed */
    entry_t next, arrival; /* the earliest CAS request, and the earliest first read */
    entry_t line_free;
    int64_t version;
};

/* `bits` is a constant in each copy of these, which unrolls the tree and frees registers. */
#define ID_OF(entry) ((entry) & (((size_t)1 << bits) - 1))
#define RING_MASK (((size_t)2 << bits) - 1)

/* A new entry has seen every success, so it wins unless another such entry is ahead of it. */
ALWAYS_INLINE void enqueue(struct field *field, entry_t entry, const int bits) {
    size_t at = ring_insert(field->ring, RING_MASK, field->head, field->tail++, entry);
    field->winner = at < field->winner ? at : field->winner;
}

ALWAYS_INLINE void arrive(struct field *field, const struct course *course, const int bits) {
    size_t id = ID_OF(field->arrival);
    entry_t request = field->arrival - id, begin = entry_later(request, field->line_free);
    struct sprinter *sprinter = &field->sprinters[id];
    sprinter->seen = field->version;
    sprinter->operation_start = (ticks_t)(request >> bits);
    sprinter->read_wait += (ticks_t)((begin - request) >> bits);
    entry_t entry = begin + course->first_lead + id;
    enqueue(field, entry, bits);
    field->next = entry_earlier(field->next, entry);
    field->arrival = field->tree[1];
    tree_set(field->tree, bits, ID_OF(field->arrival), NO_ENTRY);
}

/* Fails attempts for as long as nothing else can happen. False if it reaches the horizon. */
ALWAYS_INLINE bool fail(struct field *field, const struct course *course, const bool in_order,
                        const int bits) {
    for (;;) {
        size_t id = ID_OF(field->next);
        entry_t end = entry_later(field->next - id, field->line_free) + course->cc;
        if (__builtin_expect(end > course->horizon, false))
            return false;
        field->line_free = end;
        field->sprinters[id].seen = field->version;
        field->sprinters[id].failures++;
        field->head++;
        if (in_order)
            field->ring[field->tail++ & RING_MASK] = end + course->retry_lead + id;
        else
            enqueue(field, end + course->retry_lead + id, bits);
        field->next = field->ring[field->head & RING_MASK];
        if (__builtin_expect(field->head == field->winner, false))
            return true;
        if (__builtin_expect(field->next > field->arrival, false))
            return true;
    }
}

ALWAYS_INLINE void succeed(struct engine *engine, struct field *field, entry_t end,
                           const int bits) {
    size_t id = ID_OF(field->next);
    struct sprinter *sprinter = &field->sprinters[id];
    field->next = field->ring[++field->head & RING_MASK];
    field->version++;
    field->winner = field->tail;
    field->line_free = end;
    entry_t comeback = end + sprinter->next_pw + id,
            displaced = entry_later(comeback, field->arrival);
    field->arrival = entry_earlier(comeback, field->arrival);
    tree_set(field->tree, bits, ID_OF(displaced), displaced);

    struct tally *tally = engine->options.tally;
    ticks_t latency = (ticks_t)(end >> bits) - sprinter->operation_start;
    int64_t failures = sprinter->failures;
    stream_next(&sprinter->stream);
    sprinter->next_pw = peek_pw(engine->plans, sprinter->stream, bits);
    sprinter->in_loop += latency;
    sprinter->failures = 0;
    tally->per_thread[id].successes++;
    tally->per_thread[id].failures += failures;
    engine->state.last_winner = (int)id;
    tally_operation(tally, latency, failures);
}

ALWAYS_INLINE void race(struct engine *engine, const struct course *course, const int bits) {
    struct agenda *agenda = engine->agenda;
    struct line *line = engine->state.lines;
    struct field field = {.sprinters = engine->sprinters,
                          .ring = agenda->storage,
                          .tree = agenda->storage + RING_MASK + 1,
                          .tail = agenda->tail,
                          .next = agenda->ring[0],
                          .arrival = agenda->tree[1],
                          .line_free = agenda_entry(agenda, larger(line->free, agenda->origin), 0),
                          .version = line->version};
    while (field.winner < field.tail &&
           field.sprinters[ID_OF(field.ring[field.winner])].seen != field.version)
        field.winner++;
    tree_set(field.tree, bits, ID_OF(field.arrival), NO_ENTRY);
    for (;;) {
        if (field.arrival < field.next) {
            if (field.arrival > course->horizon)
                break;
            arrive(&field, course, bits);
            continue;
        }
        if (field.head != field.winner) {
            bool going = course->in_order ? fail(&field, course, true, bits)
                                          : fail(&field, course, false, bits);
            field.ring[field.tail & RING_MASK] = NO_ENTRY;
            if (!going)
                break;
            continue;
        }
        size_t id = ID_OF(field.next);
        entry_t end = entry_later(field.next - id, field.line_free) + course->cc;
        if (end > course->horizon || field.version >= course->last_version ||
            id == course->marker || field.head >= course->most_attempts)
            break;
        succeed(engine, &field, end, bits);
    }
    tree_set(field.tree, bits, ID_OF(field.arrival), field.arrival);
    agenda->head = field.head;
    agenda->tail = field.tail;
    line->version = field.version;
    if (field.head > 0)
        line->free = agenda_time(agenda, field.line_free);
}

#define DEFINE_RACE(bits)                                                                          \
    static void race_##bits(struct engine *engine, struct course course) {                         \
        race(engine, &course, (bits));                                                             \
    }
#define NAME_RACE(bits) race_##bits,

EACH_WIDTH(DEFINE_RACE)
static void (*const RACES[])(struct engine *, struct course) = {EACH_WIDTH(NAME_RACE)};

static struct course course_of(const struct engine *engine, ticks_t horizon) {
    const struct state *state = &engine->state;
    int bits = engine->agenda->thread_bits;
    return (struct course){
        .cc = (entry_t)engine->plans->cc << bits,
        .first_lead = (entry_t)lead_time(engine, true) << bits,
        .retry_lead = (entry_t)lead_time(engine, false) << bits,
        .horizon = agenda_entry(engine->agenda, horizon, 0),
        .last_version = state->lines->version +
                        smaller(engine->limit.successes - state->totals.successes - 1, MAX_TIME),
        .in_order = engine->plans->cc > 0 && lead_time(engine, false) == lead_time(engine, true),
        .marker = (size_t)engine->limit.thread,
        .most_attempts = (size_t)larger(engine->limit.attempts - state->totals.attempts, 0),
    };
}

void sprint(struct engine *engine) {
    struct agenda *agenda = engine->agenda;
    struct state *state = &engine->state;
    struct tally *tally = engine->options.tally;
    ticks_t horizon = smaller(agenda_horizon(agenda), engine->limit.time);
    if (horizon < agenda->origin)
        return;
    int64_t first_version = state->lines->version;
    wide_t accounted = tally->in_loop - tally->read_wait;
    line_up(engine);
    RACES[agenda->thread_bits](engine, course_of(engine, horizon));
    for (size_t at = agenda->head; at != agenda->tail; at++)
        write_back(engine, agenda->ring[at & agenda->ring_mask], EVENT_CAS);
    const entry_t *leaves = agenda->tree + ((size_t)1 << agenda->thread_bits);
    for (int id = 0; id < engine->scenario.threads; id++)
        if (leaves[id] != NO_ENTRY)
            write_back(engine, leaves[id], EVENT_READ);

    int64_t attempts = (int64_t)agenda->head, successes = state->lines->version - first_version;
    state->totals.attempts += attempts;
    state->totals.successes += successes;
    state->totals.failures += attempts - successes;
    tally->loop_failures[0] += attempts - successes;
    /* What is left of the attempts' time, after their work and their reads' waits. */
    tally->cas_wait +=
        tally->in_loop - tally->read_wait - accounted -
        (wide_t)successes * (lead_time(engine, true) + engine->plans->cc) -
        (wide_t)(attempts - successes) * (lead_time(engine, false) + engine->plans->cc);
}

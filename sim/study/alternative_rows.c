/* Every row is executed as code, the loop too, so that all pay alike for their instructions and
 * run on the same coherent memory. */
#include "alternative_rows.h"

#include "scenario/machine.h"
#include "scenario/work.h"

#include <string.h>

static const struct alternative_kind
    AS_WRITTEN = {.label = "your loop", .phrase = "your loop"},
    PLAIN = {.label = "your loop, no back-off", .phrase = "dropping the back-off"},
    TUNED = {.label = "your loop, best back-off",
             .phrase = "a tuned back-off",
             .cost = "The back-off is tuned for this load, and may slow a lighter one."};

static const struct alternative_kind REPLACEMENTS[] = {
    {"spin-lock", "spin lock", "a spin lock", .is_lock = true},
    {"ticket-lock", "ticket lock", "a ticket lock", .is_lock = true},
    {"mcs-lock", "MCS lock", "an MCS lock", .is_lock = true},
    {"mutex", "mutex", "the system's mutex", .is_lock = true},
    {"fetch-add", "fetch-and-add", "fetch-and-add",
     "Fetch-and-add only suits an update that is an addition, and does no cw.",
     .condition = FOR_ADDITIONS},
    {"sharded-counter", "sharded counter", "a sharded counter",
     "Shards only suit additions too, and make reading dear: a read visits every shard, and none "
     "is simulated.",
     .condition = FOR_ADDITIONS},
    {"maximum", "read-mostly maximum", "a read-mostly maximum",
     "A maximum only suits operations that mostly read and find nothing to change.",
     .condition = FOR_MOSTLY_READS},
    {"elimination-stack", "elimination stack", "an elimination stack",
     "Elimination only helps while pushes and pops arrive together; its row has as many of each.",
     .is_stack = true},
};

static void drop(cJSON *object, const char *name) {
    cJSON_DeleteItemFromObjectCaseSensitive(object, name);
}

/* NULL unless the scenario's structure is itself one of the replacements. */
static const struct alternative_kind *replacement_in(const struct scenario *scenario) {
    for (int i = 0; i < COUNT_OF(REPLACEMENTS); i++)
        if (strcmp(STRUCTURE_NAMES[scenario->structure.kind], REPLACEMENTS[i].structure) == 0)
            return &REPLACEMENTS[i];
    return NULL;
}

static bool is_stack(const struct scenario *scenario) {
    return scenario->structure.kind == STRUCTURE_treiber ||
           scenario->structure.kind == STRUCTURE_elimination_stack;
}

static bool holds_elements(const struct scenario *scenario) {
    return is_stack(scenario) || scenario->structure.kind == STRUCTURE_ms_queue ||
           scenario->structure.kind == STRUCTURE_skiplist_pq;
}

static bool can_do_the_job(const struct alternative_kind *kind, const struct scenario *scenario) {
    return kind->is_lock || (kind->is_stack ? is_stack(scenario) : !holds_elements(scenario));
}

bool alternatives_apply(const struct scenario *scenario, struct error *error) {
    if (scenario->groups.count)
        return BAD_INPUT(error, "groups: alternatives are compared for threads that all do the "
                                "same; ask about one group, with --set groups=null and its "
                                "threads, pw and cw");
    if (scenario->structure.kind == STRUCTURE_synthetic && scenario->loops.count > 1)
        return BAD_INPUT(error, "loops: alternatives are compared for one loop; ask about the "
                                "busiest, with --set loops=null, its cw, and as pw all the time "
                                "between two of its turns");
    return scenario->machine.cc > 0 ||
           BAD_INPUT(error, "machine: has no latencies, and the alternatives differ in how they "
                            "move cache lines; give --machine a file from `hwbench calibrate` or a "
                            "name from `lfsim list`, or set machine.rc and machine.cc");
}

/* Moves the keys of a list's only loop to the top level, where a structure looks for them. */
static void unlist_loop(cJSON *root) {
    static const char *const KEYS[] = {"pw", "cw", "cas"};
    const cJSON *loop = cJSON_GetArrayItem(json_member(root, "loops"), 0);
    for (int i = 0; i < COUNT_OF(KEYS); i++)
        if (json_member(loop, KEYS[i]))
            json_put(root, KEYS[i], cJSON_Duplicate(json_member(loop, KEYS[i]), true));
    drop(root, "loops");
}

/* A stack or a queue runs its real code. Any other loop is the paper's, which does the user's cw,
 * unless the scenario asks for the code. */
static void choose_loop(struct alternatives *all, const struct scenario *scenario, cJSON *root) {
    struct structure structure = scenario->structure;
    bool has_cw = work_mean(&scenario->loops.items[0].cw) > 0;
    if (is_stack(scenario)) {
        if (structure.kind == STRUCTURE_elimination_stack) {
            json_put(root, "structure", cJSON_CreateObject());
            json_put(json_member(root, "structure"), "kind", cJSON_CreateString("treiber"));
            json_put(json_member(root, "structure"), "operation", cJSON_CreateString("push-pop"));
        }
        all->has_own_work = structure.pops > 1 || structure.stride == STRIDE_LARGE;
    } else if (scenario->structure.kind != STRUCTURE_ms_queue &&
               (scenario->detail == DETAIL_LOOPS || replacement_in(scenario))) {
        drop(root, "structure");
    } else {
        all->has_own_work =
            scenario->code.name || scenario->structure.kind == STRUCTURE_skiplist_pq;
    }
    all->drops_cw = has_cw && !all->has_own_work && json_member(root, "structure") &&
                    structure.kind != STRUCTURE_synthetic;
    if (all->drops_cw)
        drop(root, "cw");
    else
        all->lock_cw = scenario_units(scenario, work_mean(&scenario->loops.items[0].cw));
}

static struct document loop_document(struct alternatives *all, const struct document *document,
                                     const struct scenario *scenario) {
    struct document loop = document_copy(document);
    cJSON *root = loop.root, *machine = json_group(root, "machine");
    loop.fine_ticks = true;
    unlist_loop(root);
    choose_loop(all, scenario, root);
    json_put(root, "detail", cJSON_CreateString("code"));
    json_put(root, "threads", json_count(scenario->threads));
    drop(root, "stop");
    drop(root, "warmup");
    drop(root, "sweep");
    /* These starts fit only one number of threads, or only the paper's loop. */
    if (scenario->start.kind == START_LIST || scenario->start.kind == START_CYCLIC)
        drop(root, "start");
    /* A measured speed for some of the shipped structures would set them apart from the rest. */
    if (!scenario->code.name)
        drop(machine, "slowdowns");
    all->adds_noise = scenario->machine.coherence.noise == 0;
    if (all->adds_noise)
        json_put(machine, "noise", json_real(ADDED_NOISE));
    if (all->adds_noise && scenario->machine.coherence.hold_noise == 0)
        json_put(machine, "hold_noise", json_real(ADDED_NOISE));
    return loop;
}

static struct alternative *add_row(struct alternatives *all, const struct alternative_kind *kind,
                                   const struct document *document) {
    struct alternative *row = &all->rows[all->count++];
    *row = (struct alternative){kind, document_copy(document), .repeats = 1};
    return row;
}

/* The updates in one operation, and the parallel work that goes with them, in the unit. */
static bool read_operation(const struct document *document, int *updates, double *pw,
                           struct error *error) {
    struct scenario scenario;
    if (!document_read(document, &scenario, error))
        return false;
    *updates = scenario.loops.count;
    *pw = scenario_units(&scenario, work_mean(&scenario.loops.items[*updates - 1].pw));
    scenario_free(&scenario);
    return true;
}

/* Where the scenario's operation is two updates and the replacement's is one, two of the latter
 * stand for it, and share its parallel work. */
static bool add_replacement(struct alternatives *all, const struct alternative_kind *kind,
                            const struct document *plain, const cJSON *own_structure,
                            struct error *error) {
    struct alternative *row = add_row(all, kind, plain);
    cJSON *root = row->document.root;
    int updates;
    double pw;
    row->document.code = (struct user_code){0};
    drop(root, "cas");
    if (own_structure)
        json_put(root, "structure", cJSON_Duplicate(own_structure, true));
    else
        json_put(root, "structure", cJSON_CreateString(kind->structure));
    if (!read_operation(&row->document, &updates, &pw, error))
        return false;
    row->repeats = (double)all->updates / updates;
    return updates == all->updates || pw == 0 ||
           document_vary(&row->document, "pw", json_rounded(pw / row->repeats, 4), error);
}

static bool add_tuned(struct alternatives *all, const struct document *plain,
                      struct parallelism parallelism, struct error *error) {
    struct tuning tuning;
    if (!tune((struct tune_plan){plain, .grid = &(struct grid){.count = 0}}, parallelism, &tuning,
              error))
        return false;
    all->tuned_is_plain = tuning.best == tuning.baseline;
    if (!all->tuned_is_plain)
        json_put(add_row(all, &TUNED, plain)->document.root, "backoff",
                 setting_json(tuning.ranking[tuning.best].setting));
    return true;
}

static bool has_backoff(struct backoff backoff) {
    return backoff.stage_count > 0 || backoff.parallel > 0 || backoff.model || backoff.give_up > 0;
}

bool alternative_rows_add(struct alternatives *all, const struct document *document,
                          const struct scenario *scenario, struct parallelism parallelism,
                          struct error *error) {
    struct document loop = loop_document(all, document, scenario);
    double pw;
    add_row(all, &AS_WRITTEN, &loop)->is_as_written = true;
    drop(loop.root, "backoff");
    if (has_backoff(scenario->backoff))
        add_row(all, &PLAIN, &loop);
    bool ok = read_operation(&loop, &all->updates, &pw, error) &&
              add_tuned(all, &loop, parallelism, error);
    for (const struct alternative_kind *kind = REPLACEMENTS;
         ok && kind < REPLACEMENTS + COUNT_OF(REPLACEMENTS); kind++)
        if (can_do_the_job(kind, scenario))
            ok = add_replacement(
                all, kind, &loop,
                kind == replacement_in(scenario) ? json_member(document->root, "structure") : NULL,
                error);
    document_free(&loop);
    return ok;
}

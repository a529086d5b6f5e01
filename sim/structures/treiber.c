/* Treiber's stack. Any thread may push or pop at any time.
 *
 * Without hazard pointers no node is reused during a sample, and with them none is reused while
 * a thread may still compare against it, so ABA cannot happen. */
#include "hazard.h"

#include "harness/arena.h"
#include "hooks.h"
#include "structure.h"

#include <stdlib.h>

/* The large stride is odd, so it visits every node, and it crosses pages, so no prefetcher
 * follows. */
enum { LARGE_STRIDE = 1296121 };

enum layout { LAYOUT_PUSHED, LAYOUT_IN_ORDER, LAYOUT_SCATTERED, LAYOUT_COUNT };
_Static_assert((int)LAYOUT_COUNT <= MOST_LAYOUTS, "raise MOST_LAYOUTS");

struct node {
    alignas(64) uintptr_t next;
    uint64_t element;
};

struct top_line {
    alignas(LINE_PAIR) _Atomic uintptr_t word;
};

struct stack {
    alignas(LINE_PAIR) _Atomic uintptr_t *top; /* this sample's */
    struct structure options;
    struct structure_memory memory;
    struct top_line *tops;  /* one at each address, after the slots */
    struct node *prefilled; /* only for a stack that is never pushed */
    uint64_t first;         /* the top element as the sample began; those below count up from it */
    struct hazard_slots slots[];
};

/* One thread's nodes. Its retired list comes after them in memory. */
struct own {
    uint64_t next_fresh, last_popped;
    alignas(LINE_PAIR) struct node fresh[];
};

HOT struct node *node_at(uintptr_t address) {
    return pointer_of(address);
}

static int layout(struct structure options) {
    if (options.operation != OPERATION_POP)
        return LAYOUT_PUSHED;
    return options.stride == STRIDE_LARGE ? LAYOUT_SCATTERED : LAYOUT_IN_ORDER;
}

HOT size_t fresh_nodes(struct structure options, struct structure_memory memory) {
    return options.operation == OPERATION_POP ? 0 : 2 * memory.nodes_each;
}

static size_t own_bytes(struct structure options, struct structure_memory memory) {
    return sizeof(struct own) + fresh_nodes(options, memory) * sizeof(struct node) +
           sizeof(struct retired) + (size_t)retired_room(memory.threads) * sizeof(uintptr_t);
}

HOT struct retired *retired_of(const struct stack *stack, const struct worker *worker) {
    return (struct retired *)(((struct own *)worker->own)->fresh +
                              fresh_nodes(stack->options, stack->memory));
}

HOT bool push(struct loop_state *state, struct stack *stack) {
    struct worker *worker = state->worker;
    struct own *own = worker->own;
    _Atomic uintptr_t *word = stack->top;
    size_t capacity = fresh_nodes(stack->options, stack->memory);
    struct node *node =
        stack->options.hazard_pointers ? node_at(retired_take(retired_of(stack, worker))) : NULL;
    if (!node && worker->fresh_used++ == capacity)
        return false;
    node = node ? node : &own->fresh[own->next_fresh++ & (capacity - 1)];
    node->element = element_next(worker);
    hook_begin(state, 0);
    uintptr_t top = atomic_load_explicit(AFTER_WORK(state, word), memory_order_relaxed);
    for (;;) {
        hook_read_done(state);
        node->next = top;
        hook_before_cas(state);
        if (hook_cas(state, AFTER_WORK(state, word), &top, (uintptr_t)node))
            break;
        if (!hook_retry(state))
            return element_withdraw(worker, node->element);
        if (!worker->reuse)
            top = atomic_load_explicit(AFTER_WORK(state, word), memory_order_relaxed);
    }
    hook_succeeded(state);
    return true;
}

enum walk { WALK_DONE, WALK_EMPTY, WALK_STALE };

/* Sets `rest` to the node below those that this pop would take, which becomes the new top. */
HOT enum walk walk_down(struct stack *stack, int id, uintptr_t top, uintptr_t *rest) {
    *rest = top;
    for (int i = 0; i < stack->options.pops; i++) {
        if (stack->options.hazard_pointers &&
            !hazard_protect(&stack->slots[id].nodes[i], *rest, stack->top, top))
            return WALK_STALE;
        if (!*rest)
            return WALK_EMPTY;
        *rest = node_at(*rest)->next;
    }
    return WALK_DONE;
}

HOT void retire(struct stack *stack, const struct worker *worker, uintptr_t node) {
    struct retired *retired = retired_of(stack, worker);
    retired->nodes[retired->count++] = node;
    if (retired->count < retired_room(stack->memory.threads))
        return;
    retired_scan(retired, stack->slots, worker->threads, stack->options.pops);
    /* With no pushes to reuse them, the safe nodes are discarded, in place of free(). */
    while (worker->operation == OPERATION_POP && retired_take(retired))
        continue;
}

HOT bool pop(struct loop_state *state, struct stack *stack, int loop) {
    struct worker *worker = state->worker;
    struct own *own = worker->own;
    _Atomic uintptr_t *word = stack->top;
    hook_begin(state, loop);
    uintptr_t top = atomic_load_explicit(AFTER_WORK(state, word), memory_order_acquire), rest;
    for (;;) {
        hook_read_done(state);
        enum walk walk = walk_down(stack, worker->id, top, &rest);
        if (walk == WALK_EMPTY) {
            if (worker->operation == OPERATION_PUSH_POP)
                return hook_end_empty(state);
            if (stack->prefilled || !hook_found_empty(state))
                return false;
            top = atomic_load_explicit(AFTER_WORK(state, word), memory_order_acquire);
            continue;
        }
        hook_before_cas(state);
        if (walk == WALK_DONE && hook_cas(state, AFTER_WORK(state, word), &top, rest))
            break;
        if (!hook_retry(state))
            return false;
        if (!worker->reuse || walk == WALK_STALE)
            top = atomic_load_explicit(AFTER_WORK(state, word), memory_order_acquire);
    }
    hook_succeeded(state);
    for (int i = 0; i < stack->options.pops; i++) {
        const struct node *node = node_at(top);
        worker->out_of_order |=
            stack->prefilled && worker->taken.count > 0 && node->element <= own->last_popped;
        checksum_add(&worker->taken, own->last_popped = node->element);
        top = node->next;
        if (stack->options.hazard_pointers)
            retire(stack, worker, (uintptr_t)node);
    }
    return true;
}

HOT bool pass(struct loop_state *state) {
    struct stack *stack = state->worker->shared;
    enum stack_operation operation = state->worker->operation;
    return (operation == OPERATION_POP || push(state, stack)) &&
           (operation == OPERATION_PUSH || pop(state, stack, operation == OPERATION_PUSH_POP));
}

DEFINE_RUN(run, pass)

static void reset_own(struct worker *worker) {
    *retired_of(worker->shared, worker) = (struct retired){0};
}

static uint64_t spacing_of(const struct stack *stack) {
    return stack->options.stride == STRIDE_LARGE && stack->memory.scattered_spacing
               ? stack->memory.scattered_spacing
               : 1;
}

static uint64_t prefilled_count(const struct stack *stack) {
    return stack->memory.prefilled_bytes / sizeof(struct node) / spacing_of(stack);
}

static struct node *prefilled_node(const struct stack *stack, uint64_t element) {
    uint64_t stride = stack->options.stride == STRIDE_LARGE ? LARGE_STRIDE : 1;
    return &stack->prefilled[(element * stride & (prefilled_count(stack) - 1)) * spacing_of(stack)];
}

/* The first prefilled element that has not been popped. */
static uint64_t top_element(const struct stack *stack) {
    return *stack->top ? node_at(*stack->top)->element : prefilled_count(stack);
}

/* Scattered nodes must miss, however large the last-level cache is. */
static bool evicts_nodes(const struct stack *stack) {
    return layout(stack->options) == LAYOUT_SCATTERED && stack->memory.evict;
}

static void prefill(struct stack *stack) {
    uint64_t count = prefilled_count(stack);
    for (uint64_t i = 0; i < count; i++)
        *prefilled_node(stack, i) =
            (struct node){i + 1 < count ? (uintptr_t)prefilled_node(stack, i + 1) : 0, i};
    *stack->top = (uintptr_t)prefilled_node(stack, 0);
    if (evicts_nodes(stack))
        stack->memory.evict(stack->prefilled, stack->memory.prefilled_bytes);
}

static void destroy(void *shared) {
    struct stack *stack = shared;
    arena_free(stack->prefilled);

    arena_free(stack);
}

static void *create(struct structure options, struct structure_memory memory) {
    struct stack *stack = arena_new(sizeof *stack + (size_t)memory.threads * sizeof *stack->slots +
                                    (size_t)memory.addresses * sizeof *stack->tops);
    if (!stack)
        return NULL;
    bool only_pops = options.operation == OPERATION_POP;
    stack->options = options;
    stack->memory = memory;
    stack->tops = (struct top_line *)(stack->slots + memory.threads);
    stack->prefilled = only_pops ? arena_new(memory.prefilled_bytes) : NULL;
    if (only_pops && !stack->prefilled) {
        destroy(stack);
        return NULL;
    }
    stack->top = &stack->tops->word;
    if (only_pops)
        prefill(stack);
    return stack;
}

/* Evicts the nodes that the last sample can have read, and the neighbours that came with them. */
static void evict_visited(const struct stack *stack, uint64_t top) {
    for (uint64_t i = stack->first; i <= top + MAX_POPS; i++) {
        const char *node = (const char *)prefilled_node(stack, i);
        stack->memory.evict(node - (uintptr_t)node % LINE_PAIR, LINE_PAIR);
    }
}

/* Pops go on where the last sample ended, until half of the nodes are gone. */
static void refill(void *shared, struct structure options, int address) {
    struct stack *stack = shared;
    uint64_t top = stack->prefilled ? top_element(stack) : 0;
    if (evicts_nodes(stack))
        evict_visited(stack, top);
    stack->options = options;
    stack->first = top < prefilled_count(stack) / 2 ? top : 0;
    stack->top = &stack->tops[address].word;
    *stack->top = stack->prefilled ? (uintptr_t)prefilled_node(stack, stack->first) : 0;
}

static bool check(void *shared, struct sample_totals totals) {
    const struct stack *stack = shared;
    struct checksum left = {0}, removed = {0};
    if (stack->prefilled) {
        for (uint64_t i = stack->first, top = top_element(stack); i < top; i++)
            checksum_add(&removed, i);
        return checksums_balance(removed, totals.taken, left);
    }
    uint64_t *above = NEW(uint64_t, stack->memory.threads);
    bool in_order = true;
    for (const struct node *node = node_at(*stack->top); node && in_order;
         node = node_at(node->next)) {
        uint64_t *newer = &above[(node->element >> SERIAL_BITS) % (uint64_t)stack->memory.threads];
        in_order = *newer == 0 || node->element < *newer;
        checksum_add(&left, *newer = node->element);
    }
    free(above);
    return in_order && checksums_balance(totals.put, totals.taken, left);
}

const struct structure_code CODE_treiber = {
    create, destroy, own_bytes, refill, run, check, .layout = layout, .reset_own = reset_own};

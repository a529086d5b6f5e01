/* Treiber's stack with an elimination array, after Hendler, Shavit and Yerushalmi. A pass pushes,
 * does the parallel work, and pops. Any thread may push or pop at any time, and each attempt holds
 * cw between its read of the top and its CAS.
 *
 * After a failure and its back-off, a push offers its node in a slot for a while, and a pop looks
 * into one. A pop that takes an offer completes both without touching the top. The top is read
 * again after that, whatever `retry` says.
 *
 * No node is reused during a sample, so ABA cannot happen on the top. A node can return to a slot,
 * but only as a new offer of the same push, which a pop may take just as well. */
#include "harness/arena.h"
#include "hooks.h"
#include "structure.h"

/* An attempt on the top takes longer with more threads, so an offer stays longer too. */
enum { THREADS_PER_SLOT = 8, LOOKS_PER_THREAD = 2 };

struct node {
    alignas(LINE_BYTES) uintptr_t next;
    uint64_t element;
};

struct link_line {
    alignas(LINE_PAIR) _Atomic uintptr_t link;
};

struct stack {
    alignas(LINE_PAIR) struct link_line *top; /* this sample's; its slots come after it */
    struct structure_memory memory;
    struct link_line all[];
};

/* One thread's nodes. */
struct own {
    uint64_t next_fresh;
    alignas(LINE_PAIR) struct node fresh[];
};

HOT int slot_count(int threads) {
    return (threads + THREADS_PER_SLOT - 1) / THREADS_PER_SLOT;
}

HOT size_t fresh_nodes(struct structure_memory memory) {
    return 2 * memory.nodes_each;
}

HOT _Atomic uintptr_t *random_slot(const struct loop_state *state, const struct stack *stack) {
    const struct worker *worker = state->worker;
    uint64_t random = random_bits(worker, (uint64_t)state->failures) >> 32;
    return &stack->top[1 + (random * (uint64_t)slot_count(worker->threads) >> 32)].link;
}

/* Returns whether a pop took the node. */
HOT bool offer(struct loop_state *state, _Atomic uintptr_t *slot, uintptr_t node) {
    uintptr_t seen = atomic_load_explicit(AFTER_WORK(state, slot), memory_order_relaxed);
    if (seen || !hook_cas(state, slot, &seen, node))
        return false;
    for (int looks = LOOKS_PER_THREAD * state->worker->threads; looks > 0; looks--) {
        hook_spin(state);
        if (atomic_load_explicit(slot, memory_order_relaxed) != node)
            return true;
    }
    return !hook_cas(state, slot, &node, 0);
}

/* Returns the node that a push offered, or 0. */
HOT uintptr_t take_offer(struct loop_state *state, _Atomic uintptr_t *slot) {
    uintptr_t node = atomic_load_explicit(AFTER_WORK(state, slot), memory_order_relaxed);
    return node && hook_cas(state, slot, &node, 0) ? node : 0;
}

HOT bool push(struct loop_state *state, const struct stack *stack) {
    struct worker *worker = state->worker;
    struct own *own = worker->own;
    _Atomic uintptr_t *word = &stack->top->link;
    if (worker->fresh_used++ == fresh_nodes(stack->memory))
        return false;
    struct node *node = &own->fresh[own->next_fresh++ & (fresh_nodes(stack->memory) - 1)];
    node->element = element_next(worker);
    hook_begin(state, 0);
    do {
        uintptr_t top = atomic_load_explicit(AFTER_WORK(state, word), memory_order_relaxed);
        node->next = top;
        wait_for_value(state, top);
        hook_critical_work(state);
        if (hook_cas(state, AFTER_WORK(state, word), &top, (uintptr_t)node))
            break;
        if (!hook_retry(state))
            return element_withdraw(worker, node->element);
    } while (!offer(state, random_slot(state, stack), (uintptr_t)node));
    hook_succeeded(state);
    return true;
}

/* Every thread pushes before it pops, so the stack is never empty here. */
HOT bool pop(struct loop_state *state, const struct stack *stack) {
    _Atomic uintptr_t *word = &stack->top->link;
    uintptr_t taken;
    hook_begin(state, 1);
    do {
        taken = atomic_load_explicit(AFTER_WORK(state, word), memory_order_acquire);
        if (!taken)
            return false;
        uintptr_t rest = ((const struct node *)pointer_of(taken))->next;
        wait_for_value(state, rest);
        hook_critical_work(state);
        if (hook_cas(state, AFTER_WORK(state, word), &taken, rest))
            break;
        if (!hook_retry(state))
            return false;
    } while (!(taken = take_offer(state, random_slot(state, stack))));
    hook_succeeded(state);
    checksum_add(&state->worker->taken, ((const struct node *)pointer_of(taken))->element);
    return true;
}

HOT bool pass(struct loop_state *state) {
    const struct stack *stack = state->worker->shared;
    return push(state, stack) && pop(state, stack);
}

DEFINE_RUN(run, pass)

static void *create(struct structure options, struct structure_memory memory) {
    (void)options;
    struct stack *stack =
        arena_new(sizeof *stack +
                  (size_t)(memory.addresses + slot_count(memory.threads)) * sizeof *stack->all);
    if (stack)
        stack->memory = memory;
    return stack;
}

static size_t own_bytes(struct structure options, struct structure_memory memory) {
    (void)options;
    return sizeof(struct own) + fresh_nodes(memory) * sizeof(struct node);
}

static void refill(void *shared, struct structure options, int address) {
    (void)options;
    struct stack *stack = shared;
    stack->top = stack->all + address;
    for (int i = 0; i <= slot_count(stack->memory.threads); i++)
        stack->top[i].link = 0;
}

static bool check(void *shared, struct sample_totals totals) {
    const struct stack *stack = shared;
    struct checksum left = {0};
    for (const struct node *node = pointer_of(stack->top->link);
         node && left.count <= totals.put.count; node = pointer_of(node->next))
        checksum_add(&left, node->element);
    return checksums_balance(totals.put, totals.taken, left);
}

const struct structure_code CODE_elimination_stack = {create, arena_free, own_bytes,       refill,
                                                      run,    check,      .takes_cw = true};

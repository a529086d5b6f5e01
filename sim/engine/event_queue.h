/* The fast scheduler's queue of pending events.
 *
 * An event is one word, with its time in the high bits and its thread number in the low bits, so
 * one comparison applies the tie-break. It waits in one of two places, and the next event is the
 * earlier of their heads. Which place it is in therefore affects speed only.
 *
 * - The ring is a sorted list for events inside a retry loop. With constant critical work they
 *   are made in the order that they fall due, so adding one is an append.
 * - The tree is a tournament with a leaf per thread, for the ends of parallel sections. Updating
 *   it takes no branch that depends on the data. */
#pragma once

#include "internals.h"

typedef uint64_t entry_t;

#define NO_ENTRY UINT64_MAX

/* An event that belongs further than this from the ring's tail is cheaper to put in the tree. */
enum { RING_REACH = 32 };

struct event_queue {
    ticks_t origin;      /* entries hold times relative to this */
    double longest_step; /* from any thread's event to its next, or from 0 to its first */
    int thread_bits;
    size_t head, tail, ring_mask;
    entry_t *ring;       /* NO_ENTRY at the tail */
    entry_t *tree;       /* the root is at 1, and the leaves start at 2^thread_bits */
    size_t *free_leaves; /* room for a stack of all the leaves, from index 1 */
    entry_t storage[];   /* the ring, and then the tree */
};

ALWAYS_INLINE entry_t entry_earlier(entry_t a, entry_t b) {
    return a < b ? a : b;
}

ALWAYS_INLINE entry_t entry_later(entry_t a, entry_t b) {
    return a < b ? b : a;
}

ALWAYS_INLINE entry_t event_queue_entry(const struct event_queue *queue, ticks_t time, int id) {
    return (entry_t)(time - queue->origin) << queue->thread_bits | (entry_t)id;
}

ALWAYS_INLINE int event_queue_thread(const struct event_queue *queue, entry_t entry) {
    return (int)(entry & ((UINT64_C(1) << queue->thread_bits) - 1));
}

ALWAYS_INLINE ticks_t event_queue_time(const struct event_queue *queue, entry_t entry) {
    return (ticks_t)(entry >> queue->thread_bits) + queue->origin;
}

#define TREE_LEVEL(depth)                                                                          \
    case depth:                                                                                    \
        tree[node] = entry;                                                                        \
        node ^= 1;                                                                                 \
        entry = entry_earlier(tree[node], entry);                                                  \
        node >>= 1;                                                                                \
        __attribute__((fallthrough));

/* Sets the leaf at `node`, and returns the tree's earliest entry. One jump enters the unrolled
 * levels. */
ALWAYS_INLINE entry_t tree_set(entry_t *tree, int depth, size_t node, entry_t entry) {
    switch (depth) {
        // clang-format off
        // NOLINTNEXTLINE(bugprone-branch-clone): each level falls through to the next
        TREE_LEVEL(16) TREE_LEVEL(15) TREE_LEVEL(14) TREE_LEVEL(13)
        TREE_LEVEL(12) TREE_LEVEL(11) TREE_LEVEL(10) TREE_LEVEL(9)
        TREE_LEVEL(8) TREE_LEVEL(7) TREE_LEVEL(6) TREE_LEVEL(5)
        TREE_LEVEL(4) TREE_LEVEL(3) TREE_LEVEL(2) TREE_LEVEL(1)
        case 0: return tree[1] = entry;
        default: __builtin_unreachable();
    }
    // clang-format on
}

/* Works out the inner nodes from the leaves. */
ALWAYS_INLINE void tree_build(entry_t *tree, size_t leaves) {
    for (size_t node = leaves - 1; node > 0; node--)
        tree[node] = entry_earlier(tree[2 * node], tree[2 * node + 1]);
}

ALWAYS_INLINE void event_queue_set_leaf(struct event_queue *queue, int id, entry_t entry) {
    size_t leaf = ((size_t)1 << queue->thread_bits) + (size_t)id;
    tree_set(queue->tree, queue->thread_bits, leaf, entry);
}

ALWAYS_INLINE entry_t ring_first(const struct event_queue *queue) {
    return queue->ring[queue->head & queue->ring_mask];
}

/* Returns where the entry went. The caller advances the tail. */
ALWAYS_INLINE size_t ring_insert(entry_t *ring, size_t mask, size_t head, size_t tail,
                                 entry_t entry) {
    size_t at = tail;
    for (; ring[(at - 1) & mask] > entry && at != head; at--)
        ring[at & mask] = ring[(at - 1) & mask];
    ring[at & mask] = entry;
    ring[(tail + 1) & mask] = NO_ENTRY;
    return at;
}

ALWAYS_INLINE void ring_add(struct event_queue *queue, entry_t entry) {
    size_t mask = queue->ring_mask, head = queue->head, tail = queue->tail;
    if (tail - head > RING_REACH && queue->ring[(tail - RING_REACH) & mask] > entry)
        event_queue_set_leaf(queue, event_queue_thread(queue, entry), entry);
    else
        ring_insert(queue->ring, mask, head, queue->tail++, entry);
}

/* Every value of `thread_bits`. A loop compiled once for each has its tree updates unrolled. */
#define EACH_WIDTH(X)                                                                              \
    X(0) X(1) X(2) X(3) X(4) X(5) X(6) X(7) X(8) X(9) X(10) X(11) X(12) X(13) X(14) X(15) X(16)

/* Refills the queue from the threads, with the earliest pending event as its origin. */
void event_queue_fill(struct event_queue *queue, const struct engine *engine);

/* Puts each entry of the tree in its own thread's leaf. The threads must be up to date. */
void event_queue_return_leaves(struct event_queue *queue, const struct engine *engine);

/* How late an event may be run before the queue needs a new origin. */
ticks_t event_queue_horizon(const struct event_queue *queue);

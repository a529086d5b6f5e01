/* Concurrency Kit's ring for many producers and consumers: enqueue, parallel work, dequeue. */
#define CK_USE_CC_BUILTINS 1
#include <ck_ring.h>
#include <lfsim/workload.h>

enum { SLOTS = 4096 };
static _Alignas(128) ck_ring_t ring;
static _Alignas(128) ck_ring_buffer_t slots[SLOTS];

void lfsim_setup(int threads) {
    (void)threads;
    ck_ring_init(&ring, SLOTS);
}

void lfsim_operation(int thread) {
    void *element = &slots[thread];
    ck_ring_enqueue_mpmc(&ring, slots, element);
    lfsim_parallel_work();
    ck_ring_dequeue_mpmc(&ring, slots, &element);
}

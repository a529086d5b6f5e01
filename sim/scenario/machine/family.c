/* The sources of the figures:
 *
 * - width, window and the counts of units: Jiajie Chen's table of microarchitectures
 *   (github.com/jiegec/cpu), and LLVM's scheduling models.
 * - store_buffer: Travis Downs, "Performance Speed Limits", and AMD's optimization guides as LLVM
 *   quotes them. Skylake's is the commonly reported 56.
 * - load and store_forward: the InstLatx64 tables (github.com/InstLatx64), else LLVM for a load.
 *   A forwarded store is the latency of an ADD to memory, less one cycle.
 * - multiply, divide, the floating-point latencies and mispredict: LLVM's scheduling models.
 * - atomic and pause: uops.info, at second hand, and InstLatx64 where it has the core. Ice Lake's
 *   are a Xeon's, and Sapphire Rapids' are Emerald Rapids'. Neoverse N1's atomic is a Graviton2's
 *   in Downs' concurrency-hierarchy-bench, whose issue 3 gives 30 to 40 cycles for an ISB.
 * - fence: on Skylake, three locked instructions, as timed in pull request 156 of
 *   github.com/taiki-e/portable-atomic.
 * - Zen 5's store_forward (it renames memory), float_add, fence and forwards_on_miss: our own
 *   timings of an EPYC. Two of its cores that increment one word are together slower than one.
 * - forwards_on_miss elsewhere is assumed, and Downs' racy counter on a Graviton2 bears it out.
 *
 * LIKE marks a figure with no source of its own, which is that of the nearest family with one. */
#include "family.h"

#include "scenario/scenario.h"

#include <stddef.h>

#define LIKE(figure) (figure)

/* clang-format off */
#define EACH_FAMILY(ROW) \
    /*  name               Arm    on miss      width window buffer    loads stores vector load     forward    multiply divide    f. add f. mul.  f. div.   mispred.  atomic    fence     pause */ \
    ROW("unknown",         false, true,        6,    512,   LIKE(72), 3,    2,     3,     5,       LIKE(6.5), 3,       18,       3,     4,       14,       14,       18,       LIKE(55), 34) \
    ROW("sandy-bridge",    false, true,        4,    168,   36,       2,    1,     3,     5,       LIKE(5),   3,       LIKE(98), 3,     5,       22,       16,       LIKE(19), LIKE(55), 10) \
    ROW("haswell",         false, true,        4,    192,   42,       2,    1,     3,     4,       5,         3,       98,       3,     5,       20,       16,       19,       LIKE(55), 9) \
    ROW("broadwell",       false, true,        4,    192,   42,       2,    1,     3,     LIKE(4), LIKE(5),   3,       80,       3,     3,       14,       LIKE(16), LIKE(19), LIKE(55), 10) \
    ROW("skylake",         false, true,        4,    224,   56,       2,    1,     3,     4,       4.5,       3,       76,       4,     4,       14,       14,       18,       55,       140) \
    ROW("cascade-lake",    false, true,        4,    224,   56,       2,    1,     3,     LIKE(4), LIKE(4.5), 3,       76,       4,     4,       14,       14,       18,       LIKE(55), 40) \
    ROW("ice-lake",        false, true,        5,    352,   72,       2,    2,     3,     5,       6.5,       3,       LIKE(18), 4,     4,       14,       LIKE(14), 20,       LIKE(55), 34) \
    ROW("golden-cove",     false, true,        6,    512,   LIKE(72), 3,    2,     3,     5,       LIKE(6.5), 3,       18,       3,     4,       14,       LIKE(14), 18,       LIKE(55), 160) \
    ROW("sapphire-rapids", false, true,        6,    512,   LIKE(72), 3,    2,     3,     5,       LIKE(6.5), 3,       18,       3,     4,       14,       14,       18,       LIKE(55), 34) \
    ROW("zen2",            false, LIKE(false), 5,    224,   48,       2,    1,     4,     4,       LIKE(6.8), 4,       41,       3,     3,       13,       17,       15,       LIKE(52), 65) \
    ROW("zen3",            false, LIKE(false), 6,    256,   64,       3,    2,     4,     4,       6.8,       3,       17,       3,     3,       13,       13,       8,        LIKE(52), 65) \
    ROW("zen4",            false, LIKE(false), 6,    320,   64,       3,    2,     4,     LIKE(4), LIKE(6.8), 3,       18,       3,     3,       13,       13,       8,        LIKE(52), 65) \
    ROW("zen5",            false, false,       8,    448,   104,      4,    2,     4,     LIKE(4), 0,         LIKE(3), LIKE(18), 2,     LIKE(3), LIKE(13), LIKE(13), 15,       52,       65) \
    ROW("neoverse-n1",     true,  true,        4,    128,   LIKE(42), 2,    2,     2,     4,       LIKE(5),   4,       20,       2,     3,       15,       11,       13,       LIKE(55), 35) \
    ROW("neoverse-v1",     true,  true,        8,    256,   LIKE(64), 3,    2,     4,     4,       LIKE(5),   2,       20,       2,     3,       15,       11,       LIKE(13), LIKE(55), 35) \
    ROW("neoverse-v2",     true,  true,        6,    320,   LIKE(64), 3,    2,     4,     4,       LIKE(5),   2,       20,       2,     3,       15,       10,       LIKE(13), LIKE(55), 35)
/* clang-format on */

#define NAME_OF(name, ...) name,
const char *const FAMILY_NAMES[] = {EACH_FAMILY(NAME_OF) NULL};

#define CORE_OF(...) {__VA_ARGS__},
static const struct core_family CORES[] = {EACH_FAMILY(CORE_OF)};

const struct core_family *family_core(int family) {
    return &CORES[family];
}

const struct core_family *machine_core(const struct machine *machine) {
    return family_core(machine->family);
}

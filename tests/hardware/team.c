#include "support/support.h"

#include "hardware/team.h"

#include <sched.h>

SUITE(team);

static void move_away(void *context, int member) {
    (void)member;
    sched_setaffinity(0, sizeof(cpu_set_t), context);
}

Test(team, a_cpu_that_cannot_be_had_is_an_error) {
    struct error error = {0};
    cr_assert(!team_start((const int[]){sched_getcpu(), 16000}, 2, &error));
    cr_assert(error.kind == ERROR_RUNTIME && strstr(error.message, "CPU 16000"), "%s",
              error.message);
}

Test(team, a_thread_that_is_moved_is_an_error) {
    struct error error = {0};
    cpu_set_t others;
    int cpu = sched_getcpu();
    sched_getaffinity(0, sizeof others, &others);
    CPU_CLR(cpu, &others);
    if (CPU_COUNT(&others) == 0)
        cr_skip_test("needs two CPUs");
    struct team *team = team_start(&cpu, 1, &error);
    cr_assert(team && !team_run(team, move_away, &others, &error) &&
              strstr(error.message, "moved off"));
    team_stop(team);
}

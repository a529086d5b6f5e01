/* The probes on more members than a small machine has cores, so unpinned, and with no use for the
 * times themselves. */
#include "support/support.h"

#include "hardware/probes/latency_probe.h"

SUITE(latency_probe);

Test(latency_probe, any_members_can_take_the_roles) {
    struct error error = {0};
    struct prober prober;
    struct team *team = team_start(NULL, 5, &error);
    cr_assert(team && prober_start(team, (struct platform){.ticks_per_ns = 1}, &prober, &error));
    double ticks[ACCESS_COUNT] = {0}, handoff = 0;
    cr_assert(probe_accesses(&prober, (struct cpu_pair){4, 1, 2}, ticks, &error));
    for (int access = 0; access < ACCESS_COUNT; access++)
        cr_assert(ticks[access] > 0 || (access == READ_BEHIND_READ && ticks[access] == 0), "%s",
                  ACCESS_NAMES[access]);
    cr_assert(probe_accesses(&prober, (struct cpu_pair){3, UNSET, UNSET}, ticks, &error));
    cr_assert(ticks[CAS_OWN] > 0 && isnan(ticks[CAS_MODIFIED]) && isnan(ticks[READ_BEHIND_READ]));
    struct pair_group two = {{{4, 0, UNSET}, {1, 3, UNSET}}, .count = 2};
    cr_assert(probe_handoff(&prober, &two, &handoff, &error) && handoff > 0);
    prober_free(&prober);
    team_stop(team);
}

/* Calibration of simulated machines, whose latencies are known. They are made up for these tests.
 * That tests the method and its code, and cannot show that real cores behave as the simulator does.
 */
#include "simulated_machine.h"
#include "support/support.h"

#include "calibration/calibration.h"
#include "calibration/distances.h"
#include "measurement/measure.h"

SUITE(rehearsal);

enum { NEAR = 120, FAR = 330, CHIPLET = 60 };

static const struct simulated_machine ONE_SOCKET = {
    "pack:1 l3:1 core:28 pu:2",
    "{'cores_per_l3': 28, 'cpus_per_core': 2, 'latency': {'same_core': 20, 'same_l3': 120}}",
    .rc = NEAR};
static const struct simulated_machine TWO_SOCKETS = {
    "pack:2 [numa] l3:1 core:28 pu:2",
    "{'sockets': 2, 'cores_per_l3': 28, 'cpus_per_core': 2, "
    "'latency': {'same_core': 20, 'same_l3': 120, 'across_sockets': 330}}",
    .rc = NEAR};
static const struct simulated_machine EIGHT_CHIPLETS = {
    "pack:1 l3:8 core:8 pu:2",
    "{'l3s_per_node': 8, 'cores_per_l3': 8, 'cpus_per_core': 2, "
    "'latency': {'same_core': 20, 'same_l3': 60, 'same_node': 280}}",
    .rc = CHIPLET};

static const double LATENCY_TOLERANCE = 0.05, PREDICTION_TOLERANCE = 0.1;

/* The median error at 56 threads, on work that no probe has. */
static double prediction_error(const struct simulated_machine *truth, const cJSON *machine,
                               const struct placement *placement) {
    enum { THREADS = 56 };
    static const int PW[] = {0, 400, 3000, 12000}, CW[] = {0, 100, 500};
    double errors[COUNT_OF(PW) * COUNT_OF(CW)];
    int cpus[THREADS];
    for (int i = 0; i < THREADS; i++)
        cpus[i] = placement->positions[i].cpu;
    for (int i = 0; i < COUNT_OF(errors); i++) {
        int pw = PW[i / COUNT_OF(CW)], cw = CW[i % COUNT_OF(CW)];
        struct document document =
            document_from("{'threads': %d, 'pw': %d, 'cw': %d}", THREADS, pw, cw);
        json_put(document.root, "machine", cJSON_Duplicate(machine, true));
        struct scenario real = simulated_scenario(truth, cpus, THREADS, pw, cw),
                        predicted = scenario_of_json(document.root);
        errors[i] = fabs(simulated_throughput(&predicted) / simulated_throughput(&real) - 1);
        scenario_free(&predicted);
        scenario_free(&real);
        document_free(&document);
    }
    return statistics_median(errors, COUNT_OF(errors));
}

/* The file has the true shape and latencies, and no other class. */
static void check_topology(const cJSON *machine, const struct simulated_machine *truth) {
    struct document expected = document_from("%s", truth->topology);
    const cJSON *found = json_member(machine, "topology"), *item,
                *latencies = json_member(expected.root, "latency");
    cJSON_ArrayForEach(item, expected.root) {
        if (item != latencies)
            assert_near(number_at(found, item->string), item->valuedouble, 0);
    }
    found = json_member(found, "latency");
    cr_assert(cJSON_GetArraySize(found) == cJSON_GetArraySize(latencies));
    cJSON_ArrayForEach(item, latencies) {
        assert_near(number_at(found, item->string), item->valuedouble, LATENCY_TOLERANCE);
    }
    document_free(&expected);
}

static void rehearse(struct simulated_machine truth, struct placement_request request) {
    struct measure_settings settings = simulated_settings(&truth, request);
    struct calibration calibration;
    struct error error;
    cr_assert(calibration_run(&settings, (struct calibration_request){.unit = UNIT_CYCLES},
                              &calibration, &error),
              "%s", error.message);
    check_topology(calibration.machine, &truth);
    assert_near(number_at(calibration.machine, "rc"), truth.rc, LATENCY_TOLERANCE);
    cr_assert(fabs(number_at(calibration.machine, "read_overlap") - truth.read_overlap) < 0.15);
    if (request.smt)
        cr_assert(cJSON_IsTrue(json_member(calibration.machine, "siblings_share")) ==
                  truth.siblings_share);
    double missed = prediction_error(&truth, calibration.machine, &settings.placement);
    cr_log_info("%s: %.1f%% in the median", truth.synthetic, 100 * missed);
    cr_assert(missed < PREDICTION_TOLERANCE, "off by %.1f%% in the median", 100 * missed);
    calibration_free(&calibration);
    settings_free(&settings);
}

/* A fit takes many times as long under a sanitizer, where one machine covers the same code. */
static void skip_under_sanitizers(void) {
    const char *sanitizers = getenv("SANITIZE");
    if (sanitizers && *sanitizers)
        cr_skip_test("the two-socket rehearsal covers this code");
}

Test(rehearsal, one_socket_with_smt) {
    skip_under_sanitizers();
    rehearse(ONE_SOCKET, (struct placement_request){.smt = true});
}

Test(rehearsal, readers_that_overlap_and_siblings_that_share) {
    skip_under_sanitizers();
    struct simulated_machine truth = ONE_SOCKET;
    truth.read_overlap = 0.7;
    truth.siblings_share = true;
    rehearse(truth, (struct placement_request){.smt = true});
}

Test(rehearsal, two_sockets) {
    rehearse(TWO_SOCKETS, (struct placement_request){.across_sockets = true});
}

Test(rehearsal, eight_chiplets) {
    skip_under_sanitizers();
    rehearse(EIGHT_CHIPLETS, (struct placement_request){0});
}

/* The basis of the time that docs/hardware.md estimates. At 224 threads a calibration takes 116
 * samples of each of 53 loops, whose lengths add up to about 3 s, and then fits them. */
Test(rehearsal, the_largest_machine) {
    if (!getenv("LFSIM_LARGE_REHEARSAL"))
        cr_skip_test("set LFSIM_LARGE_REHEARSAL to calibrate 224 simulated threads");
    rehearse(
        (struct simulated_machine){
            "pack:2 [numa] l3:1 core:56 pu:2",
            "{'sockets': 2, 'cores_per_l3': 56, 'cpus_per_core': 2, "
            "'latency': {'same_core': 20, 'same_l3': 120, 'across_sockets': 330}}",
            .rc = NEAR},
        (struct placement_request){.across_sockets = true, .smt = true});
}

/* A calibration's measurements, without its fit. */
struct probed {
    struct simulated_machine truth;
    struct measure_settings settings;
    struct measured_sweeps sweeps;
    struct probes probes;
    cJSON *distances;
};

static struct probed *probe(struct simulated_machine truth, struct placement_request request,
                            int threads, bool pairs) {
    struct probed *it = NEW(struct probed, 1);
    struct error error;
    it->truth = truth;
    it->settings = simulated_settings(&it->truth, request);
    it->sweeps = (struct measured_sweeps){.settings = &it->settings, .measures_pairs = pairs};
    cr_assert(probes_add(&it->sweeps, threads, &it->probes, &error) &&
                  sweeps_measure(&it->sweeps, &error),
              "%s", error.message);
    it->distances = cJSON_CreateObject();
    distances_put(it->distances, &it->sweeps, UNIT_CYCLES);
    return it;
}

static void probed_free(struct probed *it) {
    cJSON_Delete(it->distances);
    sweeps_free(&it->sweeps);
    probes_free(&it->probes);
    settings_free(&it->settings);
    free(it);
}

/* With these CPUs the first one's partners are half near and half far, or nearly so. */
Test(rehearsal, every_pair_across_sockets_has_its_own_latency) {
    static const char *const LISTS[] = {"0,56,2,58,4,60,6,62", "0,56,2,58,4,60,6"};
    for (int list = 0; list < COUNT_OF(LISTS); list++) {
        struct probed *it =
            probe(TWO_SOCKETS, (struct placement_request){.cpus = LISTS[list]}, 8 - list, true);
        const cJSON *rows = json_member(it->distances, "pairs");
        cr_assert(cJSON_GetArraySize(rows) == 8 - list);
        for (int a = 0; a < 8 - list; a++)
            for (int b = 0; b < a; b++)
                assert_near(cJSON_GetArrayItem(cJSON_GetArrayItem(rows, a), b)->valuedouble,
                            a % 2 == b % 2 ? NEAR : FAR, LATENCY_TOLERANCE);
        assert_near(it->sweeps.measurement.accesses[READ_MODIFIED].median, NEAR, LATENCY_TOLERANCE);
        probed_free(it);
    }
}

/* The two-thread probes and rc must come from several pairs of distinct cores in one L3. */
static void check_reference(struct simulated_machine truth, struct placement_request request,
                            int threads, int cpus_per_l3) {
    struct probed *it = probe(truth, request, threads, false);
    int pairs = 0;
    for (int cpu = 0; cpu < MAX_CORES; cpu++) {
        int partner = it->truth.sampled_pairs[cpu] - 1;
        pairs += partner >= 0;
        cr_assert(partner < 0 ||
                      (cpu / 2 != partner / 2 && cpu / cpus_per_l3 == partner / cpus_per_l3),
                  "two threads ran on CPUs %d and %d", cpu, partner);
    }
    cr_assert(pairs == PAIRS_PER_GROUP);
    assert_near(it->sweeps.measurement.accesses[READ_MODIFIED].median, truth.rc, LATENCY_TOLERANCE);
    check_topology(it->distances, &truth);
    probed_free(it);
}

Test(rehearsal, the_two_thread_probes_and_rc_share_a_class) {
    check_reference(ONE_SOCKET, (struct placement_request){.smt = true}, 2, 56);
    check_reference(TWO_SOCKETS, (struct placement_request){.across_sockets = true}, 2, 56);
    check_reference(EIGHT_CHIPLETS, (struct placement_request){0}, 24, 16);
}

/* A CAS that misses: its hit, and the rest of cc stretched by the distance. */
static double cas_at(double latency) {
    return 16 + (1.2 * NEAR - 16) * latency / NEAR;
}

Test(rehearsal, the_handoff_crosses_sockets_whatever_the_number_of_threads) {
    for (int threads = 8; threads <= 11; threads++) {
        struct probed *it =
            probe(TWO_SOCKETS, (struct placement_request){.across_sockets = true}, threads, false);
        assert_near(it->sweeps.measurement.handoff.median, cas_at(FAR), LATENCY_TOLERANCE);
        cr_assert(it->sweeps.measurement.dropped == 0);
        probed_free(it);
    }
}

Test(rehearsal, an_idle_socket_is_described_and_changes_nothing) {
    struct probed *it = probe(TWO_SOCKETS, (struct placement_request){0}, 8, false);
    check_topology(it->distances, &TWO_SOCKETS);
    cr_assert_str_eq(json_member(it->distances, "placement")->valuestring, "cores");
    assert_near(it->sweeps.measurement.handoff.median, cas_at(NEAR), LATENCY_TOLERANCE);
    assert_near(sweeps_mean_access(&it->sweeps, 8, CAS_MODIFIED), cas_at(NEAR), LATENCY_TOLERANCE);
    probed_free(it);
}

Test(rehearsal, the_model_gets_the_latencies_of_the_cores_that_a_point_uses) {
    struct simulated_machine truth = TWO_SOCKETS;
    struct measure_settings settings =
        simulated_settings(&truth, (struct placement_request){.cpus = "0,2,56,58"});
    struct measured_sweeps sweeps = {.settings = &settings};
    struct sweep_table table;
    struct error error;
    cr_assert(sweeps_add_json(
                  &sweeps, &table, &error,
                  "{\"threads\": 1, \"pw\": 9, \"cw\": 9, \"sweep\": {\"threads\": [2, 4]}}") &&
                  sweeps_measure(&sweeps, &error),
              "%s", error.message);
    const double expected[] = {cas_at(NEAR), (2 * cas_at(NEAR) + 4 * cas_at(FAR)) / 6};
    for (int i = 0; i < COUNT_OF(expected); i++) {
        struct scenario scenario;
        cr_assert(measured_point_scenario(&sweeps, i, &scenario, &error), "%s", error.message);
        assert_near(scenario_units(&scenario, (double)scenario.machine.cc), expected[i],
                    LATENCY_TOLERANCE);
        scenario_free(&scenario);
    }
    sweeps_free(&sweeps);
    sweep_table_free(&table);
    settings_free(&settings);
}

Test(rehearsal, a_list_that_no_rule_gives_is_kept_as_cores) {
    struct probed *it =
        probe(TWO_SOCKETS, (struct placement_request){.cpus = "60,10,11,4"}, 4, false);
    struct text cores = {0};
    json_print(&cores, json_member(it->distances, "cores"), false);
    cr_assert_str_eq(text_view(&cores), "[4, 2, 3, 0]");
    text_free(&cores);
    probed_free(it);
}

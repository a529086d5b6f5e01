#include "commands.h"
#include "measure_options.h"

#include "cli/console.h"
#include "report/results.h"

#include <stdlib.h>

static void print_result(const struct placement *placement) {
    cJSON *result = json_with_format();
    json_put(result, "sockets", json_count(placement->sockets));
    json_put(result, "cores", json_count(placement->cores));
    json_put(result, "cpus", json_count(placement->cpus));
    cJSON_AddStringToObject(result, "allowed", placement->allowed.text);
    cJSON *threads = cJSON_AddArrayToObject(result, "threads");
    for (const struct cpu_position *position = placement->positions;
         position < placement->positions + placement->count; position++) {
        cJSON *item = cJSON_CreateObject();
        json_put(item, "cpu", json_count(position->cpu));
        json_put(item, "socket", json_count(position->socket));
        json_put(item, "core", json_count(position->core));
        cJSON_AddItemToArray(threads, item);
    }
    print_json(stdout, result);
}

static void print_text(const struct placement *placement) {
    print_line(stdout, "%s %d CPU%s (%s) in %d core%s on %d socket%s.",
               placement->is_this_machine ? "This process may use" : "That machine has",
               placement->cpus, plural(placement->cpus), placement->allowed.text, placement->cores,
               plural(placement->cores), placement->sockets, plural(placement->sockets));
    print_line(stdout, "This placement has room for %d thread%s:", placement->count,
               plural(placement->count));
    putchar('\n');
    print_line(stdout, "thread    CPU  socket   core");
    for (int id = 0; id < placement->count; id++)
        print_line(stdout, "%6d %6d %7d %6d", id, placement->positions[id].cpu,
                   placement->positions[id].socket, placement->positions[id].core);
}

static bool run(const struct arguments *arguments, struct error *error) {
    struct measure_settings settings;
    bool ok = settings_read(arguments, 1, &settings, error);
    if (ok)
        (argument_given(arguments, &OPTION_JSON) ? print_result : print_text)(&settings.placement);
    settings_free(&settings);
    return ok;
}

const struct command COMMAND_TOPOLOGY = {
    "topology",
    "",
    0,
    0,
    .summary = "Show which CPU each thread would get",
    .description = "By default each thread gets a physical core of its own on one socket, among "
                   "the CPUs that this process may use. The other commands take the same options.",
    .options = OPTIONS(PLACEMENT_OPTIONS, &OPTION_SYNTHETIC, &OPTION_JSON),
    .examples = EXAMPLES("hwbench topology",
                         "hwbench topology --across-sockets --synthetic \"pack:2 core:8 pu:2\""),
    .run = run,
};

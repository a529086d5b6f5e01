#include "machine_report.h"

#include "print.h"

#include <string.h>

void machine_describe(struct text *text, const cJSON *machine) {
    const cJSON *member;
    const char *separator = "";
    cJSON_ArrayForEach(member, machine) {
        if ((cJSON_IsNumber(member) || cJSON_IsBool(member)) &&
            strcmp(member->string, "format") != 0) {
            text_add(text, "%s%s ", separator, member->string);
            json_print(text, member, false);
            separator = ", ";
        }
    }
}

void machine_print_estimate(FILE *file, struct latency_matrix matrix, const cJSON *machine) {
    const cJSON *origin = json_member(machine, "origin");
    print_line(file, "An estimate for %d CPUs in %d cores, with a median hand-off of %s ns.",
               matrix.cores, json_member(origin, "physical_cores")->valueint,
               number_short(latency_matrix_median(matrix)).text);
    print_paragraph(file, json_member(origin, "note")->valuestring, 0, 0);
}

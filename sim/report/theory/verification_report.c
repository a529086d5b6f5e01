#include "verification_report.h"

#include "report/text/print.h"

#include <inttypes.h>

int verification_violated(const struct verification *verification) {
    int violated = 0;
    for (int i = 0; i < STATEMENT_COUNT; i++)
        violated += verification->checks[i].violations > 0;
    return violated;
}

cJSON *verification_report_json(const struct verification *verification) {
    cJSON *result = json_with_format();
    cJSON_AddBoolToObject(result, "as_printed", verification->wording == WORDING_PRINTED);
    json_put(result, "executions", json_count(verification->executions));
    cJSON *checks = cJSON_AddArrayToObject(result, "checks");
    for (int i = 0; i < STATEMENT_COUNT; i++) {
        const struct check *it = &verification->checks[i];
        if (it->cases == 0)
            continue;
        cJSON *entry = cJSON_CreateObject();
        cJSON_AddStringToObject(entry, "name", STATEMENTS[i].name);
        cJSON_AddStringToObject(entry, "printed_name", STATEMENTS[i].printed_name);
        cJSON_AddStringToObject(entry, "source", STATEMENTS[i].source);
        cJSON_AddStringToObject(entry, "claim", STATEMENTS[i].claim);
        json_put(entry, "cases", json_count(it->cases));
        json_put(entry, "violations", json_count(it->violations));
        if (it->example.threads)
            json_put(entry, "example",
                     test_case_json(&it->example,
                                    word_of("A violation of %s", STATEMENTS[i].name).text));
        cJSON_AddItemToArray(checks, entry);
    }
    return result;
}

void verification_report_print(FILE *file, const struct verification *verification,
                               const cJSON *result) {
    const cJSON *checks = json_member(result, "checks"), *entry;
    int applied = cJSON_GetArraySize(checks), violated = verification_violated(verification);
    bool printed = verification->wording == WORDING_PRINTED;
    if (applied)
        fprintf(file, "%-23s %-12s %-14s %6s %10s  %s\n", "statement", "in the paper", "label",
                "cases", "violations", "claim");
    for (int i = 0; i < STATEMENT_COUNT; i++)
        if (verification->checks[i].cases)
            fprintf(file, "%-23s %-12s %-14s %6" PRId64 " %10" PRId64 "  %s%s\n",
                    STATEMENTS[i].name, STATEMENTS[i].printed_name, STATEMENTS[i].source,
                    verification->checks[i].cases, verification->checks[i].violations,
                    STATEMENTS[i].claim,
                    printed && verification->checks[i].violations && STATEMENTS[i].errata
                        ? word_of(" (%s)", STATEMENTS[i].errata).text
                        : "");
    fprintf(file, "%s%d of %d statements hold%s, over %" PRId64 " simulated execution%s.\n",
            applied ? "\n" : "", applied - violated, applied, printed ? " as printed" : "",
            verification->executions, plural(verification->executions));
    if (applied < STATEMENT_COUNT)
        print_paragraph(
            file,
            word_of(
                "The other %d do not apply. Most need constant work, the ideal memory and r != 0.",
                STATEMENT_COUNT - applied)
                .text,
            0, 0);
    cJSON_ArrayForEach(entry, checks)
        if (json_member(entry, "file"))
            print_line(file, "Replay: lfsim verify %s%s", printed ? "--as-printed " : "",
                       json_member(entry, "file")->valuestring);
}

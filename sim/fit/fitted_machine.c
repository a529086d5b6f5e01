#include "fitted_machine.h"

#include "errors_json.h"
#include "fit_coverage.h"

enum unit fitted_machine_unit(const struct document *document, const struct dataset *dataset) {
    return *dataset->unit ? (enum unit)name_index(UNIT_NAMES, dataset->unit)
                          : document_unit(document);
}

cJSON *fitted_machine_json(const struct fit *fit, const struct document *document,
                           const struct dataset *dataset) {
    const cJSON *ghz = json_member(json_member(document->root, "machine"), "ghz");
    cJSON *machine = json_with_format();
    cJSON_AddStringToObject(
        machine, "name",
        word_of("Fitted to %s", excerpt(base_name(dataset->table.name)).text).text);
    latencies_put(machine, fit->latencies);
    cJSON_AddStringToObject(machine, "unit", UNIT_NAMES[document_unit(document)]);
    if (ghz)
        json_put(machine, "ghz", cJSON_Duplicate(ghz, true));
    cJSON *origin = json_group(machine, "origin"), *loose = cJSON_CreateArray();
    cJSON_AddStringToObject(origin, "kind", "fitted");
    json_put(origin, "most_threads", json_count(fit->most_threads));
    json_put(origin, "fitted", errors_json(fit->fitted));
    json_put(origin, "left_out", errors_json(fit->left_out));
    for (int parameter = 0; parameter < FIT_PARAMETERS; parameter++)
        if (fit->loose[parameter])
            cJSON_AddItemToArray(loose, cJSON_CreateString(FIT_PARAMETER_NAMES[parameter]));
    json_put(origin, "not_pinned_down", loose);
    fit_coverage_put(origin, dataset, document);
    fit_keep_code_keys(machine, document);
    return machine;
}

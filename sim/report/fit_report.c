#include "fit_report.h"

#include "comparison_report.h"
#include "machine_report.h"
#include "print.h"

void fit_report_warn(const struct fit *fit, const struct dataset *dataset, struct monitor monitor) {
    if (fit->fitted.count < dataset->rows)
        monitor_note(monitor,
                     "used %d of the %d rows: those with a positive throughput, and at most %d, "
                     "evenly spaced",
                     fit->fitted.count, dataset->rows, MOST_FITTED_ROWS);
    struct text names = {0};
    for (int parameter = 0; parameter < FIT_PARAMETERS; parameter++)
        if (fit->loose[parameter])
            text_add(&names, "%s%s", names.length ? ", " : "", FIT_PARAMETER_NAMES[parameter]);
    if (names.length)
        monitor_warn(monitor,
                     "the data does not pin down %s, so trust this machine only near the measured "
                     "points; add rows that vary threads, pw and cw",
                     text_view(&names));
    text_free(&names);
    if (fit->latencies.memory == MEMORY_COHERENT && fit->most_threads < 3)
        monitor_warn(monitor,
                     "no row has more than 2 threads, so crowding is unknown and taken as 0");
    if (fit->fitted.median > 0.15)
        monitor_warn(monitor,
                     "no machine explains these rows well; check that throughput is in successes "
                     "per unit of the scenario's time, and that pw and cw are right");
}

static void print_errors(FILE *file, const char *label, struct errors errors, const char *how) {
    if (errors.count)
        print_row(file, label, "%s in the median and %s at worst, on %d row%s%s",
                  percent_of(errors.median).text, percent_of(errors.worst).text, errors.count,
                  plural(errors.count), how);
}

void fit_report_print(FILE *file, const struct fit *fit, const cJSON *machine) {
    struct text values = {0};
    machine_describe(&values, machine);
    print_line(file, "Fitted the %s memory, in %s:", MEMORY_NAMES[fit->latencies.memory],
               cJSON_GetStringValue(json_member(machine, "unit")));
    fputc('\n', file);
    print_row(file, "machine", "%s", text_view(&values));
    print_errors(file, "error", fit->fitted, " that were fitted");
    print_errors(file, "  left out", fit->left_out, ", each from a fit that did not see it");
    text_free(&values);
}

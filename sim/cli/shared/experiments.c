#include "experiments.h"

#include "console.h"
#include "output.h"

#include <string.h>

const struct experiment EXPERIMENTS[] = {
    {"synthetic", FIGURE_AUTO},
    {"several-loops", FIGURE_LOOPS},
    {"treiber", FIGURE_AUTO},
    {"counter", FIGURE_AUTO},
    {"delete-min", FIGURE_AUTO},
    {"queue", FIGURE_AUTO},
    {"consecutive-failures", FIGURE_FAILURES},
    {"backoff-constant", FIGURE_AUTO},
    {"backoff-poisson", FIGURE_AUTO},
    {0},
};

static const char *const FORMATS[] = {"png", "svg", "pdf", NULL};
const struct option_spec OPTION_PICTURES = {"--format", "FORMAT", "The pictures' format",
                                            .choices = FORMATS};

bool experiments_check(const struct arguments *arguments, struct error *error) {
    const char *names[COUNT_OF(EXPERIMENTS)];
    for (int i = 0; i < COUNT_OF(EXPERIMENTS); i++)
        names[i] = EXPERIMENTS[i].name;
    for (int i = 0; i < arguments->operand_count; i++) {
        if (name_index(names, arguments->operands[i]) >= 0)
            continue;
        struct text cure = {0};
        text_add_suggestion(&cure, names, arguments->operands[i]);
        error_set(error, ERROR_INPUT, "%s: unknown experiment; %s",
                  excerpt(arguments->operands[i]).text, text_view(&cure));
        text_free(&cure);
        return false;
    }
    return true;
}

bool experiment_is_chosen(const struct experiment *experiment, const struct arguments *arguments) {
    bool chosen = arguments->operand_count == 0;
    for (int i = 0; i < arguments->operand_count; i++)
        chosen |= strcmp(arguments->operands[i], experiment->name) == 0;
    return chosen;
}

struct word experiment_source(const struct experiment *experiment) {
    return word_of("experiments/%s", experiment->name);
}

bool experiment_save(const struct experiment *experiment, const struct arguments *arguments,
                     const char *folder, const char *csv, struct error *error) {
    const char *format = FORMATS[argument_choice(arguments, &OPTION_PICTURES)];
    struct text table = {0}, first = {0}, second = {0};
    text_add(&table, "%s/%s.csv", folder, experiment->name);
    text_add(&first, "%s/%s.%s", folder, experiment->name, format);
    if (experiment->second)
        text_add(&second, "%s/%s-%s.%s", folder, experiment->name,
                 experiment->second == FIGURE_LOOPS ? "failures" : "shares", format);
    bool ok = output_text(text_view(&table), csv, error) &&
              figure_write(csv, (struct figure){.kind = FIGURE_CURVES}, text_view(&first), error) &&
              (!experiment->second || figure_write(csv, (struct figure){.kind = experiment->second},
                                                   text_view(&second), error));
    if (ok)
        console_line("%s %s%s%s", text_view(&table), text_view(&first), second.length ? " " : "",
                     text_view(&second));
    text_free(&table);
    text_free(&first);
    text_free(&second);
    return ok;
}

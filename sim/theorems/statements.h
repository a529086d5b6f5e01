/* The paper's statements, each as a test of one execution. docs/theory.md lists them. */
#pragma once

#include "execution.h"

enum finding { FINDING_SILENT, FINDING_HOLDS, FINDING_VIOLATED };

/* The paper with the corrections in docs/errata.md, or without them. */
enum wording { WORDING_CORRECTED, WORDING_PRINTED };

struct statement {
    const char *name;
    const char *source; /* in the paper */
    const char *claim;
    /* Silent if the execution does not meet the statement's premises. */
    enum finding (*check)(const struct execution *execution, enum wording wording);
};

enum { STATEMENT_COUNT = 25 };
extern const struct statement STATEMENTS[STATEMENT_COUNT];

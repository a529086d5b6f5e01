/* The paper's statements, each as a test of one execution. docs/theory.md lists them. */
#pragma once

#include "evidence.h"

enum ruling { RULING_SILENT, RULING_HOLDS, RULING_VIOLATED };

/* The paper with the corrections in docs/errata.md, or without them. */
enum wording { WORDING_CORRECTED, WORDING_PRINTED };

struct statement {
    const char *name;
    const char *source; /* in the paper */
    const char *claim;
    /* Silent if the execution does not meet the statement's premises. */
    enum ruling (*judge)(const struct evidence *evidence, enum wording wording);
};

enum { STATEMENT_COUNT = 25 };
extern const struct statement STATEMENTS[STATEMENT_COUNT];

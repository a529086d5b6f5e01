/* Writing a file so that a failure leaves the earlier one whole: beside it, then renamed. */
#pragma once

#include "error.h"

#include <stdio.h>
#include <sys/stat.h>

enum { ALL_PERMISSIONS = S_IRWXU | S_IRWXG | S_IRWXO };

struct output {
    FILE *file;
    const char *name;
    char *target, *partial; /* NULL where there is nothing to rename: a pipe, a device, stdout */
    bool borrowed;          /* the stream is the caller's, and stays open */
};

bool output_file_open(const char *path, struct output *output, struct error *error);
/* Fails if any write so far has. */
bool output_check(const struct output *output, struct error *error);
/* Puts the file in place if `ok`, and discards it otherwise. Returns whether all went well. */
bool output_file_close(struct output *output, bool ok, struct error *error);

/* Whether both name one place, which need not exist yet. */
bool output_is_same(const char *path, const char *other);
/* Makes the folder, if it is not there. */
bool output_folder(const char *path, struct error *error);

/* Writing a file so that a failure leaves the earlier one whole: beside it, then renamed. */
#pragma once

#include "base/error.h"
#include "plots/picture.h"
#include "report/figure.h"
#include "report/html.h"

#include <cjson/cJSON.h>

struct output {
    FILE *file;
    const char *name;
    char *target, *partial; /* NULL where there is nothing to rename: a pipe, a device, stdout */
};

/* NULL or "-" is standard output. */
bool output_open(const char *path, struct output *output, struct error *error);
/* Fails if any write so far has. */
bool output_check(const struct output *output, struct error *error);
/* Puts the file in place if `ok`, and discards it otherwise. Returns whether all went well. */
bool output_close(struct output *output, bool ok, struct error *error);

/* Fails now if writing there later would, so that no long run is wasted. */
bool output_probe(const char *path, struct error *error);
/* Whether it means standard output, as NULL does. */
bool output_is_standard(const char *path);
/* Whether both name one place, which need not exist yet. */
bool output_is_same(const char *path, const char *other);
/* Makes the folder, if it is not there. */
bool output_folder(const char *path, struct error *error);

bool output_text(const char *path, const char *text, struct error *error);
/* Takes the value over. */
bool output_json(const char *path, cJSON *value, struct error *error);
/* By the path's extension. */
bool output_picture_format(const char *path, enum picture_format *format, struct error *error);
bool output_picture(const char *path, struct picture picture, struct error *error);

/* Draws CSV text into a file. */
bool figure_write(const char *csv, struct figure figure, const char *path, struct error *error);

/* As output_open and output_close, with the start and the end of an HTML page. */
bool html_open(const char *path, const char *title, struct output *output, struct error *error);
struct html_page output_page(const struct output *output);
bool html_close(struct output *output, bool ok, struct error *error);

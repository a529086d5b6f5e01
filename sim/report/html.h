/* An HTML page of results, on a stream. */
#pragma once

#include "base/text.h"
#include "plots/page.h"

struct html_page {
    FILE *file;
    const char *name; /* for errors */
};

/* The title is a user's text, which is made safe here. */
void html_begin(struct html_page page, const char *title);
bool html_picture(struct html_page page, struct picture picture, const char *description,
                  struct error *error);
/* The first row is the head. */
void html_table(struct html_page page, const struct word *cells, int rows, int columns);
void html_end(struct html_page page);

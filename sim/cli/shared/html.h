/* An HTML page that is written beside its target. */
#pragma once

#include "output.h"

#include "base/text.h"
#include "plots/page.h"

/* The title is a user's text, which is made safe here. Finish with html_close. */
bool html_open(const char *path, const char *title, struct output *output, struct error *error);
bool html_picture(const struct output *output, struct picture picture, const char *description,
                  struct error *error);
/* The first row is the head. */
void html_table(const struct output *output, const struct word *cells, int rows, int columns);
bool html_close(struct output *output, bool ok, struct error *error);

#include "html.h"

#include "base/memory.h"

#include <stdlib.h>

bool html_open(const char *path, const char *title, struct output *output, struct error *error) {
    if (!output_open(path, output, error))
        return false;
    struct text clean = {0};
    text_add_printable(&clean, title, "");
    page_begin(output->file, text_view(&clean));
    text_free(&clean);
    return true;
}

bool html_picture(const struct output *output, struct picture picture, const char *description,
                  struct error *error) {
    const char *failure = page_picture(output->file, picture, description);
    return !failure || FAILED(error, "%s: cannot draw: %s", output->name, failure);
}

void html_table(const struct output *output, const struct word *cells, int rows, int columns) {
    const char **texts = NEW(const char *, rows *columns);
    for (int i = 0; i < rows * columns; i++)
        texts[i] = cells[i].text;
    page_table(output->file, texts, rows, columns);
    free(texts);
}

bool html_close(struct output *output, bool ok, struct error *error) {
    page_add(output->file, PAGE_FOOTNOTE, "Made by lfsim " LFSIM_VERSION ".");
    page_end(output->file);
    return output_close(output, ok, error);
}

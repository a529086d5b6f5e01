/* The headers of include/lfsim/, compiled in so that --code works wherever the program is. */
#pragma once

struct installed_header {
    const char *name; /* NULL ends the table */
    const char *text;
};

extern const struct installed_header INSTALLED_HEADERS[];

/* The one place where a file's bytes become text. */
#pragma once

#include "text.h"

/* What to call `path` in a message. */
const char *input_name(const char *path);

/* Reads and decodes a file, or standard input for "-". The error names the file. */
bool input_read(const char *path, size_t max_bytes, struct text *content, struct error *error);

/* The same without decoding. The content ends with a zero byte that its length leaves out. */
bool input_read_bytes(const char *path, size_t max_bytes, struct text *content,
                      struct error *error);

/* Turns UTF-8, UTF-16 or UTF-32, with or without a byte-order mark and with any line ending,
 * into UTF-8 with "\n", in place. Any other encoding is refused rather than guessed. */
bool input_decode(struct text *content, struct error *error);

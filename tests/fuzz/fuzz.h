/* What the fuzz targets share. They are linked so that no input can make them read a file. */
#pragma once

#include "base/text.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* As input_read would leave a file with these bytes. False if it would refuse it. */
bool fuzz_decode(const uint8_t *data, size_t size, struct text *content);

/* Text that goes into a picture or a table must be printable as it is. It may be NULL. */
void fuzz_expect_printable(const char *text);

/* A refusal must say something. */
void fuzz_expect_message(bool ok, const struct error *error);

#include "structure.h"

#define STRUCTURE_ROW(file, name) &CODE_##file,

const struct structure_code *structure_code_of(enum structure_kind kind) {
    static const struct structure_code *const CODES[] = {EACH_STRUCTURE(STRUCTURE_ROW)};
    return CODES[kind];
}

/* A structure in memory, with a worker for each of a team's members. */
#pragma once

#include "structure.h"
#include "team.h"

struct rig {
    struct structure options;
    const struct structure_code *code;
    void *shared;
    struct referee *referee;
    struct worker **workers;
    int count;
};

/* Each member maps its own worker. Free the rig even after a failure. */
bool rig_build(struct team *team, struct structure options, struct rig *rig, struct error *error);
void rig_free(struct rig *rig);

/* Readies the structure and the first `threads` workers for a sample. Their work is left as is. */
void rig_reset(const struct rig *rig, int threads, int loops);
/* Fails if the sample lost or duplicated an element, or took one out of order. */
bool rig_audit(const struct rig *rig, int threads, struct error *error);

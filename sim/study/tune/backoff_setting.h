/* A back-off as `tune` searches it, and the families that it searches. */
#pragma once

#include "scenario/backoff/backoff.h"
#include "scenario/json/json.h"

/* Lengths are in the scenario's unit. No back-off is all zeros. */
struct setting {
    enum policy policy; /* after a failure; never POLICY_MODEL */
    double step, max, jitter;
    double factor; /* of the exponential; 0 for the default */
    int after;     /* so many failures in a row pass before the first wait */
    struct {
        int after; /* 0 if there is no second stage */
        double step;
        enum wait_kind wait;
    } then;          /* a constant wait, with the same jitter */
    double parallel; /* a pause between operations */
    int64_t give_up; /* the scenario's own, which is not searched */
};

struct backoff_family {
    const char *name;
    enum policy policy;
    bool model; /* it pauses for as long as reaches the model's peak */
    bool pause; /* the length of its pause is searched */
    bool staged;
    enum wait_kind wait; /* of the second stage */
};

enum { FAMILY_NONE, FAMILY_CONSTANT, FAMILY_COUNT = 11 };

/* The simplest first. */
extern const struct backoff_family FAMILIES[FAMILY_COUNT];

/* As the value of a scenario's "backoff". */
cJSON *setting_json(struct setting setting);
bool setting_equal(struct setting a, struct setting b);
/* Whether `a` waits at least as long as `b`, in the mean, after any number of failures. */
bool setting_waits_as_long(struct setting a, struct setting b);

/* Searched lengths have two significant digits, so that what is printed is what was simulated. */
double length_rounded(double length);
/* To three digits, for a pause that must not come out shorter. */
double length_rounded_up(double length);

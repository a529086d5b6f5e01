#include "support/support.h"

SUITE(refusals);

#define LOOP "'threads':2,'pw':1,'cw':1"

Test(refusals, name_the_file_the_key_and_the_cure) {
    static const char *const CASES[][2] = {
        {"{" LOOP ",'machine':{'cas':1}}",
         "test.json: machine.cas: unknown key; did you mean \"cc\"?"},
        {"{" LOOP ",'Seed':1}", "Seed: unknown key; did you mean \"seed\"?"},
        {"{" LOOP ",'pw':2}", "pw: duplicate key"},
        {"{'threads':'2','pw':1,'cw':1}", "threads: expected a whole number from 1 to 65536"},
        {"{'threads':65537,'pw':1,'cw':1}", "threads: expected a whole number"},
        {"{'threads':2.5,'pw':1,'cw':1}", "threads: expected a whole number"},
        {"{'threads':2,'pw':-1,'cw':1}", "pw: expected a time of 0 or more"},
        {"{'threads':2,'pw':1e999,'cw':1}", "pw: 1e999 is too large"},
        {"{'threads':2,'pw':'1/0','cw':1}", "pw: "},
        {"{'threads':2,'pw':1,'cw':0}", "cw: an attempt would take no time"},
        {"{'threads':2,'pw':1,'cw':0,'retry':'reuse','machine':{'rc':1}}",
         "an attempt would take no time"},
        {"{'threads':2,'pw':1e15,'cw':0.001}", "overflow"},
        {"{'threads':2,'cw':1}", "pw: missing"},
        {"{'pw':1,'cw':1}", "threads: missing"},
        {"{" LOOP ",'start':[0]}", "start: lists 1 times for 2 threads"},
        {"{" LOOP ",'start':'spred'}", "did you mean \"spread\"?"},
        {"{" LOOP ",'loops':[{'pw':1,'cw':1}]}", "cannot stand beside \"loops\""},
        {"{'threads':2,'loops':[{'pw':1,'cw':{'dist':'normal','mean':1}}]}",
         "loops.0.cw.sd: missing"},
        {"{'threads':2,'pw':{'dist':'uniform','min':3,'max':2},'cw':1}",
         "pw.min: greater than max"},
        {"{" LOOP ",'backoff':{'policy':'linear'}}", "backoff.step: missing"},
        {"{" LOOP ",'warmup':10,'stop':{'time':5}}", "warmup: leaves nothing"},
        {"{'new':1,'format':2}", "format: version 2 is newer"},
        {"{" LOOP ",'machine':'no-such'}", "nor is it a shipped machine"},
        {"{\n  'threads': 2\n  'pw': 1}", "line 3, column 3"},
        {"{" LOOP "} x", "line 1"},
        {"[1]", "a scenario is an object"},
    };
    for (int i = 0; i < COUNT_OF(CASES); i++) {
        struct error error = refusal_of(CASES[i][0]);
        cr_expect(strstr(error.message, CASES[i][1]), "%s gave: %s", CASES[i][0], error.message);
    }
}

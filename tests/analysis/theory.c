#include "support/support.h"

#include "analysis/theory.h"

SUITE(theory);

/* Contended, and with random work, whose CASes fall anywhere in a retry as the lemma assumes. */
Test(theory, expansion_with_several_cases_follows_the_simulator) {
    double previous = 0;
    for (int cas = 1; cas <= 4; cas++) {
        struct scenario scenario =
            scenario_from("{'threads':8,'pw':{'dist':'exponential','mean':3000},'cw':1000,'cas':%d,"
                          "'machine':{'rc':100,'cc':30}}",
                          cas);
        struct outcome outcome = outcome_of(&scenario);
        struct prediction prediction = theory_prediction(&scenario);
        double simulated = outcome.summary.cas_expansion, predicted = prediction.low.expansion;
        assert_near(prediction.average, outcome.summary.throughput, 0.05);
        cr_assert(predicted > simulated / 2 && predicted < simulated * 2, "%d: %g for %g", cas,
                  predicted, simulated);
        /* Faster than the number of CASes, which is what a formula without the k^2 would miss. */
        cr_assert(simulated / cas > 1.2 * previous, "%d: %g", cas, simulated);
        previous = simulated / cas;
        outcome_free(&outcome);
        scenario_free(&scenario);
    }
}

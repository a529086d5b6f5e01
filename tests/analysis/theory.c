#include "support/support.h"

#include "analysis/theory.h"

SUITE(theory);

/* Contended, and with random work, whose CASes fall anywhere in a retry as the lemma assumes.
 * The model's curve has teeth that random work smooths away, so it is judged over a range of pw. */
Test(theory, expansion_with_several_cases_follows_the_simulator) {
    enum { POINTS = 9 };
    for (int cas = 2; cas <= 4; cas++) {
        double error = 0, simulated = 0, predicted = 0;
        for (int i = 0; i < POINTS; i++) {
            struct scenario scenario =
                scenario_from("{'threads':8,'pw':{'dist':'exponential','mean':%d},'cw':1000,'cas':%"
                              "d,'machine':{'rc':100,'cc':30}}",
                              1000 + 500 * i, cas);
            struct outcome outcome = outcome_of(&scenario);
            struct prediction prediction = theory_prediction(&scenario);
            error += fabs(prediction.average / outcome.summary.throughput - 1) / POINTS;
            simulated += outcome.summary.cas_expansion;
            predicted += prediction.low.expansion;
            outcome_free(&outcome);
            scenario_free(&scenario);
        }
        cr_assert(error < 0.03, "%d CASes: %g", cas, error);
        assert_near(predicted, simulated, 0.3);
    }
}

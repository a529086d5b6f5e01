#include "support/support.h"

#include "analysis/theory.h"

SUITE(theory);

/* Contended, and with random work, whose CASes fall anywhere in a retry as the lemma assumes. */
Test(theory, expansion_with_several_cases_follows_the_simulator) {
    for (int cas = 2; cas <= 4; cas++) {
        struct scenario scenario =
            scenario_from("{'threads':8,'pw':{'dist':'exponential','mean':3000},'cw':1000,'cas':%d,"
                          "'machine':{'rc':100,'cc':30}}",
                          cas);
        struct outcome outcome = outcome_of(&scenario);
        struct prediction prediction = theory_prediction(&scenario);
        double simulated = outcome.summary.cas_expansion, predicted = prediction.low.expansion;
        assert_near(prediction.average, outcome.summary.throughput, 0.05);
        assert_near(predicted, simulated, 0.3);
        outcome_free(&outcome);
        scenario_free(&scenario);
    }
}

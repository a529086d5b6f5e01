#include "support/support.h"

#include "import/latency_matrix.h"

SUITE(latency_matrix);

static bool read_matrix(const char *csv, struct latency_matrix *matrix, struct error *error) {
    struct text content = {0};
    struct table table;
    text_add(&content, "%s", csv);
    *matrix = (struct latency_matrix){0};
    bool ok = table_parse("m.csv", content, NULL, &table, error) &&
              latency_matrix_read(&table, matrix, error);
    table_free(&table);
    return ok;
}

Test(latency_matrix, a_triangle_is_mirrored_and_a_square_is_averaged) {
    static const char *const FORMS[] = {",,\n40,,\n50,60,\n", "0,38,50\n42,0,70\n50,50,0\n"};
    static const double EXPECTED[] = {0, 40, 50, 40, 0, 60, 50, 60, 0};
    for (int form = 0; form < COUNT_OF(FORMS); form++) {
        struct latency_matrix matrix;
        struct error error = {0};
        cr_assert(read_matrix(FORMS[form], &matrix, &error), "%s", error.message);
        cr_assert(matrix.cores == 3);
        for (int i = 0; i < COUNT_OF(EXPECTED); i++)
            assert_near(matrix.ns[i], EXPECTED[i], 0);
        free(matrix.ns);
    }
}

Test(latency_matrix, siblings_come_after_every_physical_core) {
    struct latency_matrix matrix;
    struct error error = {0};
    int order[4];
    cr_assert(read_matrix(",,,\n8,,,\n50,50,,\n50,50,8,\n", &matrix, &error), "%s", error.message);
    cr_assert(latency_matrix_order(matrix, order) == 2);
    cr_assert(order[0] == 0 && order[1] == 2 && order[2] == 1 && order[3] == 3);
    free(matrix.ns);
}

Test(latency_matrix, a_short_row_is_refused_by_its_line) {
    struct latency_matrix matrix;
    struct error error = {0};
    cr_assert(!read_matrix(",,\n40,,\n50,,\n", &matrix, &error));
    cr_assert(strstr(error.message, "m.csv: line 3"), "%s", error.message);
    free(matrix.ns);
}

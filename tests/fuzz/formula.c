/* Fuzzes the reader of equations. Each line is a statement: a letter for its kind, then a name and
 * a colon if it has one, then its text. A line `x` adds an axis. */
#include "fuzz.h"

#include "expr/calculus.h"
#include "features/features.h"

#include <string.h>

static int first_argument(void *ctx, size_t count, const double *const *arguments,
                          sg_complex *values)
{
    (void)ctx;
    for (size_t i = 0; i < count; i++)
        values[i] = (sg_complex){arguments[0][i], 0};
    return 0;
}

static void state(sg_equation *equation, char *line)
{
    static const char letters[] = "epsibdgt"; /* in the order of sg_statement */
    const char *letter = *line ? strchr(letters, *line) : NULL;
    if (strcmp(line, "x") == 0)
        sg_equation_axis(equation, -1, 2, 8);
    if (!letter)
        return;
    char *colon = strchr(line, ':');
    if (colon)
        *colon = '\0';
    sg_equation_state(equation, (sg_statement)(SG_TEXT_EQUATION + (letter - letters)),
                      colon ? line + 1 : NULL, colon ? colon + 1 : line + 1);
}

/* What the solver takes for granted of an equation that was accepted. */
static void check_trees(const sg_pde *pde)
{
    REQUIRE(pde->fields >= 1 && pde->fields <= SG_MAX_FIELDS);
    for (int f = 0; f < pde->fields; f++) {
        const sg_expr *rate = pde->whole.rate[f], *initial = pde->field[f].initial;
        REQUIRE(!initial->fields && !(initial->uses & SG_USES_TIME));
        REQUIRE(pde->field[f].is_complex || !(rate->is_complex || initial->is_complex));
        REQUIRE((uint64_t)rate->fields >> pde->fields == 0);
        char text[200];
        sg_expr_print(rate, pde->names, text, sizeof text);
        REQUIRE(*text);
        REQUIRE(sg_partial(pde->forest, rate, sg_pde_field_tree(pde->forest, pde, f)));
    }
    for (int i = 0; i < pde->diagnostics; i++)
        REQUIRE(pde->diagnostic[i].tree->uniform && !pde->diagnostic[i].tree->is_complex);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = fuzz_string(data, size);
    sg_equation *equation = sg_equation_create();
    sg_equation_times(equation, 0, (const double[]){1}, 1);
    sg_equation_function(equation, "inlet", 1, false, first_argument, NULL);
    int line = 0;
    for (char *rest = text; rest;) {
        sg_equation_origin(equation, "input", ++line, 1);
        state(equation, strsep(&rest, "\n"));
    }
    sg_pool pool = {0};
    sg_forest forest = {.pool = &pool};
    sg_pde pde;
    sg_failure error = {0};
    sg_status status = sg_pde_read(equation, &forest, &pde, &error);
    if (status)
        REQUIRE(status == SG_UNUSABLE && *error.message);
    else
        check_trees(&pde);
    sg_pool_free(&pool);
    sg_equation_free(equation);
    free(text);
    return 0;
}

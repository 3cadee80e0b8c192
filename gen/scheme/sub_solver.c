/* The methods that may stand for a flow, by name. */
#include "scheme/sub_solver.h"

#include "support/diagnostic.h"
#include "support/memory.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* But for sdirk2, the stability function is the Pade approximant of these two degrees. */
static const struct {
    const char *name;
    int order;
    bool symmetric;
    int numerator_degree, denominator_degree;
} methods[] = {[SG_EULER] = {"euler", 1, false, 1, 0},
               [SG_BACKWARD_EULER] = {"backward-euler", 1, false, 0, 1},
               [SG_CRANK_NICOLSON] = {"crank-nicolson", 2, true, 1, 1},
               [SG_HEUN] = {"heun", 2, false, 2, 0},
               [SG_RK4] = {"rk4", 4, false, 4, 0},
               [SG_SDIRK2] = {"sdirk2", 2, false, 1, 2}};

int sg_sub_solvers_order(const sg_sub_solvers *solvers)
{
    int least = 0;
    for (const sg_sub_solver *s = solvers->of; s < solvers->of + SG_MAX_OPERATORS; s++)
        if (s->order > 0 && (least == 0 || s->order < least))
            least = s->order;
    return least;
}

void sg_sub_solvers_take(sg_sub_solvers *solvers, const sg_sub_solvers *from)
{
    for (int op = 0; op < SG_MAX_OPERATORS; op++)
        if (from->of[op].order > 0)
            solvers->of[op] = from->of[op];
}

const char *sg_sub_solver_read(const char *name, sg_sub_solver *solver)
{
    for (sg_flow_method m = SG_EULER; m < SG_COUNT(methods); m++)
        if (strcmp(name, methods[m].name) == 0) {
            *solver = (sg_sub_solver){m, methods[m].order, methods[m].symmetric};
            return NULL;
        }
    bool symmetric = strncmp(name, "symmetric:", strlen("symmetric:")) == 0;
    if (!symmetric && strncmp(name, "order:", strlen("order:")) != 0)
        return "is no solver; they are order:P, symmetric:P, euler, backward-euler, "
               "crank-nicolson, heun, rk4 and sdirk2";
    const char *digits = strchr(name, ':') + 1;
    char *end;
    long order = strtol(digits, &end, 10);
    if (!isdigit((unsigned char)*digits) || *end || order < 1 || order > SG_MAX_ORDER)
        return "needs a whole number after the colon, from 1 to the limit of 60";
    if (symmetric && order % 2 == 1)
        return "cannot be: a symmetric method has an even order";
    *solver = (sg_sub_solver){SG_ANY_METHOD, (int)order, symmetric};
    return NULL;
}

static bool read_entry(const char *entry, sg_sub_solvers *solvers)
{
    int op = entry[0] - 'A';
    if (op < 0 || op >= SG_MAX_OPERATORS || entry[1] != '=') {
        sg_error("--solver takes an operator and a method, as in B=crank-nicolson, not '%s'",
                 entry);
        return false;
    }
    if (solvers->of[op].order > 0) {
        sg_error("--solver names %c twice", entry[0]);
        return false;
    }
    const char *why = sg_sub_solver_read(entry + 2, &solvers->of[op]);
    if (why)
        sg_error("--solver: '%s' %s", entry + 2, why);
    return !why;
}

bool sg_sub_solvers_read_flag(const char *text, sg_sub_solvers *solvers)
{
    char *copy = sg_strdup(text), *rest = copy;
    bool valid = true;
    while (valid && rest)
        valid = read_entry(strsep(&rest, ","), solvers);
    free(copy);
    return valid;
}

void sg_text_add_sub_solver(sg_text *text, sg_sub_solver solver)
{
    if (solver.method > SG_ANY_METHOD && solver.method < SG_COUNT(methods))
        sg_text_add(text, methods[solver.method].name);
    else
        sg_text_printf(text, "%s:%d", solver.symmetric ? "symmetric" : "order", solver.order);
}

void sg_text_add_sub_solvers(sg_text *text, const sg_sub_solvers *solvers)
{
    const char *separator = "";
    for (int op = 0; op < SG_MAX_OPERATORS; op++)
        if (solvers->of[op].order > 0) {
            sg_text_add(text, separator);
            sg_text_add_sub_solver(text, solvers->of[op]);
            sg_text_printf(text, " for %c", 'A' + op);
            separator = " and ";
        }
}

void sg_text_add_solver_flags(sg_text *text, const sg_sub_solvers *solvers)
{
    for (int op = 0; op < SG_MAX_OPERATORS; op++)
        if (solvers->of[op].order > 0 && solvers->of[op].method != SG_HESSIAN_FREE) {
            sg_text_printf(text, " --solver %c=", 'A' + op);
            sg_text_add_sub_solver(text, solvers->of[op]);
        }
}

static sg_stability_function pade(int m, int n)
{
    sg_stability_function r = {{1}, {1}, m, n};
    for (int k = 1; k <= m; k++)
        r.numerator[k] = r.numerator[k - 1] * (m - k + 1) / (k * (m + n - k + 1));
    for (int k = 1; k <= n; k++)
        r.denominator[k] = -r.denominator[k - 1] * (n - k + 1) / (k * (m + n - k + 1));
    return r;
}

sg_stability_function sg_stability_function_of(sg_sub_solver s)
{
    const double diagonal = 1 - M_SQRT1_2; /* which makes sdirk2 L-stable, and of order 2 */
    if (s.method == SG_SDIRK2)
        return (sg_stability_function){
            {1, 1 - 2 * diagonal}, {1, -2 * diagonal, diagonal * diagonal}, 1, 2};
    if (s.method > SG_ANY_METHOD && s.method < SG_COUNT(methods))
        return pade(methods[s.method].numerator_degree, methods[s.method].denominator_degree);
    return s.symmetric ? pade(s.order / 2, s.order / 2) : pade(s.order, 0);
}

void sg_stability_series(sg_sub_solver solver, int degree, long double *coefficients)
{
    sg_stability_function r = sg_stability_function_of(solver);
    coefficients[0] = 1;
    for (int n = 1; n <= degree; n++) {
        bool exact = solver.order == 0 || n <= solver.order;
        coefficients[n] = exact ? coefficients[n - 1] / n : r.numerator[n];
        for (int k = 1; !exact && k <= n; k++)
            coefficients[n] -= r.denominator[k] * coefficients[n - k];
    }
}

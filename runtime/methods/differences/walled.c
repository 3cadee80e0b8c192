/* Reads a split's operators from their trees, and checks that they suit the differences. */
#include "methods/differences/walled.h"

#include "equation/boundary.h"
#include "expr/calculus.h"
#include "features/polynomial_terms.h"
#include "methods/differences/wall_data.h"
#include "methods/differences/walls.h"

enum { LEAST_CELLS = 8 }; /* that the stencils of the two walls need */

bool sg_has_derivative(const sg_term *term, int order)
{
    return term->kind == SG_LINEAR && sg_number_of(term->linear.coefficient[0][order]) != 0;
}

bool sg_term_advects(const sg_term *term)
{
    return term->kind == SG_ADVECTION ||
           (sg_has_derivative(term, 1) && !sg_has_derivative(term, 2));
}

static bool walls_are_zero(const sg_pde *pde, int order)
{
    for (int side = 0; side < 2; side++)
        if (sg_condition_order(pde->wall[side]) != order || !sg_equals(pde->wall[side]->data, 0))
            return false;
    return true;
}

sg_walled_split sg_walled_split_of(sg_forest *f, const sg_pde *pde)
{
    sg_walled_split s = {pde->wall[0]->data->uniform && pde->wall[1]->data->uniform,
                         .reflects_oddly = walls_are_zero(pde, 0),
                         .reflects_evenly = walls_are_zero(pde, 1), .at_walls = -1};
    const sg_expr *u = sg_pde_field_tree(f, pde, 0), *zero = sg_constant(f, 0);
    for (int i = pde->parts - 1; i >= 0; i--) {
        const sg_expr *rate = pde->part[i].rate[0];
        sg_term *t = &s.term[i];
        t->kind = sg_as_linear(f, rate, 0, &t->linear)           ? SG_LINEAR
                  : sg_as_advection(f, pde, rate, &t->advection) ? SG_ADVECTION
                                                                 : SG_POINTWISE;
        if (pde->problem && pde->problem->term[i].kind == SG_LINEAR)
            t->linear.closure = pde->problem->term[i].linear.closure;
        s.is_recognised &=
            !pde->part[i].flow && (t->kind != SG_POINTWISE || !(rate->uses & SG_USES_NONLOCAL));
        s.reflects_oddly &= !sg_has_derivative(t, 1) && t->advection.flux[1] == 0 &&
                            sg_substitute(f, rate, u, zero) == zero;
        s.reflects_evenly &= !sg_term_advects(t) && !(rate->uses & (SG_USES_PLACE | SG_USES_TIME));
        bool outranked = s.at_walls >= 0 && sg_has_derivative(&s.term[s.at_walls], 2);
        if (sg_has_derivative(t, 2) || (sg_term_advects(t) && !outranked))
            s.at_walls = i;
    }
    return s;
}

static const char *fault_on_sines(const sg_walled_split *s, int index)
{
    const sg_term *t = &s->term[index];
    for (int n = 1; n <= SG_MAX_DEGREE; n += 2) {
        if (t->kind == SG_ADVECTION && t->advection.flux[n] != 0)
            return "a sine series needs a flux that is even in u";
        if (n <= SG_MAX_DERIVATIVE && sg_has_derivative(t, n))
            return "a sine series takes only even derivatives";
    }
    return s->reflects_oddly ? NULL : "a sine series needs zero walls, and no source";
}

static const char *fault_on_differences(const sg_pde *pde, const sg_walled_split *s, int index)
{
    const sg_term *term = &s->term[index],
                  *given = pde->problem ? &pde->problem->term[index] : NULL;
    if (given && given->kind == SG_ADVECTION && given->advection.method == SG_ADVECTION_RK4)
        return "a single RK4 step needs a spectral grid";
    if (sg_has_derivative(term, 3) || sg_has_derivative(term, 4))
        return "between walls a linear term stops at uxx";
    if (s->reflects_oddly)
        return NULL;
    if (term->linear.closure != SG_CLOSURE_ODD)
        return "a dense closure needs zero walls, and no ux or source";
    if (sg_has_derivative(term, 2) && index != s->at_walls)
        return "between these walls, only one operator may have uxx";
    if (sg_term_advects(term) && sg_has_derivative(term, 0))
        return "between walls, a linear term with u and ux needs uxx too; move u to another "
               "operator";
    return s->at_walls < 0 ? "walls need an operator with a derivative, to act on u" : NULL;
}

sg_status sg_check_walled_split(const sg_pde *pde, bool on_sines, sg_failure *error)
{
    sg_walled_split s = sg_walled_split_of(pde->forest, pde);
    size_t cells = pde->axis->cells;
    if (!s.is_recognised || (cells < LEAST_CELLS && !(pde->problem && cells == 0)))
        return SG_FAIL(error, SG_UNUSABLE,
                       "differences need %d intervals, the operators of an sg_term, and walls that "
                       "depend on t alone",
                       LEAST_CELLS);
    sg_status status = SG_OK;
    for (int i = 0; !status && i < pde->parts; i++) {
        const char *fault = on_sines ? fault_on_sines(&s, i) : fault_on_differences(pde, &s, i);
        sg_complex c2 = s.term[i].linear.coefficient[0][2];
        sg_abilities can = {.argument = atan2(c2.re, fabs(c2.im))};
        if (fault)
            status = SG_FAIL(error, SG_UNUSABLE, "%s", fault);
        else if (!on_sines && sg_has_derivative(&s.term[i], 2))
            status = sg_closure_abilities(&s.term[i].linear, cells, &can, error);
    }
    return status;
}

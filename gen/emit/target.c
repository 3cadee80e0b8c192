/* The list of targets, and what they share. */
#include "emit/target.h"

#include "emit/schedule.h"
#include "scheme/sweeps.h"
#include "support/diagnostic.h"

#include <float.h>
#include <math.h>
#include <string.h>

const char *const sg_precision_names[] = {"float", "double", "long-double", "quad", NULL};
const char *const sg_precision_prefixes[] = {"sgf_", "sg_", "sgl_", "sgq_"};

#define EVERY_PRECISION (1 << SG_FLOAT | 1 << SG_DOUBLE | 1 << SG_LONG_DOUBLE | 1 << SG_QUAD)

const sg_target sg_targets[] = {
    {"c", sg_emit_c, EVERY_PRECISION, true},
    {"cpp", sg_emit_cpp, 1 << SG_DOUBLE, true},
    {"fortran", sg_emit_fortran, EVERY_PRECISION, true},
    {"python", sg_emit_python, 1 << SG_DOUBLE, true},
    {"jax", sg_emit_jax, 1 << SG_DOUBLE, true},
    {"numba", sg_emit_numba, 1 << SG_DOUBLE, true},
    {"julia", sg_emit_julia, 1 << SG_DOUBLE, true},
    {"sundials", sg_emit_sundials, EVERY_PRECISION & ~(1 << SG_QUAD), false},
    {"table", sg_emit_table, 1 << SG_DOUBLE, false},
    {"json", sg_emit_json, 0, true},
    {"latex", sg_emit_latex, 0, false},
    {NULL, NULL, 0, false},
};

static bool fills(const sg_checked *scheme, sg_precision precision)
{
    static const int needed[] = {6, 14, 18, 32};
    if (scheme->digits >= needed[precision])
        return true;
    sg_place place = scheme->node->place;
    sg_error_at(place.file, place.line,
                "the conditions hold to %d digits, and %s precision needs %d; run `splitgen refine "
                "%s --digits 40` for more",
                scheme->digits, sg_precision_names[precision], needed[precision], place.file);
    if (scheme->lua_float && needed[precision] > SG_FLOAT_DIGITS)
        sg_note("%s is a Lua float, which has only %d digits; put it in quotes, as in \"1/3\"",
                scheme->lua_float->label, SG_FLOAT_DIGITS);
    return false;
}

/* The sum of the magnitudes, which bounds every coefficient and clock. */
static long double total_of(const sg_sequence *sequence)
{
    long double total = 0;
    for (size_t i = 0; i < sequence->count; i++)
        total += sg_magnitude(sequence->flows[i].step.value) +
                 sg_magnitude(sequence->flows[i].gradient.value);
    return total;
}

static bool overflows(const sg_form *form, sg_precision precision)
{
    long double total = total_of(&form->processor);
    for (const sg_form_term *term = form->terms; term < form->terms + form->count; term++)
        total += total_of(&term->sequence) + sg_magnitude(term->weight.value) +
                 sg_magnitude(term->error_weight.value);
    return total > (precision == SG_FLOAT ? FLT_MAX : DBL_MAX) / 2;
}

int sg_refuse_target(const sg_checked *scheme, const char *target, const char *why)
{
    sg_error_at(scheme->node->place.file, scheme->node->place.line,
                "the target %s cannot express this scheme: %s", target, why);
    return SG_EXIT_UNUSABLE;
}

int sg_check_precision(const sg_checked *scheme, const char *target, sg_precision precision)
{
    if (!fills(scheme, precision))
        return SG_EXIT_FAILED;
    if (overflows(&scheme->form, precision))
        return sg_refuse_target(scheme, target,
                                "its coefficients are too large for this precision");
    return SG_EXIT_DONE;
}

/* How many flows its user must give, apart from B with a gradient. */
static size_t flows_to_give(const sg_checked *scheme)
{
    sg_schedule schedule = sg_schedule_of(&scheme->form);
    size_t count = (size_t)scheme->form.operators + schedule.further_count;
    sg_schedule_free(&schedule);
    return count;
}

bool sg_has_further_flows(const sg_checked *scheme)
{
    return scheme->traits.brackets || scheme->node->kicks >> (SG_B + 1);
}

int sg_emit(sg_text *out, const sg_checked *scheme, const sg_target *target, sg_precision precision)
{
    int status =
        target->precisions ? sg_check_precision(scheme, target->name, precision) : SG_EXIT_DONE;
    if (status == SG_EXIT_DONE && target->precisions && sg_has_further_flows(scheme) &&
        flows_to_give(scheme) > SG_MAX_OPERATORS)
        return sg_refuse_target(scheme, target->name,
                                "its operators, its brackets and its gradients beyond B's are more "
                                "than the limit of eight flows");
    const char *why = status == SG_EXIT_DONE ? target->emit(out, scheme, precision) : NULL;
    return why ? sg_refuse_target(scheme, target->name, why) : status;
}

int sg_emit_sweeps(sg_text *out, const sg_checked *scheme, const sg_target *target,
                   sg_precision precision)
{
    sg_place place = scheme->node->place;
    const char *why = sg_obstacle_to_sweeps(scheme);
    if (why) {
        sg_error_at(place.file, place.line,
                    "--any-operators needs a scheme for two general operators, but %s", why);
        return SG_EXIT_UNUSABLE;
    }
    bool with_estimate = true;
    for (size_t t = 0; t < scheme->form.count; t++)
        with_estimate &= sg_sequence_is_balanced(&scheme->form.terms[t].sequence);
    if (scheme->node->assume.count > 0 && scheme->estimate != SG_BY_TABLEAU)
        with_estimate = scheme->estimate == SG_BY_DOUBLING;
    sg_checked sweeps = *scheme;
    sweeps.any_operators = true;
    sweeps.form = sg_form_as_sweeps(&scheme->form, with_estimate);
    sweeps.traits = sg_form_traits(&sweeps.form);
    /* An effective order speaks of B alone. */
    sg_order_lower(&sweeps.order, 0, sg_order_plain(&scheme->order));
    if (!with_estimate) {
        sg_error_at(place.file, place.line,
                    "warning: its error estimate holds for two operators only, so step doubling "
                    "takes its place");
        sweeps.estimate = SG_BY_DOUBLING;
        sweeps.error_order = 0;
    }
    int status = sg_emit(out, &sweeps, target, precision);
    sg_form_free(&sweeps.form);
    return status;
}

static void add_flow_assumptions(sg_text *out, const sg_checked *scheme, const char *start)
{
    const sg_sub_solvers *solvers = &scheme->node->assume.solvers;
    int order = sg_order_plain(&scheme->order);
    if (sg_sub_solvers_order(solvers) > 0)
        sg_text_printf(out,
                       "%sEach call of an operator with a solver must be one step of it, and any "
                       "other flow must be exact.\n",
                       start);
    else
        sg_text_printf(out, "%sEach flow must be exact, or a method of order %d at least.%s\n",
                       start,
                       (int)fmax(scheme->order.degree[1],
                                 fmax(scheme->projected_order, scheme->processed_order)),
                       order > 1 && !scheme->traits.magnus && !scheme->any_operators
                           ? " For a lower one, emit with --solver."
                           : "");
    if (!sg_has_further_flows(scheme))
        return;
    sg_schedule schedule = sg_schedule_of(&scheme->form);
    for (size_t k = 0; k < schedule.further_count && scheme->form.operators + k < SG_MAX_OPERATORS;
         k++) {
        sg_text_printf(out, "%sThe flow in the place of %c is ", start,
                       'A' + scheme->form.operators + (int)k);
        sg_text_add_further_flow(out, schedule.further[k]);
        sg_text_add(out, ".\n");
    }
    sg_schedule_free(&schedule);
}

void sg_add_banner(sg_text *out, const sg_checked *scheme, const char *target,
                   sg_precision precision, const char *start,
                   void add_text(sg_text *, const char *))
{
    sg_text_add(out, start);
    add_text(out, scheme->node->title ? scheme->node->title : scheme->name);
    sg_text_add(out, ": ");
    sg_text_add_summary(out, scheme);
    sg_text_add(out, ".\n");
    if (scheme->node->source) {
        sg_text_printf(out, "%sSource: ", start);
        add_text(out, scheme->node->source);
        sg_text_add(out, ".\n");
    }
    if (strcmp(target, "latex") != 0)
        add_flow_assumptions(out, scheme, start);
    char carriers[SG_MAX_OPERATORS + 1];
    sg_time_carriers(scheme, carriers);
    if (carriers[0] != 'A') {
        sg_text_printf(out, "%sIf the operators depend on time, ", start);
        sg_text_add_time_rule(out, scheme);
        sg_text_add(out, ".\n");
    }
    sg_text_printf(out, "%sGenerated by `splitgen emit %s", start, scheme->name);
    if (strcmp(target, sg_targets[0].name) != 0)
        sg_text_printf(out, " --target %s", target);
    if (precision != SG_DOUBLE)
        sg_text_printf(out, " --precision %s", sg_precision_names[precision]);
    if (scheme->with_solvers)
        sg_text_add_solver_flags(out, &scheme->node->assume.solvers);
    sg_text_printf(out, "%s`. Do not edit.\n", scheme->any_operators ? " --any-operators" : "");
}

void sg_add_decimal(sg_text *out, mpfr_srcptr x, sg_precision precision)
{
    char digits[64];
    /* The width of a long double varies, so its compiler does the rounding, from enough digits. */
    if (mpfr_zero_p(x))
        snprintf(digits, sizeof digits, "0");
    else if (precision == SG_FLOAT)
        snprintf(digits, sizeof digits, "%.9g", (double)mpfr_get_flt(x, MPFR_RNDN));
    else if (precision == SG_DOUBLE)
        snprintf(digits, sizeof digits, "%.17g", mpfr_get_d(x, MPFR_RNDN));
    else
        mpfr_snprintf(digits, sizeof digits, "%.40Rg", x);
    sg_text_printf(out, "%s%s", digits, strpbrk(digits, ".e") ? "" : ".0");
}

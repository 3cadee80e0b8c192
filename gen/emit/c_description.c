/* The end of a C header: the function that describes the scheme at run time. */
#include "emit/c_description.h"
#include "emit/table.h"

#include <splitgen/control.h>

static void write_weights(const sg_c_writer *w, const sg_form *form, bool for_error)
{
    sg_c_print(w, "    static const double %s[] = {", for_error ? "error_weight" : "weight");
    for (const sg_form_term *term = form->terms; term < form->terms + form->count; term++) {
        sg_c_print(w, term == form->terms ? "" : ", ");
        sg_c_literal(w, mpc_realref((for_error ? &term->error_weight : &term->weight)->value));
    }
    sg_c_print(w, "};\n");
}

static void write_usage(const sg_c_writer *w, const sg_checked *scheme, const sg_schedule *schedule,
                        int op)
{
    const struct sg_operator_usage *usage = &scheme->traits.usage[op];
    const int *first = &schedule->first_slot[op];
    sg_c_print(w, "%s{%d, %d, %d, %d, %d, ", op ? ",\n         " : "        {", usage->merged,
               first[0], first[1] - first[0], usage->backward, usage->nonreal);
    sg_c_figure(w, usage->argument);
    sg_c_print(w, ", ");
    sg_c_figure(w, usage->longest);
    sg_c_print(w, "}");
}

static void write_features(const sg_c_writer *w, const sg_checked *scheme)
{
    int features = sg_features_of(scheme);
    for (int op = scheme->form.operators; features && op < SG_MAX_OPERATORS; op++)
        sg_c_print(w, ",\n         {0, %d, 0, 0, 0, 0, 0}",
                   op + 1 < SG_MAX_OPERATORS ? 0 : -features);
}

void sg_c_describe(const sg_c_writer *w, const sg_checked *scheme, const sg_schedule *schedule)
{
    sg_c_print(w, "SG_PUBLIC const sg_scheme *@_scheme(void)\n{\n");
    write_weights(w, &scheme->form, false);
    write_weights(w, &scheme->form, true);
    sg_c_print(w, "    static const sg_scheme scheme = {\n");
    sg_text_printf(w->out, "        \"%s\", \"", scheme->name);
    sg_text_add_assumptions(w->out, &scheme->node->assume, " ");
    sg_c_print(w, "\", %d, %d, %d, ", sg_order_plain(&scheme->order), scheme->general_order,
               scheme->projected_order);
    sg_c_figure(w, scheme->error_norm < 1e30 ? scheme->error_norm : 1e30);
    sg_c_print(w, ", %d,\n", scheme->form.operators);
    for (int op = 0; op < scheme->form.operators; op++)
        write_usage(w, scheme, schedule, op);
    write_features(w, scheme);
    sg_c_print(w,
               "},\n        %d, %d, %d, %zu, weight, error_weight, %d, @_steps, @_term_};\n"
               "    return &scheme;\n}\n\n",
               scheme->traits.usage[SG_B].gradient, scheme->form.processor.count > 0,
               scheme->traits.is_sum ? SG_WORK_STATES : 0, scheme->form.count, scheme->error_order);
}

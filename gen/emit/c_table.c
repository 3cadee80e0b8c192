/* The table target: a C header that holds a scheme as the data of <splitgen/table.h>. */
#include "emit/c_writer.h"
#include "emit/table.h"
#include "support/memory.h"

#include <stdio.h>

static void write_samples(sg_text *out, const char *name, const sg_table_sequence *sequence)
{
    sg_text_printf(out, "    static const sg_magnus_sample %s_samples[] = {\n", name);
    for (const sg_table_flow *f = sequence->flow; f < sequence->flow + sequence->count; f++)
        for (const sg_magnus_sample *s = f->sample; s < f->sample + f->samples; s++)
            sg_text_printf(out, "        {%.17g, %.17g, %.17g, %.17g},\n", s->node, s->node_im,
                           s->weight, s->weight_im);
    sg_text_add(out, "    };\n");
}

static void write_flows(sg_text *out, const char *name, const sg_table_sequence *sequence)
{
    if (sequence->count == 0)
        return;
    int samples = 0;
    if (sequence->flow->samples > 0)
        write_samples(out, name, sequence);
    sg_text_printf(out, "    static const sg_table_flow %s[] = {\n", name);
    for (const sg_table_flow *f = sequence->flow; f < sequence->flow + sequence->count; f++) {
        const double numbers[] = {f->c,     f->c_im,     f->g,       f->g_im,
                                  f->clock, f->clock_im, f->clock_a, f->clock_a_im};
        sg_text_printf(out, "        {%d, %d, %d", f->op, f->has_gradient, f->slot);
        for (size_t i = 0; i < SG_COUNT(numbers); i++)
            sg_text_printf(out, ", %.17g", numbers[i]);
        if (f->samples > 0)
            sg_text_printf(out, ", %d, %s_samples + %d},\n", f->samples, name, samples);
        else
            sg_text_add(out, ", 0, 0},\n");
        samples += f->samples;
    }
    sg_text_add(out, "    };\n");
}

static void write_extras(sg_text *out, const sg_table *table)
{
    if (table->actions > 0)
        sg_text_add(out, "    static const sg_table_action action[] = {\n");
    for (int i = 0; i < table->actions; i++) {
        const sg_table_action *a = &table->action[i];
        sg_text_printf(out, "        {%d, %d, %d, %.17g, %g, %d, %d, %d},\n%s", a->kind, a->x, a->y,
                       a->a, a->b, a->term, a->first, a->end,
                       i + 1 < table->actions ? "" : "    };\n");
    }
    for (int t = 0; table->weight_im && t < table->scheme.terms; t++)
        sg_text_printf(out, "%s%.17g%s", t ? ", " : "    static const double weight_im[] = {",
                       table->weight_im[t], t + 1 < table->scheme.terms ? "" : "};\n");
}

static void write_sequence(sg_text *out, const char *name, const sg_table_sequence *sequence)
{
    sg_text_printf(out, "{%d, %s}, ", sequence->count, sequence->count ? name : "0");
}

static void write_terms(sg_text *out, const sg_table *table)
{
    sg_text list = {0}, weights = {0}, error_weights = {0};
    for (int t = 0; t < table->scheme.terms; t++) {
        char name[32];
        snprintf(name, sizeof name, "term%d", t);
        write_flows(out, name, &table->term[t]);
        write_sequence(&list, name, &table->term[t]);
        sg_text_printf(&weights, "%.17g, ", table->scheme.weight[t]);
        sg_text_printf(&error_weights, "%.17g, ", table->scheme.error_weight[t]);
    }
    sg_text_printf(out,
                   "    static const sg_table_sequence term[] = {%s};\n"
                   "    static const double weight[] = {%s};\n"
                   "    static const double error_weight[] = {%s};\n",
                   sg_text_string(&list), sg_text_string(&weights), sg_text_string(&error_weights));
    sg_text_free(&list);
    sg_text_free(&weights);
    sg_text_free(&error_weights);
}

static void write_scheme(sg_text *out, const sg_scheme *s)
{
    sg_text_printf(out, "        {\"%s\", \"%s\", %d, %d, %d, %.7g, %d,\n         {", s->name,
                   s->assume, s->order, s->general_order, s->projected_order, s->error_norm,
                   s->operators);
    int count = s->usage[SG_MAX_OPERATORS - 1].first_slot < 0 ? SG_MAX_OPERATORS : s->operators;
    for (const sg_usage *u = s->usage; u < s->usage + count; u++)
        sg_text_printf(out, "{%d, %d, %d, %d, %d, %.7g, %.7g}, ", u->flows, u->first_slot, u->slots,
                       u->backward, u->nonreal, u->argument, u->longest);
    sg_text_printf(out, "},\n         %d, %d, %d, %d, weight, error_weight, %d, 0, 0},\n",
                   s->gradient, s->processed, s->work, s->terms, s->error_order);
}

const char *sg_emit_table(sg_text *out, const sg_checked *scheme, sg_precision precision)
{
    if (sg_obstacle_to_table(scheme))
        return sg_obstacle_to_table(scheme);
    sg_table *table = sg_table_new(scheme);
    sg_c_add_banner(out, scheme, "table", precision);
    sg_c_print(&(sg_c_writer){out, scheme->name, precision, NULL},
               "#ifndef @_table_included_\n#define @_table_included_\n\n"
               "#include <splitgen/table.h>\n\n"
               "static inline const sg_table *@_table(void)\n{\n"
               "    /* op, has_gradient, slot; then c, g, clock and clock_a, each as two parts; "
               "samples */\n");
    write_terms(out, table);
    write_flows(out, "before", &table->before);
    write_flows(out, "after", &table->after);
    write_flows(out, "joined", &table->joined);
    write_extras(out, table);
    sg_text_add(out, "    static const int effective_order[] = {");
    for (int k = 0; k < table->effective_count; k++)
        sg_text_printf(out, "%s%d", k ? ", " : "", table->effective_order[k]);
    sg_text_add(out, "};\n    static const sg_table table = {\n");
    write_scheme(out, &table->scheme);
    sg_text_add(out, "        term, ");
    write_sequence(out, "before", &table->before);
    write_sequence(out, "after", &table->after);
    sg_text_printf(out, "%d, %d, ", table->main, table->joins);
    write_sequence(out, "joined", &table->joined);
    sg_text_printf(
        out,
        "%d, %d, %d, %d, %d, %d, effective_order, %d, %s, %s};\n    return &table;\n}\n\n#endif\n",
        table->slots, table->symmetry, table->forward, table->nonreal, table->digits,
        table->effective_count, table->actions, table->actions ? "action" : "0",
        table->weight_im ? "weight_im" : "0");
    sg_table_free(table);
    return NULL;
}

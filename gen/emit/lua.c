/* Writing a constructor tree back as a scheme file. */
#include "emit/lua.h"

#include "verify/newton.h"

#include <stdlib.h>
#include <string.h>

enum { GUARD_DIGITS = 2 };

typedef struct {
    sg_text *out;
    int digits, indent;
} writer;

static void new_line(const writer *w)
{
    sg_text_printf(w->out, "\n%*s", w->indent, "");
}

static void open_table(writer *w, const char *before)
{
    sg_text_printf(w->out, "%s{", before);
    w->indent += 2;
}

static void close_table(writer *w, const char *after)
{
    w->indent -= 2;
    new_line(w);
    sg_text_printf(w->out, "}%s", after);
}

static void start_field(const writer *w, const char *key)
{
    new_line(w);
    sg_text_printf(w->out, "%s = ", key);
}

static void write_string(const writer *w, const char *string)
{
    sg_text_add(w->out, "\"");
    for (const unsigned char *c = (const unsigned char *)string; *c; c++)
        if (*c < ' ')
            sg_text_printf(w->out, "\\%03d", *c);
        else
            sg_text_printf(w->out, "%s%c", *c == '"' || *c == '\\' ? "\\" : "", *c);
    sg_text_add(w->out, "\"");
}

static void write_text_field(const writer *w, const char *key, const char *text)
{
    if (!text)
        return;
    start_field(w, key);
    write_string(w, text);
    sg_text_add(w->out, ",");
}

static void write_number(const writer *w, const sg_parameter *p)
{
    sg_text digits = {0};
    sg_text_add_complex(&digits, p->number.value, w->digits + GUARD_DIGITS);
    write_string(w, p->text && sg_parameter_radius(p) == 0 ? p->text : sg_text_string(&digits));
    sg_text_free(&digits);
}

static void write_node(writer *w, const sg_node *node, bool with_claim);

static void write_part(writer *w, const sg_node *node)
{
    sg_parameters rounded = sg_rounded_parameters(node, false);
    if (node->in_catalogue && rounded.count == 0)
        sg_text_printf(w->out, "use \"%s\"", node->file_name);
    else
        write_node(w, node, false);
    free(rounded.items);
}

static void write_entry(writer *w, const sg_node *node, const sg_entry *entry)
{
    if (node->kind == SG_COMPOSITION || node->kind == SG_STAGES || node->pattern[0]) {
        write_number(w, entry->value);
        return;
    }
    sg_text_add(w->out, "{");
    if (entry->op == SG_BRACKET)
        sg_text_printf(w->out, "\"%s\", ", entry->bracket);
    else if (!entry->scheme)
        sg_text_printf(w->out, "\"%c\", ", 'A' + entry->op);
    write_number(w, entry->value);
    if (entry->scheme) {
        sg_text_add(w->out, ", ");
        write_part(w, entry->scheme);
    }
    if (entry->gradient) {
        sg_text_add(w->out, ", gradient = ");
        write_number(w, entry->gradient);
    }
    sg_text_add(w->out, "}");
}

/* The entries of operator `op`, or all of them if that is -1. */
static void write_list(writer *w, const sg_node *node, const char *key, int op)
{
    start_field(w, key);
    open_table(w, "");
    for (const sg_entry *entry = node->entries; entry < node->entries + node->count; entry++)
        if (op < 0 || entry->op == op) {
            new_line(w);
            write_entry(w, node, entry);
            sg_text_add(w->out, ",");
        }
    close_table(w, ",");
}

static void write_row(writer *w, const sg_entry *row, size_t count)
{
    open_table(w, "");
    for (size_t k = 0; k < count; k++) {
        new_line(w);
        write_number(w, row[k].value);
        sg_text_add(w->out, ",");
    }
    close_table(w, ",");
}

static void write_magnus_table(writer *w, const sg_node *node)
{
    start_field(w, "nodes");
    write_row(w, node->entries, node->columns);
    start_field(w, "rows");
    open_table(w, "");
    for (size_t first = node->columns; first < node->count; first += node->columns) {
        new_line(w);
        write_row(w, node->entries + first, node->columns);
    }
    close_table(w, ",");
}

static void write_integer_field(const writer *w, const char *key, int value)
{
    if (value == 0)
        return;
    start_field(w, key);
    sg_text_printf(w->out, "%d,", value);
}

static void write_claim(const writer *w, const sg_node *node)
{
    write_text_field(w, "title", node->title);
    write_text_field(w, "source", node->source);
    write_integer_field(w, "order", sg_order_plain(&node->claim));
    for (int k = 1, length = sg_order_length(&node->claim); length > 1 && k <= length; k++)
        sg_text_printf(w->out, "%s%d%s", k == 1 ? " effective_order = {" : ", ",
                       node->claim.degree[k], k == length ? "}," : "");
    write_integer_field(w, "projected_order", node->projected_claim);
    write_integer_field(w, "processed_order", node->processed_claim);
    write_integer_field(w, "hessian_free_order", node->hessian_free_claim);
}

static void write_solvers(const writer *w, const sg_sub_solvers *solvers)
{
    if (sg_sub_solvers_order(solvers) == 0)
        return;
    start_field(w, "solvers");
    const char *separator = "{";
    for (int op = 0; op < SG_MAX_OPERATORS; op++)
        if (solvers->of[op].order > 0) {
            sg_text_printf(w->out, "%s%c = \"", separator, 'A' + op);
            sg_text_add_sub_solver(w->out, solvers->of[op]);
            separator = "\", ";
        }
    sg_text_add(w->out, "\"},");
}

static void write_mirror(const writer *w, const sg_node *node)
{
    static const char *const values[2][2] = {{"true", "\"even\""},
                                             {"\"conjugate\"", "\"conjugate-even\""}};
    if (!node->mirror.mirrored)
        return;
    start_field(w, "symmetric");
    sg_text_printf(w->out, "%s,",
                   node->mirror.alternating ? "\"alternating\""
                                            : values[node->mirror.conjugate][node->mirror.even]);
}

static void write_contents(writer *w, const sg_node *node)
{
    if (node->base) {
        start_field(w, node->kind == SG_PROCESSED ? "kernel" : node->inner ? "outer" : "base");
        write_part(w, node->base);
        sg_text_add(w->out, ",");
    }
    write_text_field(w, "pattern", node->pattern[0] ? node->pattern : NULL);
    write_mirror(w, node);
    if (node->kind == SG_EXTRAPOLATION) {
        start_field(w, "substeps");
        for (size_t i = 0; i < node->count; i++)
            sg_text_printf(w->out, "%s%d", i ? ", " : "{", node->entries[i].substeps);
        sg_text_add(w->out, "},");
    } else if (node->kind == SG_MAGNUS) {
        write_magnus_table(w, node);
    } else if (node->processor || node->inner) {
        start_field(w, node->inner ? "inner" : "processor");
        write_part(w, node->inner ? node->inner : node->processor);
        sg_text_add(w->out, ",");
        write_integer_field(w, "substeps", node->substeps);
    } else if (!node->pattern[0]) {
        write_list(w, node, sg_node_list_key(node), -1);
    }
    for (const char *c = node->pattern; *c && strchr(node->pattern, *c) == c; c++)
        write_list(w, node, (char[]){(char)(*c - 'A' + 'a'), '\0'}, *c - 'A');
}

static void write_estimate(writer *w, const sg_node *node)
{
    if (node->estimate == SG_BY_EMBEDDED) {
        start_field(w, "embedded");
        write_node(w, node->embedded, true);
        sg_text_add(w->out, ",");
    } else if (node->estimate == SG_BY_ADJOINT || node->estimate == SG_BY_IMAGINARY) {
        write_text_field(w, "estimate", sg_estimate_names[node->estimate]);
    } else if (node->estimate == SG_BY_STAGES) {
        start_field(w, "estimate");
        open_table(w, "");
        write_integer_field(w, "order", sg_order_plain(&node->embedded->claim));
        write_list(w, node->embedded, "stages", -1);
        close_table(w, ",");
    } else if (node->estimate == SG_BY_MILNE) {
        start_field(w, "estimate");
        sg_text_add(w->out, "{milne = ");
        write_part(w, node->embedded->entries[0].scheme);
        sg_text_add(w->out, "},");
    }
}

static void write_node(writer *w, const sg_node *node, bool with_claim)
{
    bool outermost = w->indent == 0;
    sg_text_add(w->out, sg_kind_names[node->kind]);
    if (node->kind == SG_ADJOINT || node->kind == SG_CONJUGATE) {
        sg_text_add(w->out, "(");
        if (with_claim)
            write_node(w, node->base, true);
        else
            write_part(w, node->base);
        sg_text_add(w->out, ")");
        return;
    }
    open_table(w, " ");
    if (with_claim)
        write_claim(w, node);
    if (node->assume.count > 0) {
        start_field(w, "assume");
        sg_text_add(w->out, "{\"");
        sg_text_add_assumptions(w->out, &node->assume, "\", \"");
        sg_text_add(w->out, "\"},");
    }
    write_solvers(w, &node->assume.solvers);
    if (outermost) {
        start_field(w, "digits");
        sg_text_printf(w->out, "%d,", w->digits);
    }
    write_contents(w, node);
    if (outermost)
        write_estimate(w, node);
    close_table(w, "");
}

void sg_add_scheme_file(sg_text *out, const sg_node *node, int digits)
{
    sg_text_add(out, "return ");
    write_node(&(writer){out, digits, 0}, node, true);
    sg_text_add(out, "\n");
}

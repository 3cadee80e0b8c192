/* Reads what is watched but does not feed the fields: diagnostics, outputs and the stop. */
#include "equation/reader.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

static bool comes_after(const char *a, const char *b)
{
    return (strcasecmp(a, b) ? strcasecmp(a, b) : strcmp(a, b)) > 0;
}

static void insert_by_name(sg_diagnostic *list, int count, sg_diagnostic item)
{
    for (; count > 0 && comes_after(list[count - 1].name, item.name); count--)
        list[count] = list[count - 1];
    list[count] = item;
}

static sg_status add_diagnostic(sg_reader *reader, const char *name, const char *suffix,
                                const sg_expr *tree)
{
    sg_pde *pde = reader->pde;
    size_t size = strlen(name) + strlen(suffix) + 1;
    char *whole = SG_TAKE(reader->forest->pool, size, char);
    if (!whole)
        return SG_NO_MEMORY;
    snprintf(whole, size, "%s%s", name, suffix);
    insert_by_name(pde->diagnostic, pde->diagnostics++, (sg_diagnostic){whole, tree});
    return SG_OK;
}

static const sg_expr *parse_number(sg_reader *reader, const sg_entry *entry, size_t from, size_t to)
{
    const sg_expr *e = sg_parse(reader, (sg_passage){entry, from, to, SG_ALLOW_STATE, 0});
    e = e ? sg_for_any_point(reader, e) : NULL;
    unsigned axes = (1U << reader->pde->dims) - 1;
    if (!e || e->uniform || !axes || (!(e->axes & axes) && sg_pde_is_periodic(reader->pde)))
        return e && !e->uniform ? sg_reduce(reader->forest, SG_MEAN, e, NULL, 0) : e;
    sg_refuse_text(
        reader, entry, from,
        "%.63s has a value at each point, but must be a number; take its integral, mean, "
        "maximum or minimum, or use at",
        entry->name ? entry->name : "this");
    return NULL;
}

static sg_status read_diagnostic(sg_reader *reader, const sg_entry *entry, int earlier)
{
    sg_forest *f = reader->forest;
    if (!entry->name || !*entry->name || earlier == SG_MAX_DIAGNOSTICS)
        return sg_refuse_at(reader->error, entry->origin,
                            "each diagnostic needs a name, and there may be up to %d",
                            SG_MAX_DIAGNOSTICS);
    const sg_expr *e = parse_number(reader, entry, 0, strlen(entry->text));
    if (!e)
        return SG_UNUSABLE;
    sg_status status =
        add_diagnostic(reader, entry->name, e->is_complex ? "_re" : "", sg_apply(f, SG_RE, e));
    if (!status && e->is_complex)
        status = add_diagnostic(reader, entry->name, "_im", sg_apply(f, SG_IM, e));
    return status;
}

static sg_status read_stop(sg_reader *reader, const sg_entry *entry)
{
    sg_pde *pde = reader->pde;
    sg_forest *f = reader->forest;
    const char *text = entry->text;
    size_t sign = strcspn(text, "<>");
    if (strcmp(text, "steady") == 0) {
        pde->stop_when_steady = true;
        return SG_OK;
    }
    if (!text[sign])
        return sg_refuse_text(reader, entry, 0,
                              "a stop is \"steady\", or a comparison such as \"maximum(u) > 2\"");
    const sg_expr *left = parse_number(reader, entry, 0, sign);
    const sg_expr *right =
        left ? parse_number(reader, entry, sign + 1 + (text[sign + 1] == '='), strlen(text)) : NULL;
    if (!right)
        return SG_UNUSABLE;
    if (left->is_complex || right->is_complex)
        return sg_refuse_text(reader, entry, sign,
                              "only real numbers can be compared; take abs or re");
    const sg_expr *excess = sg_scale(f, text[sign] == '>' ? 1 : -1, sg_subtract(f, left, right));
    if (text[sign + 1] == '=')
        excess = sg_add(f, excess, sg_constant(f, SG_EQUALITY));
    pde->stop = pde->stop ? sg_apply2(f, SG_MAXIMUM, pde->stop, excess) : excess;
    return SG_OK;
}

static sg_status check_output_name(const sg_reader *reader, const sg_entry *entry)
{
    static const char *const variables[] = {"t", "x", "y", "z"};
    const sg_pde *pde = reader->pde;
    const char *name = entry->name ? entry->name : "";
    size_t length = strlen(name);
    if (length == 0 || sg_name_length(name) != length || length > SG_MAX_NAME_BYTES)
        return sg_refuse_at(reader->error, entry->origin,
                            "'%.63s' cannot name an output: a name has up to %d letters, digits "
                            "and _, and starts with no digit",
                            name, SG_MAX_NAME_BYTES);
    int variable = sg_name_among(name, length, variables, 1 + pde->dims);
    const char *taken = variable == 0 ? "the time" : variable > 0 ? "a coordinate" : NULL;
    if (sg_name_among(name, length, pde->names, pde->fields) >= 0)
        taken = "a field";
    for (int i = 0; i < pde->outputs; i++)
        if (strcmp(name, pde->output[i].name) == 0)
            taken = "another output";
    if (taken)
        return sg_refuse_at(reader->error, entry->origin,
                            "%s is %s, which is written already; give this output another name",
                            name, taken);
    return SG_OK;
}

sg_status sg_add_output(sg_reader *reader, sg_origin origin, const char *name, const sg_expr *e)
{
    sg_pde *pde = reader->pde;
    if (pde->outputs == SG_MAX_FIELDS)
        return sg_refuse_at(reader->error, origin, "there are more outputs than the limit of %d",
                            SG_MAX_FIELDS);
    insert_by_name(pde->output, pde->outputs++, (sg_diagnostic){name, e});
    return SG_OK;
}

static sg_status read_output(sg_reader *reader, const sg_entry *entry)
{
    if (check_output_name(reader, entry))
        return SG_UNUSABLE;
    const sg_expr *e =
        sg_parse(reader, (sg_passage){entry, 0, strlen(entry->text), SG_ALLOW_STATE, 0});
    return e ? sg_add_output(reader, entry->origin, entry->name, sg_for_any_point(reader, e))
             : SG_UNUSABLE;
}

sg_status sg_read_observed(sg_reader *reader)
{
    sg_status status = SG_OK;
    int diagnostics = 0;
    for (const sg_entry *e = reader->equation->first; !status && e; e = e->next) {
        if (e->kind == SG_TEXT_DIAGNOSTIC)
            status = read_diagnostic(reader, e, diagnostics++);
        else if (e->kind == SG_TEXT_OUTPUT)
            status = read_output(reader, e);
        else if (e->kind == SG_TEXT_STOP)
            status = read_stop(reader, e);
    }
    return status;
}

int sg_observed_trees(const sg_pde *pde, const sg_expr *tree[SG_MAX_OBSERVED])
{
    int count = 0;
    for (int i = 0; i < pde->diagnostics; i++)
        tree[count++] = pde->diagnostic[i].tree;
    for (int i = 0; i < pde->outputs; i++)
        tree[count++] = pde->output[i].tree;
    if (pde->stop)
        tree[count++] = pde->stop;
    return count;
}

unsigned sg_uses_outside_rates(const sg_pde *pde)
{
    const sg_expr *observed[SG_MAX_OBSERVED];
    unsigned uses = 0;
    for (int i = sg_observed_trees(pde, observed); i-- > 0;)
        uses |= observed[i]->uses;
    for (int f = 0; f < pde->fields; f++)
        uses |= pde->field[f].initial->uses;
    return uses;
}

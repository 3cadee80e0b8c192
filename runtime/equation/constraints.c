/* Reads the constraints, and eliminates their unknowns one after another. */
#include "equation/constraints.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

sg_status sg_read_constraint(sg_reader *reader, const sg_entry *entry)
{
    size_t sign = strcspn(entry->text, "="), end = strlen(entry->text);
    if (sign == end)
        return sg_refuse_text(reader, entry, 0,
                              "the constraint for %s must be an equation, such as \"lap(%s) = "
                              "%s\"",
                              entry->name, entry->name, reader->pde->names[0]);
    const sg_expr *left = sg_parse(reader, (sg_passage){entry, 0, sign, SG_ALLOW_STATE, 0});
    const sg_expr *right =
        left ? sg_parse(reader, (sg_passage){entry, sign + 1, end, SG_ALLOW_STATE, 0}) : NULL;
    if (!right)
        return SG_UNUSABLE;
    reader->pde->whole.rate[sg_look_up(reader, entry->name, strlen(entry->name))->field] =
        sg_subtract(reader->forest, left, right);
    return SG_OK;
}

static void rewrite(sg_forest *f, const sg_expr **tree, sg_rule *rule, const void *ctx)
{
    if (*tree)
        *tree = sg_rewrite(f, *tree, rule, ctx);
}

void sg_rewrite_pde(sg_pde *pde, sg_rule *rule, const void *ctx)
{
    sg_forest *f = pde->forest;
    for (int k = 0; k < pde->fields; k++) {
        rewrite(f, &pde->field[k].initial, rule, ctx);
        rewrite(f, &pde->whole.rate[k], rule, ctx);
        for (int i = 0; i < pde->parts; i++)
            rewrite(f, &pde->part[i].rate[k], rule, ctx);
    }
    for (int i = 0; i < pde->diagnostics; i++)
        rewrite(f, &pde->diagnostic[i].tree, rule, ctx);
    for (int i = 0; i < pde->outputs; i++)
        rewrite(f, &pde->output[i].tree, rule, ctx);
    for (int i = 0; i < pde->imbalances; i++)
        rewrite(f, &pde->imbalance[i].tree, rule, ctx);
    rewrite(f, &pde->stop, rule, ctx);
    for (size_t i = 0; i < pde->conditions; i++) {
        rewrite(f, &pde->condition[i].data, rule, ctx);
        rewrite(f, &pde->condition[i].wall_rate, rule, ctx);
    }
}

void sg_add_meaning(sg_pde *pde, const char *format, ...)
{
    char line[600];
    va_list args;
    va_start(args, format);
    vsnprintf(line, sizeof line, format, args);
    va_end(args);
    const char *before = pde->meanings ? pde->meanings : "";
    size_t size = strlen(before) + strlen(line) + 2;
    char *all = strstr(before, line) ? NULL : SG_TAKE(pde->forest->pool, size, char);
    if (all) {
        snprintf(all, size, "%s%s\n", before, line);
        pde->meanings = all;
    }
}

void sg_add_condition(sg_forest *f, sg_constraint *c, int axis, int side, int order,
                      const sg_expr *data)
{
    sg_condition *made = &c->condition[c->conditions++];
    *made = (sg_condition){axis, side, c->field, .data = data, c->origin};
    for (int n = 0; n <= SG_MAX_CONDITION_ORDER; n++)
        made->coefficient[n] = sg_constant(f, n == order);
}

static bool is_multiplier(const sg_pde *pde, int field)
{
    return !(pde->whole.rate[field]->fields >> field & 1);
}

/* The fields from which an unknown is found. */
static uint32_t needs_of(const sg_pde *pde, int field)
{
    uint32_t own = pde->whole.rate[field]->fields, needs = own;
    for (size_t i = 0; i < pde->conditions; i++)
        needs |= pde->condition[i].field == field ? pde->condition[i].data->fields : 0;
    for (int f = 0; is_multiplier(pde, field) && f < pde->fields; f++)
        needs |= own >> f & 1 ? pde->whole.rate[f]->fields : 0;
    return needs & ~(1u << field);
}

static sg_status eliminate_potential(sg_reader *reader, int field, const sg_expr **solution)
{
    sg_pde *pde = reader->pde;
    const sg_pde_field *own = &pde->field[field];
    sg_constraint c = {{own->name, .is_complex = own->is_complex},
                       field,
                       own->origin,
                       .residual = pde->whole.rate[field]};
    size_t kept = 0;
    for (const sg_condition *k = pde->condition; k < pde->condition + pde->conditions; k++) {
        if (k->field != field)
            pde->condition[kept++] = *k;
        else if (c.conditions == sizeof c.condition / sizeof *c.condition)
            return sg_refuse_at(reader->error, k->origin, "too many conditions for %s", own->name);
        else
            c.condition[c.conditions++] = *k;
    }
    pde->conditions = kept;
    sg_status status = sg_solve_constraint(reader, &c, solution);
    if (!status && (*solution)->kind == SG_EXPR_UNKNOWN)
        pde->unknowns =
            pde->unknowns ? sg_add(reader->forest, pde->unknowns, *solution) : *solution;
    return status;
}

typedef struct {
    int field;
    const sg_expr *solution;
} elimination;

static const sg_expr *by_solution(sg_forest *f, const sg_expr *e, const void *ctx)
{
    (void)f;
    const elimination *one = ctx;
    return e->kind == SG_EXPR_FIELD && e->index == one->field ? one->solution : NULL;
}

static sg_status eliminate(sg_reader *reader, int field)
{
    sg_pde *pde = reader->pde;
    const sg_pde_field *own = &pde->field[field];
    elimination one = {field, NULL};
    sg_status status = (is_multiplier(pde, field) ? sg_eliminate_pressure : eliminate_potential)(
        reader, field, &one.solution);
    if (status)
        return status;
    pde->whole.rate[field] = sg_constant(reader->forest, 0);
    sg_rewrite_pde(pde, by_solution, &one);
    return sg_add_output(reader, own->origin, own->name, one.solution);
}

sg_status sg_eliminate_unknowns(sg_reader *reader)
{
    sg_pde *pde = reader->pde;
    sg_status status = sg_pde_is_periodic(pde) ? SG_OK : sg_fix_inverse_laplacians(reader);
    uint32_t left = 0;
    for (int f = pde->fields - reader->unknowns; f < pde->fields; f++)
        left |= 1u << f;
    while (!status && left) {
        int f = __builtin_ctz(left), first = f;
        while (f < pde->fields && (!(left >> f & 1) || needs_of(pde, f) & left))
            f++;
        if (f == pde->fields)
            return sg_refuse_at(reader->error, pde->field[first].origin,
                                "the constraints for %s and %s need each other; they are solved "
                                "one after another, so put one unknown's formula into the other's "
                                "equation",
                                pde->names[first],
                                pde->names[__builtin_ctz(needs_of(pde, first) & left)]);
        status = eliminate(reader, f);
        left &= ~(1u << f);
    }
    pde->fields -= reader->unknowns;
    return status;
}

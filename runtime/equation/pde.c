/* Reads an equation's statements into trees, and checks that they make a whole problem. */
#include "equation/reader.h"
#include "expr/calculus.h"

#include <string.h>

static const sg_expr *parse_from(sg_reader *reader, const sg_entry *entry, size_t from,
                                 unsigned allowed, int field)
{
    return sg_parse(reader, (sg_passage){entry, from, strlen(entry->text), allowed, field});
}

/* The operator that an entry names, or the whole equation; NULL after an error. */
static sg_part *part_of(sg_reader *reader, const sg_entry *entry)
{
    sg_pde *pde = reader->pde;
    if (!entry->name && entry->kind == SG_TEXT_EQUATION)
        return &pde->whole;
    if (!entry->name || entry->name[0] < 'A' || entry->name[0] > 'H' || entry->name[1]) {
        sg_refuse_at(reader->error, entry->origin, "an operator is named by a letter from A to H");
        return NULL;
    }
    int index = entry->name[0] - 'A';
    if (pde->parts <= index)
        pde->parts = index + 1;
    pde->part[index].origin = entry->origin;
    return &pde->part[index];
}

static sg_status read_rate(sg_reader *reader, const sg_entry *entry)
{
    sg_left_side left;
    sg_part *part = part_of(reader, entry);
    if (!part || sg_read_left_side(reader, entry, &left))
        return SG_UNUSABLE;
    sg_meaning *meaning = sg_look_up(reader, left.name, left.length);
    if (left.order == 0)
        return sg_tree_of(reader, meaning, entry, 0) ? SG_OK : SG_UNUSABLE;
    const sg_expr **rate = &part->rate[meaning->field + left.order - 1];
    if (*rate)
        return sg_refuse_text(reader, entry, 0, "%s has two equations; join them in one",
                              meaning->name);
    *rate = parse_from(reader, entry, left.body, SG_ALLOW_STATE, 0);
    return *rate ? SG_OK : SG_UNUSABLE;
}

/* u_tt = F is the pair u_t = v, v_t = F. In a split, the first goes with the stiff part of F, so
 * that waves stay in one operator; or else where F is 0, as a drift. */
static void place_velocity(sg_reader *reader, int field)
{
    sg_pde *pde = reader->pde;
    sg_part *best = &pde->whole;
    for (int i = 0, best_rank = 0; i < pde->parts; i++) {
        const sg_expr *force = pde->part[i].rate[field + 1];
        int rank = !force ? 0 : force->uses & SG_USES_DERIVATIVE ? 2 : sg_equals(force, 0) ? 3 : 1;
        if (rank > best_rank)
            best = &pde->part[i], best_rank = rank;
    }
    best->rate[field] = sg_pde_field_tree(reader->forest, pde, field + 1);
}

static sg_status join_parts(sg_reader *reader)
{
    sg_pde *pde = reader->pde;
    const sg_expr *zero = sg_constant(reader->forest, 0);
    for (const sg_meaning *m = reader->meaning; m + 1 < reader->meaning + reader->meanings; m++)
        if (m->field >= 0 && m[1].entry == m->entry)
            place_velocity(reader, m->field);
    for (int i = 0; i < pde->parts; i++) {
        bool stated = pde->part[i].flow;
        for (int f = 0; f < pde->fields; f++)
            stated |= pde->part[i].rate[f] != NULL;
        if (!stated)
            return sg_refuse_at(reader->error, pde->part[pde->parts - 1].origin,
                                "the operator %c has no equation; use the letters in order",
                                'A' + i);
    }
    for (int f = 0; f < pde->fields - reader->unknowns; f++) {
        const sg_expr **whole = &pde->whole.rate[f];
        if (pde->parts && *whole && !sg_equals(*whole, 0))
            return sg_refuse_at(reader->error, pde->field[f].origin,
                                "%s has an equation outside the operators A, B, ...; give either "
                                "`equations` or a split",
                                pde->field[f].name);
        *whole = *whole ? *whole : zero;
        for (sg_part *part = pde->part; part < pde->part + pde->parts; part++) {
            part->rate[f] = part->rate[f] ? part->rate[f] : zero;
            *whole = sg_add(reader->forest, *whole, part->rate[f]);
        }
    }
    pde->whole.origin = pde->field[0].origin;
    return SG_OK;
}

static sg_status read_initial(sg_reader *reader, const sg_entry *entry)
{
    sg_pde *pde = reader->pde;
    const sg_meaning *m = entry->name ? sg_look_up(reader, entry->name, strlen(entry->name)) : NULL;
    if (entry->name && (!m || m->field < 0))
        return sg_refuse_at(
            reader->error, entry->origin,
            "`initial` gives %.63s, which is no field; a field has an equation such "
            "as %.63s_t = ...",
            entry->name, entry->name);
    if (m && m->entry->kind == SG_TEXT_CONSTRAINT)
        return sg_refuse_at(
            reader->error, entry->origin,
            "`initial` gives %s, but its constraint fixes it at every time; leave it out", m->name);
    if (!m && pde->fields - reader->unknowns > 1)
        return sg_refuse_at(reader->error, entry->origin,
                            "there are %d fields, so `initial` must name each, as in {%s = ..., %s "
                            "= ...}",
                            pde->fields - reader->unknowns, pde->names[0], pde->names[1]);
    sg_pde_field *field = &pde->field[m ? m->field : 0];
    if (entry->kind == SG_TEXT_INITIAL) {
        field->initial =
            parse_from(reader, entry, 0, SG_ALLOW_STATE | SG_ALLOW_NOISE, m ? m->field : 0);
        return field->initial ? SG_OK : SG_UNUSABLE;
    }
    const sg_expr *norm = parse_from(reader, entry, 0, 0, 0);
    if (norm && (!sg_is_constant(norm) || norm->is_complex || !(creal(norm->value) > 0)))
        return sg_refuse_text(reader, entry, 0,
                              "the norm of a ground state must be a positive number");
    field->ground_norm = norm ? creal(norm->value) : 0;
    return norm ? SG_OK : SG_UNUSABLE;
}

static sg_status read_flow(sg_reader *reader, const sg_entry *entry)
{
    sg_part *part = part_of(reader, entry);
    if (!part)
        return SG_UNUSABLE;
    if (!entry->flow.flow)
        return sg_refuse_at(reader->error, entry->origin, "the flow of %s is NULL", entry->name);
    part->flow = entry->flow.flow, part->ctx = entry->flow.ctx;
    part->abilities = entry->flow.abilities;
    return SG_OK;
}

/* Reads all that can feed a field, taking the fields to be as complex as is known so far. */
static sg_status read_dynamics(sg_reader *reader)
{
    sg_pde *pde = reader->pde;
    memset(&pde->whole, 0, sizeof pde->whole);
    memset(pde->part, 0, sizeof pde->part);
    pde->conditions = 0;
    for (size_t i = 0; i < reader->meanings; i++)
        reader->meaning[i].tree[0] = reader->meaning[i].tree[1] = NULL;
    sg_status status = SG_OK;
    for (const sg_entry *e = reader->equation->first; !status && e; e = e->next) {
        if (e->kind == SG_TEXT_EQUATION)
            status = read_rate(reader, e);
        else if (e->kind == SG_TEXT_INITIAL || e->kind == SG_TEXT_GROUND_STATE)
            status = read_initial(reader, e);
        else if (e->kind == SG_TEXT_CONSTRAINT)
            status = sg_read_constraint(reader, e);
        else if (e->kind == SG_ENTRY_FLOW)
            status = read_flow(reader, e);
        else if (e->kind == SG_TEXT_PARAMETER || e->kind == SG_TEXT_SYMBOL)
            status = sg_tree_of(reader, sg_look_up(reader, e->name, strlen(e->name)), e, 0)
                         ? SG_OK
                         : SG_UNUSABLE;
    }
    if (!status)
        status = join_parts(reader);
    return status ? status : sg_read_boundary(reader);
}

/* Gives whether that changed any field. */
static bool spread_complexity(sg_pde *pde)
{
    bool changed = false;
    for (int f = 0; f < pde->fields; f++) {
        sg_pde_field *field = &pde->field[f];
        bool fed = pde->whole.rate[f]->is_complex || (field->initial && field->initial->is_complex);
        for (const sg_condition *c = pde->condition; c && c < pde->condition + pde->conditions;
             c++) {
            fed |= c->field == f && c->data->is_complex;
            for (int n = 0; c->field == f && n <= SG_MAX_CONDITION_ORDER; n++)
                fed |= c->coefficient[n] && c->coefficient[n]->is_complex;
        }
        changed |= fed && !field->is_complex;
        field->is_complex |= fed;
    }
    return changed;
}

static const sg_expr *at_start(sg_forest *f, const sg_expr *e, const void *ctx)
{
    const sg_pde *pde = ctx;
    if (e->kind == SG_EXPR_SCALAR)
        return sg_constant(f, pde->start);
    bool known = e->kind == SG_EXPR_FIELD && !pde->field[e->index].initial->fields;
    return known ? pde->field[e->index].initial : NULL;
}

/* One field's initial value may use those of others. */
static sg_status resolve_initial_values(sg_reader *reader)
{
    sg_pde *pde = reader->pde;
    const sg_pde_field *end = pde->field + pde->fields - reader->unknowns;
    for (const sg_pde_field *field = pde->field; field < end; field++) {
        uint64_t unknowns =
            field->initial ? (uint64_t)field->initial->fields >> (end - pde->field) : 0;
        if (unknowns)
            return sg_refuse_at(reader->error, field->origin,
                                "the initial value of %s uses %s, the unknown of a constraint; "
                                "write it in the coordinates",
                                field->name, end[__builtin_ctzll(unknowns)].name);
        if (!field->initial)
            return sg_refuse_at(reader->error, field->origin,
                                "%s has no initial value; add it to `initial`, as in {%s = 0}",
                                field->name, field->name);
    }
    for (int round = 0; round <= pde->fields; round++) {
        for (sg_pde_field *field = pde->field; field < end; field++) {
            field->initial = sg_rewrite(reader->forest, field->initial, at_start, pde);
            if ((round == pde->fields && field->initial->fields) ||
                field->initial->size > SG_MAX_TREE_NODES)
                return sg_refuse_at(reader->error, field->origin,
                                    "the initial value of %s is %s; write it in the coordinates",
                                    field->name, field->initial->fields ? "circular" : "too long");
        }
    }
    return SG_OK;
}

static bool differentiates_complex(const sg_expr *e)
{
    bool found = e->is_complex &&
                 (sg_is_operator(e) || e->kind == SG_EXPR_REDUCTION || e->kind == SG_EXPR_ARRAY);
    for (int i = 0; !found && (e->uses & (SG_USES_NONLOCAL | SG_USES_ARRAY)) && i < e->arity; i++)
        found = differentiates_complex(e->arg[i]);
    return found;
}

static sg_status read_all(sg_reader *reader)
{
    sg_pde *pde = reader->pde;
    sg_status status = sg_read_domain(reader);
    if (!status)
        status = sg_declare_names(reader);
    if (!status && pde->fields == reader->unknowns)
        return SG_FAIL(reader->error, SG_UNUSABLE, "there is no equation, such as u_t = u_xx");
    pde->field[0].is_complex = pde->problem && pde->problem->complex_field;
    for (bool again = true; !status && again; again = !status && spread_complexity(pde))
        status = read_dynamics(reader);
    if (!status)
        status = resolve_initial_values(reader);
    if (status || (status = sg_read_discrete(reader)) || (status = sg_read_observed(reader)) ||
        (status = sg_eliminate_unknowns(reader)) || (status = sg_separate_noises(reader)))
        return status;
    const sg_expr *observed[SG_MAX_OBSERVED];
    for (int i = sg_observed_trees(pde, observed); i-- > 0;)
        pde->is_complex |= differentiates_complex(observed[i]);
    for (int f = 0; f < pde->fields; f++)
        pde->is_complex |= pde->field[f].is_complex || differentiates_complex(pde->whole.rate[f]) ||
                           differentiates_complex(pde->field[f].initial);
    return SG_OK;
}

sg_status sg_read_statements(const sg_equation *equation, sg_forest *forest, sg_pde *pde,
                             sg_failure *error)
{
    *pde = (sg_pde){.forest = forest,
                    .reflections = SG_TAKE(forest->pool, SG_MAX_DIMS, struct sg_reflections)};
    if (!pde->reflections)
        return SG_NO_MEMORY;
    sg_reader reader = {equation, forest, pde, .error = error};
    sg_status status = equation->pool.failed ? SG_NO_MEMORY : read_all(&reader);
    return forest->pool->failed ? SG_NO_MEMORY : status;
}

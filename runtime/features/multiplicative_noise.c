/* With the noises held at their means over a step, the terms g_k(u) xi_k are an ordinary equation,
 * whose flow tends to Stratonovich's solution. Ito's has the further drift -g_k'(u) g_k(u) / 2. */
#include "features/multiplicative_noise.h"

#include "expr/calculus.h"
#include "expr/linear.h"
#include "features/exact_flow.h"
#include "features/noisy_roots.h"

#include <string.h>

/* One noise's terms. */
typedef struct {
    const sg_expr *term[SG_MAX_FIELDS];
    uint32_t reads, changes;
    bool is_geometric; /* each field is only multiplied by what reads no field */
} column;

static column column_of(sg_forest *f, const sg_pde *pde, const sg_expr *const *terms, int noise)
{
    column c = {.is_geometric = true};
    for (int i = 0; i < SG_MAX_FIELDS; i++)
        c.term[i] = i < pde->fields ? sg_terms_in_noises(f, terms[i], 1U << sg_noise_slot(noise))
                                    : sg_constant(f, 0);
    for (int i = 0; i < pde->fields; i++) {
        const sg_expr *coefficient[2];
        c.is_geometric &= sg_polynomial_of(f, sg_noises_at_one(f, pde, c.term[i]),
                                           sg_pde_field_tree(f, pde, i), 1, coefficient) &&
                          sg_equals(coefficient[0], 0);
    }
    c.reads = sg_fields_read(pde, c.term) & ~sg_noise_bits(pde);
    c.changes = sg_fields_changed(pde, c.term);
    return c;
}

static bool is_rough(const sg_expr *e, uint32_t fields)
{
    bool found = sg_may_reach_zero(e) || (e->kind == SG_EXPR_CALL && e->fields) ||
                 (sg_is_switch(e) && e->arg[0]->fields & fields);
    found |= sg_is_switch(e) && e->arity == 2 && e->arg[1]->fields;
    for (int i = 0; !found && e->fields && i < e->arity; i++)
        found = is_rough(e->arg[i], fields);
    return found;
}

sg_multiplicative_noise sg_find_multiplicative_noise(sg_forest *f, const sg_pde *pde,
                                                     const double *variance)
{
    sg_multiplicative_noise m = {f, pde, variance, .commute = true, .commute_with_additive = true};
    column c[SG_MAX_FIELDS];
    bool has_correction = true;
    for (int k = 0; k < pde->noises; k++) {
        c[k] = column_of(f, pde, pde->whole.noise, k);
        m.noises |= (uint32_t)(c[k].reads != 0) << sg_noise_slot(k);
        for (int i = 0; i < pde->fields; i++)
            m.is_rough |= is_rough(c[k].term[i], ~sg_noise_bits(pde));
        /* A noise that varies in space is many, one at each point. */
        if (c[k].reads && sg_spatial_noises(pde) >> sg_noise_slot(k) & 1) {
            bool is_local = !(sg_uses_of(pde, c[k].term) & SG_USES_NONLOCAL);
            m.commute &= is_local;
            has_correction &= is_local && sg_pde_is_periodic(pde);
        }
    }
    for (int j = 0; j < pde->noises; j++)
        for (int k = 0; k < pde->noises; k++)
            if (j != k && c[j].reads & c[k].changes && !(c[j].is_geometric && c[k].is_geometric))
                *(c[k].reads ? &m.commute : &m.commute_with_additive) = false;
    m.rule = !pde->is_ito      ? SG_AS_STRATONOVICH
             : !has_correction ? SG_BY_EULER
             : m.is_rough      ? SG_BY_MILSTEIN
                               : SG_AS_STRATONOVICH;
    return m;
}

static void subtract_correction(const sg_multiplicative_noise *m, const sg_expr *const *terms,
                                const sg_expr **rate)
{
    for (int k = 0; k < m->pde->noises; k++) {
        column c = column_of(m->f, m->pde, terms, k);
        for (int i = 0; i < m->pde->fields; i++)
            c.term[i] = sg_noises_at_one(m->f, m->pde, c.term[i]);
        for (int i = 0; c.reads && i < m->pde->fields; i++)
            rate[i] = sg_add(
                m->f, rate[i],
                sg_scale(m->f, -m->variance[k] / 2, sg_directional(m->f, c.term[i], c.term)));
    }
}

sg_part sg_convert_calculus(const sg_multiplicative_noise *m, const sg_part *part)
{
    sg_part converted = *part;
    for (int i = 0; i < m->pde->fields; i++) {
        converted.noise[i] = m->pde->noises ? part->noise[i] : sg_constant(m->f, 0);
        if (m->is_rough) {
            converted.rate[i] = sg_turn_drift_inward(
                m->f, m->pde, i, sg_truncate_roots(m->f, m->pde, part->rate[i]));
            converted.noise[i] = sg_truncate_roots(m->f, m->pde, part->noise[i]);
        }
    }
    if (m->pde->is_ito && m->rule == SG_AS_STRATONOVICH)
        subtract_correction(m, converted.noise, converted.rate);
    return converted;
}

/* Both are martingales, as Ito's integral is, however rough the terms. */
static void take_ito_step(const sg_multiplicative_noise *m, sg_noisy_operator *op)
{
    sg_forest *f = m->f;
    const sg_expr *h = sg_leaf(f, SG_EXPR_SCALAR, SG_STEP), *g[SG_MAX_FIELDS], *rate[SG_MAX_FIELDS];
    for (int i = 0; i < SG_MAX_FIELDS; i++)
        rate[i] = g[i] = i < m->pde->fields ? op->diffusion.rate[i] : sg_constant(f, 0);
    if (m->rule == SG_BY_MILSTEIN) {
        subtract_correction(m, g, rate);
        for (int i = 0; i < m->pde->fields; i++)
            rate[i] =
                sg_add(f, rate[i], sg_times(f, sg_scale(f, 0.5, h), sg_directional(f, g[i], g)));
    }
    for (int i = 0; i < m->pde->fields; i++)
        op->after[i] = sg_add(f, sg_pde_field_tree(f, m->pde, i), sg_times(f, h, rate[i]));
    op->method = m->rule == SG_BY_MILSTEIN ? "Milstein's step" : "Euler and Maruyama's step";
}

/* Fields that do not read one another may each have a closed form of its own kind. */
static bool find_closed_form(const sg_multiplicative_noise *m, sg_noisy_operator *op)
{
    uint32_t changed = sg_fields_changed(m->pde, op->diffusion.rate);
    sg_exact_flow whole, own;
    bool is_whole = sg_find_exact_flow(m->f, m->pde, &op->diffusion, NULL, false, &whole);
    for (int i = 0; !is_whole && i < m->pde->fields; i++) {
        sg_part alone = op->diffusion;
        for (int j = 0; j < m->pde->fields; j++)
            alone.rate[j] = j == i ? alone.rate[j] : sg_constant(m->f, 0);
        if (alone.rate[i]->fields & changed & ~(1U << i) ||
            !sg_find_exact_flow(m->f, m->pde, &alone, NULL, false, &own))
            return false;
        whole.after[i] = own.after[i];
    }
    memcpy(op->after, whole.after, sizeof op->after);
    return true;
}

void sg_find_noise_flow(const sg_multiplicative_noise *m, sg_noisy_operator *op)
{
    op->is_converted = m->pde->is_ito && m->rule == SG_AS_STRATONOVICH;
    if (m->rule != SG_AS_STRATONOVICH)
        take_ito_step(m, op);
    else
        op->method = find_closed_form(m, op) ? "its closed form"
                                             : "a Runge-Kutta step, with the noises held";
}

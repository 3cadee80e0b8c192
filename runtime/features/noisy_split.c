/* Groups the terms of an equation with noise into operators, and sorts the noises of each. */
#include "features/noisy_split.h"

#include "features/linear_part.h"
#include "features/multiplicative_noise.h"

uint32_t sg_fields_read(const sg_pde *pde, const sg_expr *const *tree)
{
    uint32_t read = 0;
    for (int i = 0; i < pde->fields; i++)
        read |= tree[i]->fields;
    return read;
}

uint32_t sg_fields_changed(const sg_pde *pde, const sg_expr *const *tree)
{
    uint32_t changed = 0;
    for (int i = 0; i < pde->fields; i++)
        changed |= (uint32_t)!sg_equals(tree[i], 0) << i;
    return changed;
}

/* Whether every mode between walls is a product of sines and cosines that feeds no other. */
static bool keeps_wall_modes(sg_forest *f, const sg_pde *pde, const sg_part *drift)
{
    bool keeps = true;
    for (int i = 0; i < pde->fields; i++) {
        sg_linear_form form = sg_linear_form_of(f, drift->rate[i]);
        for (const sg_addend *a = form.addend; a && a < form.addend + form.count; a++) {
            const sg_expr *e = a->operand;
            if (e->kind == SG_EXPR_FIELD)
                keeps &= e->index == i && !((a->order[0] | a->order[1] | a->order[2]) & 1);
            else if (e->fields)
                keeps &= !(e->uses & SG_USES_PLACE) &&
                         sg_differential_order(sg_addend_tree(f, a)) < 2 + sg_addend_order(a);
        }
    }
    return keeps;
}

/* A real noise ties each mode to its opposite, so they must decay alike. */
static bool damps_evenly(const sg_expr *symbol)
{
    const double k[] = {1.1, 1.3, 1.7}, opposite[] = {-1.1, -1.3, -1.7};
    double complex rate = sg_expr_value(symbol, k, 0);
    return fabs(creal(rate - sg_expr_value(symbol, opposite, 0))) <= 1e-13 * cabs(rate);
}

/* Each of its modes must feed only modes that decay at one rate. */
static bool is_modal(sg_forest *f, const sg_pde *pde, const sg_part *part,
                     const sg_linear_part *linear, int noise)
{
    uint32_t bit = 1U << sg_noise_slot(noise);
    bool has_walls = !sg_pde_is_periodic(pde);
    bool is = sg_spatial_noises(pde) & bit && (!has_walls || keeps_wall_modes(f, pde, part));
    const sg_expr *symbol = NULL;
    for (int i = 0, member[SG_MAX_FIELDS]; is && i < pde->fields; i++) {
        sg_linear_form form = sg_linear_form_of(f, sg_terms_in_noises(f, part->noise[i], bit));
        if (form.count == 0)
            continue;
        symbol = symbol ? symbol : linear->symbol[i][i];
        is = symbol == linear->symbol[i][i] && damps_evenly(symbol) &&
             sg_block_members(linear, linear->block[i], member) == 1;
        for (size_t k = 0; k < form.count; k++)
            is &= form.addend[k].operand->kind == SG_EXPR_FIELD;
        if (has_walls)
            is &=
                form.count == 1 && (pde->noise[noise].is_white || sg_addend_is_plain(form.addend));
    }
    return is;
}

static sg_noisy_operator sorted(const sg_multiplicative_noise *m, const sg_part *part)
{
    const sg_pde *pde = m->pde;
    sg_noisy_operator op = {*part, .method = NULL};
    sg_linear_part linear;
    sg_linear_part_of(m->f, pde, part->rate, &linear);
    uint32_t additive = sg_noise_bits(pde) & ~m->noises, modal = 0;
    for (int k = 0; k < pde->noises; k++)
        if (additive >> sg_noise_slot(k) & 1 && is_modal(m->f, pde, part, &linear, k))
            modal |= 1U << sg_noise_slot(k);
    for (int i = 0; i < pde->fields; i++) {
        op.modal[i] = sg_terms_in_noises(m->f, part->noise[i], modal);
        op.additive[i] = sg_terms_in_noises(m->f, part->noise[i], additive & ~modal);
        op.diffusion.rate[i] = sg_terms_in_noises(m->f, part->noise[i], m->noises);
    }
    if (sg_fields_changed(pde, op.diffusion.rate))
        sg_find_noise_flow(m, &op);
    return op;
}

/* Langevin's equation is q' = c p and p' = F(q, t) - gamma p + noise, for pairs of fields. */
static bool group_as_langevin(const sg_multiplicative_noise *m, const sg_part *whole, sg_part *part)
{
    const sg_pde *pde = m->pde;
    sg_linear_part linear;
    sg_linear_part_of(m->f, pde, whole->rate, &linear);
    uint32_t positions = 0, momenta = 0, noisy = sg_fields_changed(pde, whole->noise);
    for (int i = 0; i < pde->fields; i++) {
        uint32_t read = whole->rate[i]->fields;
        if (!((noisy | momenta) >> i & 1) && sg_equals(linear.rest[i], 0) &&
            __builtin_popcount(read) == 1)
            positions |= 1U << i, momenta |= read;
    }
    bool is = pde->dims == 0 && noisy && !m->noises && !(positions & momenta) &&
              __builtin_popcount(positions | momenta) == pde->fields;
    for (int i = 0; is && i < pde->fields; i++) {
        const sg_expr *force = linear.rest[i];
        for (int j = 0; j < pde->fields; j++)
            if (j != i)
                force =
                    sg_add(m->f, force,
                           sg_times(m->f, linear.symbol[i][j], sg_pde_field_tree(m->f, pde, j)));
        is = positions >> i & 1 || !(force->fields & momenta);
        part[momenta >> i & 1].rate[i] = force;
        part[2].rate[i] = sg_times(m->f, linear.symbol[i][i], sg_pde_field_tree(m->f, pde, i));
        part[2].noise[i] = whole->noise[i];
    }
    return is;
}

static void clear(sg_forest *f, sg_part *part, int count)
{
    for (int k = 0; k < count; k++)
        for (int i = 0; i < SG_MAX_FIELDS; i++)
            part[k].rate[i] = part[k].noise[i] = sg_constant(f, 0);
}

/* The linear terms with the additive noises; the other terms, if there is an operator to spare; and
 * the multiplicative noises. */
static void group_by_kind(const sg_multiplicative_noise *m, const sg_part *whole, int count,
                          sg_part *part)
{
    const sg_pde *pde = m->pde;
    sg_linear_part linear;
    sg_linear_part_of(m->f, pde, whole->rate, &linear);
    for (int i = 0; i < pde->fields; i++) {
        part[0].rate[i] = whole->rate[i];
        if (count > (m->noises ? 2 : 1))
            part[0].rate[i] = linear.linear[i], part[1].rate[i] = linear.rest[i];
        part[0].noise[i] =
            sg_terms_in_noises(m->f, whole->noise[i], sg_noise_bits(pde) & ~m->noises);
        if (m->noises)
            part[count - 1].noise[i] = sg_terms_in_noises(m->f, whole->noise[i], m->noises);
    }
}

static sg_status take_users(const sg_multiplicative_noise *m, sg_part *part, sg_failure *error)
{
    const sg_pde *pde = m->pde;
    uint32_t taken = 0;
    for (int k = 0; k < pde->parts; k++) {
        part[k] = sg_convert_calculus(m, &pde->part[k]);
        uint32_t own = sg_fields_read(pde, part[k].noise) & sg_noise_bits(pde);
        if (own & taken)
            return sg_refuse_at(
                error, pde->part[k].origin,
                "the noise %s stands in two operators, which a split would not keep "
                "correlated; put all its terms in one",
                pde->names[__builtin_ctz(own & taken)]);
        taken |= own;
    }
    return SG_OK;
}

sg_status sg_split_noisy(sg_forest *f, const sg_pde *pde, int operators, const double *variance,
                         sg_noisy_split *split, sg_failure *error)
{
    enum { MOST_GROUPS = 3 };
    const sg_multiplicative_noise m = sg_find_multiplicative_noise(f, pde, variance);
    const sg_part whole = sg_convert_calculus(&m, &pde->whole);
    sg_part part[SG_MAX_TERMS] = {0};
    clear(f, part, MOST_GROUPS);
    split->is_users =
        pde->parts > 1 && (operators ? operators > 1 : pde->parts <= MOST_GROUPS && pde->noises);
    split->is_langevin = !split->is_users && (!operators || operators == MOST_GROUPS) &&
                         group_as_langevin(&m, &whole, part);
    split->operators = split->is_users      ? pde->parts
                       : split->is_langevin ? MOST_GROUPS
                       : operators          ? operators
                                            : 1 + (m.noises != 0);
    if (operators && (split->is_users ? operators != pde->parts : operators > MOST_GROUPS))
        return SG_FAIL(error, SG_UNSUITED,
                       "the scheme splits into %d operators, and the problem has %s%d", operators,
                       split->is_users ? "" : "at most ",
                       split->is_users ? pde->parts : MOST_GROUPS);
    if (split->is_users && take_users(&m, part, error))
        return SG_UNUSABLE;
    if (!split->is_users && !split->is_langevin) {
        clear(f, part, MOST_GROUPS);
        group_by_kind(&m, &whole, split->operators, part);
    }
    for (int k = 0; k < split->operators; k++)
        split->op[k] = sorted(&m, &part[k]);
    bool is_euler = m.rule == SG_BY_EULER;
    split->strong_order = m.commute && m.commute_with_additive && !is_euler ? 1 : 0.5;
    split->weak_order = !pde->noises && split->operators == 1   ? 4
                        : m.commute && !m.is_rough && !is_euler ? 2
                                                                : 1;
    return SG_OK;
}

bool sg_find_ornstein_uhlenbeck_flow(sg_forest *f, const sg_pde *pde, const sg_noisy_operator *op,
                                     const sg_expr **after)
{
    const sg_expr *h = sg_leaf(f, SG_EXPR_SCALAR, SG_STEP);
    sg_linear_part linear;
    sg_linear_part_of(f, pde, op->drift.rate, &linear);
    for (int i = 0; i < pde->fields; i++) {
        if (pde->dims || !sg_equals(linear.rest[i], 0) || op->drift.rate[i]->fields & ~(1U << i))
            return false;
        double complex rate = linear.symbol[i][i]->value;
        const sg_expr *variance = creal(rate) != 0
                                      ? sg_apply(f, SG_EXPREL, sg_scale(f, 2 * creal(rate), h))
                                      : sg_constant(f, 1);
        const sg_expr *gain = sg_times(f, sg_times(f, h, sg_apply(f, SG_SQRT, variance)),
                                       sg_apply(f, SG_EXP, sg_scale(f, I * cimag(rate) / 2, h)));
        after[i] = sg_add(
            f, sg_times(f, sg_apply(f, SG_EXP, sg_scale(f, rate, h)), sg_pde_field_tree(f, pde, i)),
            sg_times(f, gain, op->additive[i]));
    }
    return true;
}

/* The part of an operator that is linear with constant coefficients, and its short waves. */
#include "features/linear_part.h"

#include <math.h>

static void find_blocks(sg_linear_part *part)
{
    int n = part->fields;
    uint32_t reaches[SG_MAX_FIELDS] = {0};
    for (int f = 0; f < n; f++)
        for (int g = 0; g < n; g++)
            reaches[f] |= (uint32_t)(f == g || !sg_equals(part->symbol[f][g], 0)) << g;
    for (int via = 0; via < n; via++)
        for (int f = 0; f < n; f++)
            reaches[f] |= reaches[f] >> via & 1 ? reaches[via] : 0;
    for (int f = 0; f < n; f++) {
        part->block[f] = 0;
        while (!(reaches[f] >> part->block[f] & reaches[part->block[f]] >> f & 1))
            part->block[f]++;
    }
    bool stiff[SG_MAX_FIELDS] = {false};
    for (int f = 0; f < n; f++)
        for (int g = 0; g < n; g++)
            stiff[part->block[f]] |=
                f != g && part->block[f] == part->block[g] && !sg_is_constant(part->symbol[f][g]);
    for (int f = 0; f < n; f++)
        part->block[f] = stiff[part->block[f]] ? part->block[f] : f;
}

void sg_linear_part_of(sg_forest *f, const sg_pde *pde, const sg_expr *const *rate,
                       sg_linear_part *part)
{
    part->fields = pde->fields;
    for (int row = 0; row < pde->fields; row++) {
        part->linear[row] = part->rest[row] = sg_constant(f, 0);
        for (int g = 0; g < pde->fields; g++)
            part->symbol[row][g] = sg_constant(f, 0);
        /* The product rule does not hold on a lattice. */
        sg_linear_form form =
            sg_linear_form_of(f, pde->discrete ? rate[row] : sg_conservation_form(f, rate[row]));
        for (size_t i = 0; i < form.count; i++) {
            const sg_addend *a = &form.addend[i];
            bool linear = a->operand->kind == SG_EXPR_FIELD;
            const sg_expr **sum = linear ? &part->linear[row] : &part->rest[row];
            *sum = sg_add(f, *sum, sg_addend_tree(f, a));
            if (!linear)
                continue;
            const sg_expr **symbol = &part->symbol[row][a->operand->index];
            *symbol = sg_add(f, *symbol, sg_addend_symbol(f, a, pde->dims));
        }
    }
    find_blocks(part);
}

int sg_block_members(const sg_linear_part *part, int first, int *member)
{
    int count = 0;
    for (int f = first; f < part->fields; f++)
        if (part->block[f] == first)
            member[count++] = f;
    return count;
}

/* The rate of one branch of a block's waves. A larger block is judged by its diagonal. */
static double complex wave_rate(const sg_linear_part *part, int field, const double *k)
{
    int m[SG_MAX_FIELDS];
    if (sg_block_members(part, part->block[field], m) != 2)
        return sg_expr_value(part->symbol[field][field], k, 0);
    double complex a = sg_expr_value(part->symbol[m[0]][m[0]], k, 0);
    double complex d = sg_expr_value(part->symbol[m[1]][m[1]], k, 0);
    double complex bc = sg_expr_value(part->symbol[m[0]][m[1]], k, 0) *
                        sg_expr_value(part->symbol[m[1]][m[0]], k, 0);
    double complex root = csqrt((a - d) * (a - d) / 4 + bc);
    double complex rate = (a + d) / 2 + (field == m[0] ? root : -root);
    double rounding = 1e-12 * (cabs(a + d) + cabs(root));
    return fabs(creal(rate)) < rounding ? cimag(rate) * I : rate;
}

double sg_highest_growing_mode(const sg_pde *pde, int axis, double most)
{
    sg_linear_part part;
    sg_linear_part_of(pde->forest, pde, pde->whole.rate, &part);
    for (size_t mode = (size_t)most; mode > 0; mode -= 1 + mode / 32) {
        double k[SG_MAX_DIMS] = {0};
        k[axis] = 2 * M_PI * (double)mode / (pde->axis[axis].upper - pde->axis[axis].lower);
        for (int f = 0; f < pde->fields; f++)
            if (creal(wave_rate(&part, f, k)) * sg_pde_span(pde) > 1)
                return (double)mode;
    }
    return 0;
}

static void judge_direction(const sg_pde *pde, const sg_linear_part *part, int field,
                            const int *direction, sg_short_waves *found)
{
    const double SHORT = 1e9, SHORTER = 16; /* in waves along an axis */
    double k[2][SG_MAX_DIMS] = {{0}};
    for (int d = 0; d < pde->dims && d < SG_MAX_DIMS; d++) {
        k[0][d] = SHORT * direction[d] / (pde->axis[d].upper - pde->axis[d].lower);
        k[1][d] = SHORTER * k[0][d];
    }
    double complex rate = wave_rate(part, field, k[0]), next = wave_rate(part, field, k[1]);
    if (!(cabs(next) > 1.2 * cabs(rate)))
        return;
    bool unbounded = fabs(creal(next)) > 1.2 * fabs(creal(rate));
    if (unbounded && creal(next) > 0)
        found->growing = field;
    found->damped |= unbounded && creal(next) < 0;
    found->oscillating |= fabs(cimag(next)) > 1.2 * fabs(cimag(rate));
    double room = atan2(-creal(next), fabs(cimag(next)));
    found->argument = fmin(found->argument, room < 1e-4 ? 0 : room > M_PI_2 - 1e-4 ? M_PI_2 : room);
}

sg_short_waves sg_short_waves_of(const sg_pde *pde, const sg_linear_part *part)
{
    sg_short_waves found = {.growing = -1, .argument = M_PI};
    int directions = pde->dims == 3 ? 27 : pde->dims == 2 ? 9 : 3 * pde->dims;
    for (int field = 0; field < part->fields; field++)
        for (int i = 0; i < directions; i++)
            judge_direction(pde, part, field, (int[]){i % 3 - 1, i / 3 % 3 - 1, i / 9 - 1}, &found);
    return found;
}

int sg_differential_order(const sg_expr *e)
{
    if (!e->fields || !(e->uses & SG_USES_DERIVATIVE) || e->kind == SG_EXPR_REDUCTION)
        return e->fields && e->kind != SG_EXPR_REDUCTION ? 0 : -100;
    int most = -100;
    for (int i = 0; i < e->arity; i++) {
        int order = sg_differential_order(e->arg[i]);
        most = order > most ? order : most;
    }
    return most + e->order[0] + e->order[1] + e->order[2] + (e->kind == SG_EXPR_MULTIPLIER) -
           2 * (e->kind == SG_EXPR_INVERSE_LAPLACIAN || e->kind == SG_EXPR_UNKNOWN);
}

/* That of the first operator which is ill-posed by itself; or else of the field. */
static sg_origin origin_of_growth(const sg_pde *pde, int field)
{
    for (const sg_part *part = pde->part; part < pde->part + pde->parts; part++)
        if (sg_check_well_posed(pde, part, NULL))
            return part->origin;
    return pde->field[field].origin;
}

sg_status sg_check_well_posed(const sg_pde *pde, const sg_part *part, sg_failure *error)
{
    if (pde->dims == 0)
        return SG_OK;
    sg_linear_part linear;
    sg_linear_part_of(pde->forest, pde, part->rate, &linear);
    int field = sg_short_waves_of(pde, &linear).growing, member[SG_MAX_FIELDS], order = 0;
    int count = field < 0 ? 0 : sg_block_members(&linear, linear.block[field], member);
    if (count == 0 || count > 2)
        return SG_OK;
    for (int i = 0; i < count; i++) {
        /* Such a term may yet damp them, as in a thin film. */
        if (sg_differential_order(linear.rest[member[i]]) >= 2)
            return SG_OK;
        order = (int)fmax(order, sg_differential_order(linear.linear[member[i]]));
    }
    char terms[120];
    sg_expr_print(linear.linear[member[count - 1]], pde->names, terms, sizeof terms);
    return sg_refuse_at(error, part == &pde->whole ? origin_of_growth(pde, field) : part->origin,
                        "%s is ill-posed: under %s, with derivatives of order %d, short waves grow "
                        "without bound; %s",
                        part == &pde->whole ? "the equation" : "this operator", terms, order,
                        part == &pde->whole ? "check its signs"
                                            : "keep in it the term that damps them");
}

/* An operator on the Fourier space, as v' = L v + N(v, t) in the modes.
 *
 * N goes to the points for what its terms read, forms their operands there, and comes back. The
 * transforms are the cost, so terms share them wherever they can. */
#include "core/sweep.h"
#include "spaces/evaluator.h"
#include "spaces/fourier/fourier.h"

#include <string.h>

/* From a field or an operand, to a field or a supply. */
typedef struct {
    size_t from, to;
    sg_symbol symbol;
} multiplication;

typedef struct {
    multiplication *item;
    size_t count;
} multiplications;

typedef struct {
    sg_semilinear base;
    sg_fourier *s; /* the band, whose modes are the unknowns */
    sg_evaluator *evaluator;
    size_t operands;
    double **operand, **supply; /* values */
    multiplications synthesis;  /* fields to supplies, in order of supply */
    multiplications analysis;   /* operands to fields, in order of operand */
    multiplications coupling;   /* fields to fields */
    double complex constant[SG_MAX_FIELDS];
    sg_waves *waves;
    int wave_blocks;
    double *modes, *forcing; /* vectors by fields, where v is by waves */
} fourier_system;

static const sg_symbol IDENTITY = {.factor = 1};

static sg_modes field_of(const fourier_system *self, const double *v, size_t field)
{
    return (sg_modes){(double *)v + 2 * field * self->base.stride, self->base.stride};
}

/* to = matrix * from for the members of a block, or that is added. */
static void apply_block(const fourier_system *self, const sg_waves *w, const sg_symbol *matrix,
                        const double *from, double *to, bool add)
{
    for (int i = 0; i < w->size; i++)
        for (int j = 0; j < w->size; j++)
            sg_symbol_apply(self->s, &matrix[i * w->size + j], 1,
                            field_of(self, from, (size_t)w->member[j]),
                            field_of(self, to, (size_t)w->member[i]), add || j > 0);
}

static void change_basis(const fourier_system *self, bool to_waves, const double *from, double *to)
{
    memcpy(to, from, sg_semilinear_doubles(&self->base, self->s->grid.fields) * sizeof *to);
    for (const sg_waves *w = self->waves; w < self->waves + self->wave_blocks; w++)
        apply_block(self, w, to_waves ? w->to_waves : w->to_fields, from, to, false);
}

static const double *by_fields(const fourier_system *self, const double *v)
{
    if (self->wave_blocks)
        change_basis(self, false, v, self->modes);
    return self->wave_blocks ? self->modes : v;
}

static sg_status load(sg_semilinear *base, const double *values, double t, bool change, double *v,
                      sg_failure *error)
{
    (void)t, (void)change, (void)error;
    fourier_system *self = (fourier_system *)base;
    sg_fourier *s = self->s;
    for (size_t f = 0; f < (size_t)s->grid.fields; f++) {
        sg_fourier_forward(s, values + f * s->grid.stride, s->spare);
        sg_symbol_apply(s, &IDENTITY, s->normalisation, (sg_modes){s->spare, 0},
                        field_of(self, self->wave_blocks ? self->modes : v, f), false);
    }
    if (self->wave_blocks)
        change_basis(self, true, self->modes, v);
    return SG_OK;
}

static sg_status store(sg_semilinear *base, const double *v, double t, bool change, double *values,
                       sg_failure *error)
{
    (void)t, (void)change, (void)error;
    fourier_system *self = (fourier_system *)base;
    sg_fourier *s = self->s;
    v = by_fields(self, v);
    for (size_t f = 0; f < (size_t)s->grid.fields; f++) {
        sg_symbol_apply(s, &IDENTITY, 1, field_of(self, v, f), (sg_modes){s->spare, 0}, false);
        sg_fourier_backward(s, s->spare, values + f * s->grid.stride);
    }
    if (!s->grid.complex_fields)
        sg_zero_imaginary(&s->grid, values);
    return SG_OK;
}

static void drop_nyquist(const sg_semilinear *base, double *v)
{
    const sg_fourier *s = ((const fourier_system *)base)->s;
    const sg_transform *t = s->transform;
    for (size_t index = 0, inner = s->modes; index < 3 && inner; index++) {
        inner /= t->count[index];
        for (size_t i = 0; t->axis[index] >= 0 && i < t->count[index]; i++) {
            if (2 * fabs(s->mode[index][i]) != (double)s->grid.shape[t->axis[index]])
                continue;
            for (size_t plane = 0; plane < 2 * (size_t)s->grid.fields; plane++)
                for (size_t at = i * inner; at < s->modes; at += t->count[index] * inner)
                    memset(v + plane * base->stride + at, 0, inner * sizeof *v);
        }
    }
}

static sg_status form_operands(fourier_system *self, const double *v, double t, sg_failure *error)
{
    const multiplication *first = self->synthesis.item, *end = first + self->synthesis.count;
    for (const multiplication *l = first; l < end; l++) {
        sg_symbol_apply(self->s, &l->symbol, 1, field_of(self, v, l->from),
                        (sg_modes){self->s->spare, 0}, l > first && l[-1].to == l->to);
        if (l + 1 == end || l[1].to != l->to)
            sg_fourier_backward(self->s, self->s->spare, self->supply[l->to]);
    }
    return sg_evaluate(self->evaluator, (double[SG_SCALARS]){[SG_TIME] = t}, self->operand, error);
}

static sg_status find_remainder(sg_semilinear *base, const double *v, double t, double *result,
                                sg_failure *error)
{
    fourier_system *self = (fourier_system *)base;
    sg_fourier *s = self->s;
    double *n = self->wave_blocks ? self->forcing : result;
    bool begun[SG_MAX_FIELDS] = {false};
    v = by_fields(self, v);
    sg_status status = self->operands ? form_operands(self, v, t, error) : SG_OK;
    if (status)
        return status;
    for (const multiplication *l = self->analysis.item;
         l < self->analysis.item + self->analysis.count; l++) {
        if (l == self->analysis.item || l[-1].from != l->from)
            sg_fourier_forward(s, self->operand[l->from], s->spare);
        sg_symbol_apply(s, &l->symbol, s->normalisation, (sg_modes){s->spare, 0},
                        field_of(self, n, l->to), begun[l->to]);
        begun[l->to] = true;
    }
    for (const multiplication *l = self->coupling.item;
         l < self->coupling.item + self->coupling.count; l++) {
        sg_symbol_apply(s, &l->symbol, 1, field_of(self, v, l->from), field_of(self, n, l->to),
                        begun[l->to]);
        begun[l->to] = true;
    }
    bool has_mean = s->modes && s->mode[0][0] == 0 && s->mode[1][0] == 0 && s->mode[2][0] == 0;
    for (size_t f = 0; f < (size_t)s->grid.fields; f++) {
        double *mean = field_of(self, n, f).data;
        if (!begun[f])
            memset(mean, 0, 2 * base->stride * sizeof *mean);
        if (has_mean) {
            mean[0] += creal(self->constant[f]);
            mean[base->stride] += cimag(self->constant[f]);
        }
    }
    for (const sg_waves *w = self->waves; w < self->waves + self->wave_blocks; w++)
        apply_block(self, w, w->residual, v, n, true);
    if (self->wave_blocks)
        change_basis(self, true, n, result);
    return SG_OK;
}

static sg_status add_multiplication(fourier_system *self, multiplications *list, size_t from,
                                    size_t to, const sg_expr *symbol, sg_failure *error)
{
    if (sg_equals(symbol, 0))
        return SG_OK;
    multiplication *l = &list->item[list->count++];
    *l = (multiplication){.from = from, .to = to};
    return sg_symbol_create(self->s, symbol, &l->symbol, error);
}

/* A linear form in the fields that takes some derivative comes straight from the modes. */
static bool is_linear_in_fields(const sg_expr *e)
{
    if (e->kind == SG_EXPR_ADD)
        return is_linear_in_fields(e->arg[1]) && is_linear_in_fields(e->arg[0]);
    if (e->kind == SG_EXPR_MULTIPLY)
        return sg_is_constant(e->arg[0]) && is_linear_in_fields(e->arg[1]);
    return sg_is_linear_operator(e) ? is_linear_in_fields(e->arg[0]) : e->kind == SG_EXPR_FIELD;
}

static bool supplies(const sg_expr *e, const void *ctx)
{
    const sg_grid *grid = ctx;
    return (e->uses & SG_USES_DERIVATIVE) && e->kind != SG_EXPR_MULTIPLY &&
           (grid->width == 2 || !e->is_complex) && is_linear_in_fields(e);
}

/* Lists each distinct operand of the forms. */
static size_t list_operands(const sg_linear_form *form, int fields, const sg_expr **operand)
{
    size_t count = 0;
    for (int row = 0; row < fields; row++) {
        for (size_t i = 0; i < form[row].count; i++) {
            size_t k = 0;
            for (operand[count] = form[row].addend[i].operand; operand[k] != operand[count];)
                k++;
            count += k == count;
        }
    }
    return count;
}

/* The same form, with one addend for each operator. */
static sg_linear_form gathered(sg_forest *f, const sg_linear_form *form)
{
    sg_linear_form result = {0};
    for (size_t i = 0; i < form->count; i++) {
        sg_addend sum = form->addend[i];
        bool first = true;
        sum.coefficient = 1;
        sum.operand = sg_constant(f, 0);
        for (size_t j = 0; j < form->count; j++) {
            const sg_addend *a = &form->addend[j];
            if (sg_same_operator(a, &sum)) {
                first &= j >= i;
                sum.operand = sg_add(f, sum.operand, sg_scale(f, a->coefficient, a->operand));
            }
        }
        if (first)
            sg_form_add(f, &result, &sum);
    }
    return result;
}

/* Transforms either each distinct operand, or each field's sum under each operator: whichever makes
 * fewer. Gives the operands, or NULL. */
static const sg_expr **choose_operands(fourier_system *self, const sg_linear_part *linear,
                                       sg_linear_form *form)
{
    sg_forest *f = self->s->grid.forest;
    sg_linear_form summed[SG_MAX_FIELDS];
    size_t most = 1;
    for (int row = 0; row < linear->fields; row++) {
        sg_linear_form all = sg_linear_form_of(f, linear->rest[row]);
        form[row] = (sg_linear_form){0};
        for (const sg_addend *a = all.addend; a && a < all.addend + all.count; a++) {
            if (sg_is_constant(a->operand) && sg_addend_is_plain(a))
                self->constant[row] += a->coefficient;
            else
                sg_form_add(f, &form[row], a);
        }
        summed[row] = gathered(f, &form[row]);
        most += form[row].count;
    }
    const sg_expr **operand = SG_TAKE(f->pool, most, const sg_expr *);
    if (!operand)
        return NULL;
    size_t shared = list_operands(form, linear->fields, operand);
    if (list_operands(summed, linear->fields, operand) < shared)
        memcpy(form, summed, (size_t)linear->fields * sizeof *form);
    self->operands = list_operands(form, linear->fields, operand);
    return operand;
}

static sg_status plan_synthesis(fourier_system *self, sg_failure *error)
{
    sg_grid *grid = &self->s->whole->grid;
    sg_forest *f = grid->forest;
    sg_evaluator *ev = self->evaluator;
    size_t arrays = ev->supplies > self->operands ? ev->supplies : self->operands;
    self->synthesis.item = SG_TAKE(f->pool, ev->supplies * (size_t)grid->fields, multiplication);
    self->operand = self->supply = SG_TAKE(f->pool, arrays, double *); /* results replace inputs */
    for (size_t i = 0; self->supply && i < arrays; i++)
        self->supply[i] = SG_TAKE(f->pool, grid->stride, double);
    sg_status status = sg_grid_agree(grid, f->pool->failed) || !self->supply ? SG_NO_MEMORY : SG_OK;
    for (size_t i = 0; !status && i < ev->supplies; i++) {
        sg_linear_form form = sg_linear_form_of(f, ev->node[i]);
        size_t before = self->synthesis.count;
        ev->value[i] = self->supply[i];
        for (int g = 0; !status && g < grid->fields; g++)
            status = add_multiplication(
                self, &self->synthesis, (size_t)g, i,
                sg_form_symbol(f, &form, sg_pde_field_tree(f, grid->pde, g), grid->dims), error);
        if (self->synthesis.count == before) /* its terms cancel */
            self->synthesis.item[self->synthesis.count++] = (multiplication){.to = i};
    }
    return status;
}

static sg_status plan_remainder(fourier_system *self, const sg_linear_part *linear,
                                sg_failure *error)
{
    sg_grid *grid = &self->s->whole->grid;
    sg_forest *f = grid->forest;
    sg_linear_form form[SG_MAX_FIELDS];
    const sg_expr **operand = choose_operands(self, linear, form);
    self->analysis.item = SG_TAKE(f->pool, self->operands * (size_t)grid->fields, multiplication);
    if (sg_grid_agree(grid, f->pool->failed) || !operand)
        return SG_NO_MEMORY;
    sg_status status = SG_OK;
    for (size_t i = 0; i < self->operands; i++)
        for (int row = 0; !status && row < grid->fields; row++)
            status =
                add_multiplication(self, &self->analysis, i, (size_t)row,
                                   sg_form_symbol(f, &form[row], operand[i], grid->dims), error);
    if (!status)
        status = sg_evaluator_create(grid, operand, self->operands, supplies, grid,
                                     &self->evaluator, error);
    return status ? status : plan_synthesis(self, error);
}

static sg_status plan_diagonal(fourier_system *self, const sg_linear_part *linear, int field,
                               sg_failure *error)
{
    int member[SG_MAX_FIELDS], size = sg_block_members(linear, field, member);
    sg_symbol alone, *rate = &alone;
    sg_status status = SG_OK;
    if (size > 1) {
        sg_waves *w = &self->waves[self->wave_blocks++];
        status = sg_waves_create(self->s, linear, field, w, error);
        rate = w->rate;
    } else if (size == 1) {
        status = sg_tabulate_symbol(self->s, linear->symbol[field][field], self->s->spare, error);
        alone = sg_symbol_of_table(self->s, (const double complex *)self->s->spare, 1);
    }
    for (int i = 0; !status && i < size; i++) {
        self->base.rate[member[i]] = rate[i].re;
        self->base.rate_im[member[i]] = rate[i].im;
    }
    return status;
}

sg_status sg_fourier_semilinear(sg_grid *grid, const sg_expr *const *rate, sg_semilinear **system,
                                sg_failure *error)
{
    sg_fourier *s = sg_band_of((sg_fourier *)grid);
    if (sg_grid_agree(grid, !s) || !s)
        return SG_NO_MEMORY;
    sg_pool *pool = grid->forest->pool;
    size_t fields = (size_t)grid->fields, *count = s->transform->count;
    sg_linear_part linear;
    sg_linear_part_of(grid->forest, grid->pde, rate, &linear);
    fourier_system *self = SG_TAKE(pool, 1, fourier_system);
    fourier_system made = {{s->modes, (s->modes + 8) / 8 * 8, 2,
                            count[2] * (count[2] < 16 ? count[1] : 1), .load = load, .store = store,
                            .remainder = find_remainder, .drop_nyquist = drop_nyquist},
                           s,
                           .coupling.item = SG_TAKE(pool, fields * fields, multiplication),
                           .waves = SG_TAKE(pool, fields / 2, sg_waves)};
    if (sg_grid_agree(grid, pool->failed) || !self)
        return SG_NO_MEMORY;
    *self = made;
    *system = &self->base;
    sg_status status = plan_remainder(self, &linear, error);
    for (int f = 0; !status && f < grid->fields; f++) {
        status = plan_diagonal(self, &linear, f, error);
        for (int g = 0; !status && g < grid->fields; g++)
            if (linear.block[g] != linear.block[f])
                status = add_multiplication(self, &self->coupling, (size_t)g, (size_t)f,
                                            linear.symbol[f][g], error);
    }
    if (self->wave_blocks) {
        self->modes = SG_TAKE(pool, sg_semilinear_doubles(*system, grid->fields), double);
        self->forcing = SG_TAKE(pool, sg_semilinear_doubles(*system, grid->fields), double);
    }
    return !status && sg_grid_agree(grid, pool->failed) ? SG_NO_MEMORY : status;
}

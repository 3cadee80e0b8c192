/* exp(dt L) on the Fourier space, where L has constant coefficients and couples fields at most in
 * pairs. If a field's symbol is a sum over the axes, its exponential is a product of short tables.
 */
#include "core/exponential.h"
#include "core/sweep.h"
#include "methods/method.h"
#include "spaces/fourier/axes.h"
#include "spaces/fourier/fourier.h"
#include "spaces/periodic.h"

typedef struct {
    double complex dt;
    double complex *factor[4]; /* a matrix, by rows */
} table;

typedef struct {
    int field, partner; /* which is the field itself, if it is alone */
    sg_exponential alone;
    double complex *rate[4]; /* of a pair */
    size_t slots;
    table *tables;
} block;

typedef struct {
    sg_operator base;
    sg_fourier *s;
    block *blocks;
    int block_count;
    /* Where every field is complex and its symbol a sum, the axes are taken one at a time. */
    sg_axis_filters *axes;
    double complex *normalised; /* room for the factors along the last */
} symbol_flow;

/* exp(h M) = exp(h m) (cosh(h r) + sinh(h r) (M - m) / r), where m +- r are the eigenvalues. */
static void exponentiate_pair(const block *b, const table *t, size_t mode)
{
    double complex a[4], h = t->dt;
    for (int i = 0; i < 4; i++)
        a[i] = h * b->rate[i][mode];
    double complex mean = (a[0] + a[3]) / 2, half = (a[0] - a[3]) / 2;
    double complex root = csqrt(half * half + a[1] * a[2]);
    double complex up = cexp(mean + root), down = cexp(mean - root), even = (up + down) / 2;
    double complex odd = root == 0        ? up
                         : cabs(root) < 1 ? cexp(mean) * csinh(root) / root
                                          : (up - down) / (2 * root);
    t->factor[0][mode] = even + odd * half;
    t->factor[1][mode] = odd * a[1];
    t->factor[2][mode] = odd * a[2];
    t->factor[3][mode] = even - odd * half;
}

static const table *table_for(const block *b, size_t modes, const sg_stage *stage)
{
    table *t = &b->tables[(size_t)stage->slot % b->slots];
    if (t->dt == sg_stage_dt(stage))
        return t;
    t->dt = sg_stage_dt(stage);
    for (size_t mode = 0; mode < modes; mode++)
        exponentiate_pair(b, t, mode);
    return t;
}

typedef struct {
    const table *t;
    double gain;
    double complex *u, *v;
} product;

static inline double complex times(double complex a, double complex b)
{
    return sg_cartesian(creal(a) * creal(b) - cimag(a) * cimag(b),
                        creal(a) * cimag(b) + cimag(a) * creal(b));
}

static sg_tally multiply_pair(const void *args, size_t from, size_t to)
{
    const product *p = args;
    double complex *const *m = p->t->factor;
    for (size_t i = from; i < to; i++) {
        double complex u = p->gain * p->u[i], v = p->gain * p->v[i];
        p->u[i] = times(m[0][i], u) + times(m[1][i], v);
        p->v[i] = times(m[2][i], u) + times(m[3][i], v);
    }
    return (sg_tally){0};
}

static void flow_along_axes(const symbol_flow *self, sg_state *u, const sg_stage *stage)
{
    sg_grid *grid = &self->s->grid;
    double *values = grid->kind->open(grid, u, true);
    const double complex *factor[SG_MAX_DIMS];
    for (const block *b = self->blocks; b < self->blocks + self->block_count; b++) {
        const double complex *const *along =
            sg_exponential_tables(&b->alone, stage->slot, sg_stage_dt(stage));
        for (int d = 0; d < grid->dims; d++)
            factor[d] = d + 1 < grid->dims ? along[d + 3 - grid->dims] : self->normalised;
        for (size_t i = 0; i < b->alone.count[2]; i++)
            self->normalised[i] = self->s->normalisation * along[2][i];
        sg_multiply_along_axes(self->axes, factor, values + (size_t)b->field * grid->stride);
        grid->transforms += 2;
    }
}

static int flow(sg_operator *base, sg_state *u, const sg_stage *stage, sg_context *context)
{
    (void)context;
    const symbol_flow *self = (const symbol_flow *)base;
    const sg_grid *grid = &self->s->grid;
    if (self->normalised) {
        flow_along_axes(self, u, stage);
        return SG_OK;
    }
    double gain = sg_fourier_open_modes(self->s, u);
    for (const block *b = self->blocks; b < self->blocks + self->block_count; b++) {
        double complex *own = (double complex *)(u->data + (size_t)b->field * grid->stride);
        double complex *other = (double complex *)(u->data + (size_t)b->partner * grid->stride);
        if (b->partner == b->field)
            sg_exponential_apply(&b->alone, stage->slot, sg_stage_dt(stage), gain,
                                 (sg_span){0, b->alone.count[2]}, grid->threads, own);
        else
            sg_sweep(grid->threads, self->s->modes, 1, multiply_pair,
                     &(product){table_for(b, self->s->modes, stage), gain, own, other});
    }
    return SG_OK;
}

/* The one field that this one is coupled to; itself if there is none; or -1. */
static int partner_of(const sg_linear_part *linear, int field)
{
    int partner = field;
    for (int g = 0; g < linear->fields; g++)
        if (g != field &&
            !(sg_equals(linear->symbol[field][g], 0) && sg_equals(linear->symbol[g][field], 0)))
            partner = partner == field ? g : -1;
    return partner;
}

/* The axis that an index of the factors runs along, or -1; and its i-th mode. */
static int axis_at(const symbol_flow *self, int index)
{
    return self->normalised ? index - 3 + self->s->grid.dims : self->s->transform->axis[index];
}

static double mode_at(const symbol_flow *self, int index, size_t i)
{
    return self->normalised ? sg_mode_at(i, self->s->grid.shape[axis_at(self, index)])
                            : self->s->mode[index][i];
}

static void fill_along_axes(const symbol_flow *self, const sg_linear_form *form, const block *b)
{
    const sg_grid *grid = &self->s->grid;
    for (const sg_addend *a = form->addend; a && a < form->addend + form->count; a++) {
        int order = sg_addend_order(a), index = 2;
        while (order > 0 && (axis_at(self, index) < 0 || !a->order[axis_at(self, index)]))
            index--;
        int axis = axis_at(self, index);
        for (size_t i = 0; i < b->alone.count[index]; i++) {
            double mode = mode_at(self, index, i);
            double complex term = a->coefficient;
            for (int n = 0; n < order; n++)
                term *= I * mode * (2 * M_PI / grid->length[axis]);
            /* The last mode of an even axis is a cosine, whose odd derivatives vanish. */
            if (order % 2 == 0 || 2 * mode != (double)grid->shape[axis])
                b->alone.rate[index][i] += term;
        }
    }
}

static bool is_separable(const sg_linear_form *form)
{
    bool separable = true;
    for (size_t i = 0; i < form->count; i++)
        separable &= sg_addend_axis(&form->addend[i]) >= 0;
    return separable;
}

static void prepare_axes(symbol_flow *self, const sg_linear_part *linear)
{
    sg_grid *grid = &self->s->grid;
    bool suits = true;
    for (int f = 0; suits && f < grid->fields; f++) {
        sg_linear_form form = sg_linear_form_of(grid->forest, linear->linear[f]);
        suits = partner_of(linear, f) == f && is_separable(&form);
    }
    self->axes = suits ? sg_axis_filters_create(grid) : NULL;
    if (self->axes)
        self->normalised = SG_TAKE(grid->forest->pool, grid->shape[grid->dims - 1], double complex);
}

static sg_status make_alone(const symbol_flow *self, const sg_task *task,
                            const sg_linear_part *linear, block *b, sg_failure *error)
{
    sg_fourier *s = self->s;
    sg_pool *pool = s->grid.forest->pool;
    sg_linear_form form = sg_linear_form_of(s->grid.forest, linear->linear[b->field]);
    size_t count[3] = {1, 1, s->modes};
    for (int index = 0; is_separable(&form) && index < 3; index++)
        count[index] = !self->normalised          ? s->transform->count[index]
                       : axis_at(self, index) < 0 ? 1
                                                  : s->grid.shape[axis_at(self, index)];
    b->alone = sg_exponential_create(
        pool, count, sg_cached_slots(task->usage, count[2] * sizeof(double complex)));
    if (sg_grid_agree(&s->grid, pool->failed))
        return SG_NO_MEMORY;
    if (!is_separable(&form))
        return sg_tabulate_symbol(s, linear->symbol[b->field][b->field], (double *)b->alone.rate[2],
                                  error);
    fill_along_axes(self, &form, b);
    return SG_OK;
}

static sg_status make_pair(const symbol_flow *self, const sg_task *task,
                           const sg_linear_part *linear, block *b, sg_failure *error)
{
    sg_fourier *s = self->s;
    sg_pool *pool = s->grid.forest->pool;
    b->slots = sg_cached_slots(task->usage, 4 * s->modes * sizeof(double complex));
    b->tables = SG_TAKE(pool, b->slots, table);
    for (int i = 0; b->tables && i < 4; i++) {
        b->rate[i] = SG_TAKE(pool, s->modes, double complex);
        for (table *t = b->tables; t < b->tables + b->slots; t++) {
            t->factor[i] = SG_TAKE(pool, s->modes, double complex);
            t->dt = NAN;
        }
    }
    sg_status status = sg_grid_agree(&s->grid, pool->failed) ? SG_NO_MEMORY : SG_OK;
    const int member[] = {b->field, b->partner};
    for (int i = 0; !status && i < 4; i++)
        status = sg_tabulate_symbol(s, linear->symbol[member[i / 2]][member[i % 2]],
                                    (double *)b->rate[i], error);
    return status;
}

static bool applies(sg_forest *f, const sg_task *task, sg_abilities *abilities)
{
    (void)abilities;
    sg_linear_part linear;
    sg_linear_part_of(f, task->pde, task->part->rate, &linear);
    for (int i = 0; i < linear.fields; i++)
        if (!sg_equals(linear.rest[i], 0) || partner_of(&linear, i) < 0)
            return false;
    return sg_uses_of(task->pde, linear.linear) & SG_USES_DERIVATIVE;
}

static double cost(const sg_task *task)
{
    /* A linear kick is better left to its closed form, which has a gradient. */
    return task->drift && (*task->scheme->assume || task->scheme->gradient) ? 4 : 2;
}

static sg_status create(const sg_task *task, sg_grid *grid, sg_operator **made, sg_failure *error)
{
    sg_pool *pool = grid->forest->pool;
    sg_linear_part linear;
    sg_linear_part_of(grid->forest, task->pde, task->part->rate, &linear);
    symbol_flow self = {
        {.flow = flow}, sg_fourier_of(grid), SG_TAKE(pool, grid->fields, block), .block_count = 0};
    prepare_axes(&self, &linear);
    sg_status status = sg_grid_agree(grid, pool->failed) || !self.blocks ? SG_NO_MEMORY : SG_OK;
    for (int i = 0; !status && i < grid->fields; i++) {
        if (partner_of(&linear, i) < i)
            continue;
        block *b = &self.blocks[self.block_count++];
        *b = (block){.field = i, .partner = partner_of(&linear, i)};
        status = (b->partner == i ? make_alone : make_pair)(&self, task, &linear, b, error);
    }
    *made = sg_pool_copy(pool, &self, 1, sizeof self);
    return status;
}

const sg_method sg_symbol_method = {"the exponential of its symbol",
                                    applies,
                                    cost,
                                    create,
                                    .needs = SG_HAS_ALL_MODES,
                                    .is_diagonal = true};

/* Plain noises are bridged as values, and then turned into modes. Modal ones are turned first, so
 * that each mode can have the bridge of its own Ornstein-Uhlenbeck process. */
#include "noise/forcing.h"

#include "features/noisy_split.h"
#include "spaces/fourier/fourier.h"

/* From one noise's modes to one field's. */
typedef struct {
    int noise, field;
    sg_symbol symbol;
    bool adds;
} link;

struct sg_noisy_forcing {
    sg_noise_set set;
    sg_semilinear *system;
    bool is_modal;
    sg_wiener *wiener;
    sg_evaluator *evaluator;
    double *values, *drawn, *modes; /* of the terms, the noises and the terms again */
    link *link;                     /* on a Fourier grid, modal noises need none of those */
    size_t links;
    sg_fourier *band;
};

static sg_status find_modes(const sg_noisy_forcing *self, const double *noises, double t, double *v,
                            sg_failure *error)
{
    const sg_grid *grid = self->set.draws->grid;
    double *result[SG_MAX_FIELDS];
    for (int f = 0; f < grid->fields; f++)
        result[f] = self->values + (size_t)f * grid->stride;
    sg_supply_noises(self->evaluator, self->set, NULL, noises);
    sg_status status =
        sg_evaluate(self->evaluator, (double[SG_SCALARS]){[SG_TIME] = t}, result, error);
    return status ? status : self->system->load(self->system, self->values, t, true, v, error);
}

/* Terms with constant coefficients cannot fail. */
static void draw_by_values(void *ctx, uint64_t node, double *v)
{
    sg_noisy_forcing *self = ctx;
    sg_draw_noises(&self->set, node, self->drawn);
    find_modes(self, self->drawn, 0, v, NULL);
}

/* The fields that no noise drives stay 0 throughout the tree. */
static void draw_by_modes(void *ctx, uint64_t node, double *v)
{
    const sg_noisy_forcing *self = ctx;
    const size_t stride = self->system->stride;
    double *modes = NULL;
    for (const link *l = self->link; l < self->link + self->links; l++) {
        if (l == self->link || l[-1].noise != l->noise)
            modes = sg_modes_in_band(self->band, sg_draw_modes(self->set.draws, l->noise, node));
        sg_symbol_apply(self->band, &l->symbol, 1, (sg_modes){modes, 0},
                        (sg_modes){v + 2 * (size_t)l->field * stride, stride}, l->adds);
    }
}

sg_status sg_force(sg_noisy_forcing *self, double t, double h, const double **increments,
                   sg_failure *error)
{
    const double *own = sg_wiener_increment(self->wiener, t, h, 1);
    *increments = self->is_modal ? own : self->modes;
    return self->is_modal ? SG_OK : find_modes(self, own, t + h / 2, self->modes, error);
}

static sg_status link_modes(sg_noisy_forcing *self, sg_draws *draws, const sg_expr *const *terms,
                            sg_failure *error)
{
    sg_grid *grid = draws->grid;
    sg_forest *f = grid->forest;
    self->link = SG_TAKE(grid->pool, (size_t)(grid->pde->noises * grid->fields), link);
    self->band = sg_band_of(sg_fourier_of(grid));
    bool fits = self->link && self->band;
    sg_status status = sg_grid_agree(grid, !fits) || !fits ? SG_NO_MEMORY : SG_OK;
    uint32_t driven = 0;
    for (int k = 0; !status && k < grid->pde->noises; k++) {
        const sg_expr *noise = sg_field(f, sg_noise_slot(k), false);
        if (self->set.bits & noise->fields && !draws->colour[k])
            status = sg_tabulate_noise(draws, k, error);
        for (int i = 0; !status && i < grid->fields; i++) {
            if (!(terms[i]->fields & noise->fields))
                continue;
            sg_linear_form form = sg_linear_form_of(f, terms[i]);
            link *l = &self->link[self->links++];
            *l = (link){k, i, .adds = driven >> i & 1};
            driven |= 1U << i;
            status = sg_symbol_create(self->band, sg_form_symbol(f, &form, noise, grid->dims),
                                      &l->symbol, error);
        }
    }
    return status;
}

static sg_wiener *damped_wiener(sg_noisy_forcing *self)
{
    const sg_grid *grid = self->set.draws->grid;
    const sg_semilinear *s = self->system;
    size_t doubles = sg_semilinear_doubles(s, grid->fields);
    double *damping = SG_TAKE(grid->pool, doubles, double);
    for (size_t plane = 0; damping && plane < s->parts * (size_t)grid->fields; plane++)
        for (size_t i = 0; s->rate[plane / s->parts] && i < s->unknowns; i++)
            damping[plane * s->stride + i] = -s->rate[plane / s->parts][i];
    return sg_wiener_create(
        grid->pool, (sg_wiener_request){self->set.draws->timeline, doubles, grid->threads, damping,
                                        self->link ? draw_by_modes : draw_by_values, self});
}

sg_status sg_noisy_forcing_create(sg_draws *draws, sg_semilinear *system,
                                  const sg_expr *const *terms, bool is_modal,
                                  sg_noisy_forcing **made, sg_failure *error)
{
    sg_grid *grid = draws->grid;
    sg_noise_set set = {draws, sg_fields_read(grid->pde, terms)};
    sg_noisy_forcing *self = *made = set.bits ? SG_TAKE(grid->pool, 1, sg_noisy_forcing) : NULL;
    if (sg_grid_agree(grid, grid->pool->failed) || !self)
        return set.bits ? SG_NO_MEMORY : SG_OK;
    *self = (sg_noisy_forcing){
        set,
        system,
        is_modal,
        .values = SG_TAKE(grid->pool, grid->doubles, double),
        SG_TAKE(grid->pool, sg_doubles_of_noises(set), double),
        SG_TAKE(grid->pool, sg_semilinear_doubles(system, grid->fields), double)};
    sg_status status = is_modal && sg_fourier_of(grid)
                           ? link_modes(self, draws, terms, error)
                           : sg_evaluator_create(grid, terms, (size_t)grid->fields, NULL, NULL,
                                                 &self->evaluator, error);
    self->wiener = is_modal ? damped_wiener(self) : sg_wiener_of(&self->set);
    return status;
}

/* Presents a small system of ODEs to the driver, as a plain grid of its unknowns. */
#include "problems/ode.h"

typedef struct {
    sg_operator base;
    const sg_ode *ode;
    size_t width;
    int index;
    double parameter;
} ode_operator;

static int flow(sg_operator *base, sg_state *u, const sg_stage *stage, sg_context *context)
{
    (void)context;
    const ode_operator *self = (const ode_operator *)base;
    sg_ode_flow call = {self->index, sg_stage_dt(stage), stage->gradient + stage->gradient_im * I,
                        self->parameter};
    if (self->width == 2) {
        self->ode->flow(&call, (double complex *)u->data);
        return SG_OK;
    }
    double complex y[SG_MOST_UNKNOWNS];
    for (size_t i = 0; i < self->ode->unknowns; i++)
        y[i] = u->data[i];
    self->ode->flow(&call, y);
    for (size_t i = 0; i < self->ode->unknowns; i++)
        u->data[i] = creal(y[i]);
    return SG_OK;
}

static sg_status build(const sg_blueprint *blueprint, const sg_needs *needs, sg_model *model,
                       sg_failure *error)
{
    (void)error;
    const sg_case *c = blueprint->recipe;
    sg_problem indices = {.dims = 1, .cells = {c->points}, .upper = {(double)c->points}};
    sg_grid outline = sg_grid_outline(&indices, needs->complex_state, 1);
    model->grid = sg_plain_grid(&model->pool, &outline);
    ode_operator *operators = SG_TAKE(&model->pool, blueprint->operators, ode_operator);
    for (int i = 0; operators && i < blueprint->operators; i++) {
        operators[i] = (ode_operator){{flow}, c->benchmark->data, outline.width, i, c->settings.nu};
        model->operators[i] = &operators[i].base;
    }
    return SG_OK;
}

sg_status sg_describe_ode(sg_case *self, const sg_scheme *scheme, sg_failure *error)
{
    (void)error;
    const sg_ode *ode = self->benchmark->data;
    self->points = ode->unknowns;
    self->blueprint =
        (sg_blueprint){.operators = ode->operators ? ode->operators : scheme->operators,
                       .assumptions_hold = ode->kicks && sg_holds_for_kicks(scheme),
                       .build = build,
                       .recipe = self};
    for (int i = 0; i < SG_MAX_TERMS; i++)
        self->blueprint.abilities[i] = (sg_abilities){self->benchmark->name, .backward = true,
                                                      .argument = M_PI, .gradient = ode->kicks};
    return SG_OK;
}

void sg_rotate(double complex angle, double complex *x, double complex *y)
{
    bool real = cimag(angle) == 0;
    double complex c = real ? cos(creal(angle)) : ccos(angle);
    double complex s = real ? sin(creal(angle)) : csin(angle), old = *x;
    *x = c * old + s * *y;
    *y = c * *y - s * old;
}

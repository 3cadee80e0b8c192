/* Lagrange's polynomial through the last steps. The last term of its Newton form estimates its
 * error, and so sets the longest step. */
#include "splitting/dense_output.h"

/* With fewer nodes, or fewer readings in the run, the steps would hardly get longer. */
enum { FEWEST_NODES = 6, FEWEST_READINGS = 4 * SG_MOST_NODES };

/* In gaps between the readings: the step at which it is tried, and the least at which it stays. */
static const double TRIED_AT = 2.5, KEPT_AT = 1.3;

/* Its share of the steps' bound. That is taken of what varies in a field, since a reading may see
 * only that, but of no less than this share of the field, nor below the nodes' rounding. */
static const double SHARE = 0.2, LEAST_VARIATION = 1e-3, ROUNDING = 100 * DBL_EPSILON;

/* The next step aims at this share of the error allowed, and grows by at most this factor. */
static const double AIM = 0.4, GROWTH = 1.5;

bool sg_dense_output_pays(const sg_dense_output *self, double h, long steps)
{
    double gap = self->accuracy->reading_gap;
    return self->capacity >= FEWEST_NODES && steps >= self->resumes && gap > 0 &&
           FEWEST_READINGS * gap <= self->accuracy->span && h > TRIED_AT * gap;
}

/* Of (t - t_j)/h over the first `count` nodes but one. */
static double product(const sg_dense_output *self, double t, int count, int but)
{
    double result = 1;
    for (int j = 0; j < count; j++)
        result *= j == but ? 1 : (t - self->time[j]) / (self->time[0] - self->time[1]);
    return result;
}

/* The sum of the nodes, each times its factor and its barycentric weight. */
static void combine(const sg_dense_output *self, const double *factor, sg_state *result)
{
    for (int i = 0; i < self->count; i++)
        self->grid->kind->axpby(self->grid,
                                factor[i] / product(self, self->time[i], self->count, i),
                                self->node[i], i > 0, result);
}

void sg_interpolate_nodes(const sg_dense_output *self, double t, sg_state *result)
{
    double factor[SG_MOST_NODES];
    for (int i = 0; i < self->count; i++)
        factor[i] = product(self, t, self->count, i);
    combine(self, factor, result);
}

/* In the middle of the last step, over the error allowed. */
static double estimate(sg_dense_output *self, const double *size, sg_state *scratch)
{
    sg_grid *grid = self->grid;
    double factor[SG_MOST_NODES], change[SG_MAX_FIELDS], error[SG_MAX_FIELDS], worst = 0;
    double bound = SHARE * self->accuracy->tolerance;
    grid->kind->axpby(grid, 1, self->node[0], 0, scratch);
    grid->kind->axpby(grid, -1, self->node[self->count - 1], 1, scratch);
    grid->kind->norms(grid, scratch, change);
    for (int i = 0; i < self->count; i++)
        factor[i] = product(self, (self->time[0] + self->time[1]) / 2, self->count - 1, -1);
    combine(self, factor, scratch);
    grid->kind->norms(grid, scratch, error);
    for (int f = 0; f < grid->fields; f++) {
        double scale = sg_error_scale(self->accuracy, f, size[f], 0);
        self->variation[f] = fmax(self->variation[f], change[f]);
        double varying = fmin(fmax(self->variation[f] / scale, LEAST_VARIATION), 1);
        /* What a grid has cut off rings at any frequency, and is not worth following. */
        double allowed = fmax(bound * varying, fmin(*self->accuracy->tail, bound));
        worst = fmax(worst, error[f] / (scale * fmax(allowed, ROUNDING)));
    }
    return worst;
}

/* The equal steps at which the same divided difference would give the error that is aimed at. */
static double steady_step(const sg_dense_output *self, double error)
{
    int degree = self->count - 1;
    double ratio = fabs(product(self, (self->time[0] + self->time[1]) / 2, degree, -1));
    for (int j = 0; j < degree; j++)
        ratio /= fabs(j - 0.5);
    return (self->time[0] - self->time[1]) * pow(AIM * ratio / fmax(error, 1e-30), 1.0 / degree);
}

void sg_add_node(sg_dense_output *self, sg_state *u, double t, const double *size, long steps,
                 sg_state *scratch)
{
    sg_grid *grid = self->grid;
    int last = self->count < self->capacity ? self->count++ : self->count - 1;
    sg_state *node = self->node[last] ? self->node[last] : sg_state_create(grid->pool, grid);
    if (!self->node[last] && sg_grid_agree(grid, !node)) {
        self->holds = false, self->count = self->capacity = 0;
        return;
    }
    for (int i = last; i > 0; i--)
        self->node[i] = self->node[i - 1], self->time[i] = self->time[i - 1];
    self->node[0] = node, self->time[0] = t;
    grid->kind->axpby(grid, 1, u, 0, node);
    /* The shortest steps are uneven, since equal ones could miss whole turns of a fast wave. */
    double gap = self->accuracy->reading_gap;
    self->holds = false, self->longest = gap * (1 + fmod(M_SQRT2 * (double)steps, 1) / 2);
    if (self->count < 3)
        return;
    double error = estimate(self, size, scratch), h = t - self->time[1];
    double next = fmin(steady_step(self, error), GROWTH * h);
    self->holds = error <= 1, self->longest = next > KEPT_AT * gap ? next : self->longest;
    if (self->count == self->capacity && next <= KEPT_AT * gap)
        self->holds = false, self->count = 0, self->resumes = 3 * steps;
}

/* The flow of u_t = c0 u + c1 u_x + c2 u_xx + q, between Dirichlet or Neumann walls.
 *
 * With F = u_t - c0 u - q, compact fourth-order differences give K u = (dx^2 / c2) M F, where K and
 * M are tridiagonal. The Laplace transform of u's change, times its variable, then solves one
 * tridiagonal system. A sum over the poles of the (5,6) Pade approximant of exp inverts that
 * transform. So a flow is L-stable, of order 11, and O(N) for any step, real or complex. */
#include "core/sweep.h"
#include "methods/differences/wall_data.h"
#include "methods/differences/walls.h"

enum { POLES = 3, NODES = 5 };

/* With their conjugates, exp(z) - 1 is nearly the sum of weight z / (pole - z). */
static const double complex POLE[POLES] = {7.49063752880963 + 1.621502388778394 * I,
                                           6.47051493670157 + 4.900121147421387 * I,
                                           4.0388475344888 + 8.345600414872216 * I};
static const double complex WEIGHT[POLES] = {1.674410734844303 + 122.16280661532444 * I,
                                             -0.49053981224913307 - 46.78138563910096 * I,
                                             -0.6838709225951699 + 4.883229560549927 * I};

/* Lobatto's, at which a wall's history is sampled. */
static const double NODE[NODES] = {0, 0.17267316464601143, 0.5, 0.82732683535398857, 1};

/* The row of a Neumann wall, where points count from that wall:
 * step (u[1] - u[0]) = slope dx u_x + (dx^2 / c2) (near F[0] + far F[1] + bend dx F_x[0]). */
typedef struct {
    double complex step, slope, near, far, bend;
} neumann_row;

typedef double complex per_pole[POLES];

typedef struct {
    sg_operator base;
    sg_plain_walls walls;
    sg_forcing forcing;
    size_t last, width;
    double dx;
    double complex c0, scale;     /* dx^2 / c2 */
    double complex k[2], mass[2]; /* the entries below and above the diagonal */
    neumann_row rows[2];
    /* scale (c0 u + q) is steady + rising s, after a share s of the flow. */
    double complex *steady, *rising, *change;
    per_pole *upper, *solution;
} compact;

/* A wall's datum over a flow, as a polynomial in the share of the flow that has passed. */
typedef struct {
    double complex coefficient[NODES];
} history;

static sg_status sample_wall(const compact *self, int side, double t, double dt, history *h,
                             sg_failure *error)
{
    double complex *c = h->coefficient;
    *h = (history){{0}};
    if (!self->walls.varies[side])
        return sg_wall_datum(&self->walls, side, t, c, error);
    for (int i = 0; i < NODES; i++) {
        sg_status status = sg_wall_datum(&self->walls, side, t + NODE[i] * dt, &c[i], error);
        if (status)
            return status;
    }
    for (int order = 1; order < NODES; order++) /* Newton's form, and then powers */
        for (int i = NODES - 1; i >= order; i--)
            c[i] = (c[i] - c[i - 1]) / (NODE[i] - NODE[i - order]);
    for (int low = NODES - 2; low > 0; low--)
        for (int i = low; i < NODES - 1; i++)
            c[i] -= NODE[low] * c[i + 1];
    return SG_OK;
}

/* The transform of the datum's change since the flow began. */
static double complex transform_of(const history *h, double complex inverse_pole)
{
    double complex sum = 0;
    for (int n = NODES - 1; n >= 1; n--)
        sum = (sum + h->coefficient[n]) * n * inverse_pole;
    return sum;
}

/* dx times the derivative at a wall, going inward. */
static double complex inward_derivative(const double complex *f, ptrdiff_t way)
{
    return (48 * (f[way] - f[0]) - 36 * (f[2 * way] - f[0]) + 16 * (f[3 * way] - f[0]) -
            3 * (f[4 * way] - f[0])) /
           12;
}

/* own W[wall] + next W[its neighbour] = right */
typedef struct {
    double complex own, next, right;
} wall_row;

static wall_row row_at_wall(const compact *self, int side, const history *h, const double *u,
                            double complex pole, double complex dt)
{
    const ptrdiff_t way = side ? -1 : 1, at = side ? (ptrdiff_t)self->last : 0;
    const double complex inverse = 1 / pole, sigma = (pole / dt - self->c0) * self->scale;
    const double complex moved = transform_of(h, inverse), u0 = sg_value_at(u, self->width, at);
    if (!self->walls.is_neumann[side])
        return (wall_row){1, 0, h->coefficient[0] - u0 + moved};

    const neumann_row *r = &self->rows[side];
    const double complex *steady = self->steady + at, *rising = self->rising + at;
    double reach = (double)way * self->dx;
    double complex bend = sigma * reach * moved - inward_derivative(steady, way) -
                          inward_derivative(rising, way) * inverse;
    double complex right = r->step * (sg_value_at(u, self->width, at + way) - u0) -
                           r->slope * reach * (h->coefficient[0] + moved) +
                           r->near * (steady[0] + rising[0] * inverse) +
                           r->far * (steady[way] + rising[way] * inverse) - r->bend * bend;
    return (wall_row){sigma * r->near + r->step, sigma * r->far - r->step, right};
}

static inline double complex mass_times(const compact *self, const double complex *f)
{
    return self->mass[0] * f[-1] + 5. / 6 * f[0] + self->mass[1] * f[1];
}

static inline double complex reciprocal(double complex z)
{
    return conj(z) * (1 / (creal(z) * creal(z) + cimag(z) * cimag(z)));
}

/* Thomas's algorithm, for three poles side by side. TINY keeps decaying tails from going
 * subnormal. */
SG_VECTOR static void solve(const compact *self, const double *u, const per_pole pole,
                            double complex dt, wall_row ends[2][POLES])
{
    const double TINY = 1e-290;
    const size_t last = self->last, width = self->width;
    per_pole *upper = self->upper, *w = self->solution, below, middle, above, inverse, pivot;
    for (int j = 0; j < POLES; j++) {
        double complex sigma = (pole[j] / dt - self->c0) * self->scale;
        below[j] = sigma * self->mass[0] - self->k[0];
        above[j] = sigma * self->mass[1] - self->k[1];
        middle[j] = sigma * 5 / 6 + self->k[0] + self->k[1];
        inverse[j] = 1 / pole[j];
        upper[0][j] = ends[0][j].next / ends[0][j].own;
        w[0][j] = ends[0][j].right / ends[0][j].own;
    }
    bool settled = false; /* the pivots converge along the line */
    for (size_t i = 1; i < last; i++) {
        double complex here = sg_value_at(u, width, i);
        double complex steady = self->k[0] * (sg_value_at(u, width, i - 1) - here) +
                                self->k[1] * (sg_value_at(u, width, i + 1) - here) +
                                mass_times(self, self->steady + i) + TINY * (1 + I);
        double complex rising = mass_times(self, self->rising + i);
        bool same = true;
        for (int j = 0; j < POLES; j++) {
            if (!settled)
                pivot[j] = reciprocal(middle[j] - below[j] * upper[i - 1][j]);
            upper[i][j] = above[j] * pivot[j];
            same &= upper[i][j] == upper[i - 1][j];
            w[i][j] = (steady + rising * inverse[j] - below[j] * w[i - 1][j]) * pivot[j];
        }
        settled = same;
    }
    for (int j = 0; j < POLES; j++)
        w[last][j] = (ends[1][j].right - ends[1][j].next * w[last - 1][j]) /
                     (ends[1][j].own - ends[1][j].next * upper[last - 1][j]);
    for (size_t i = last; i-- > 0;)
        for (int j = 0; j < POLES; j++)
            w[i][j] -= upper[i][j] * w[i + 1][j];
}

/* A real flow needs only one of each conjugate pair of poles. */
static void add_poles(const compact *self, const double *u, const history walls[2],
                      double complex dt, bool conjugates)
{
    per_pole pole, weight;
    wall_row ends[2][POLES];
    for (int j = 0; j < POLES; j++) {
        pole[j] = conjugates ? conj(POLE[j]) : POLE[j];
        weight[j] = conjugates ? conj(WEIGHT[j]) : self->width == 1 ? 2 * WEIGHT[j] : WEIGHT[j];
        for (int side = 0; side < 2; side++)
            ends[side][j] = row_at_wall(self, side, &walls[side], u, pole[j], dt);
    }
    solve(self, u, pole, dt, ends);
    for (size_t i = 0; i <= self->last; i++)
        for (int j = 0; j < POLES; j++)
            self->change[i] += weight[j] * self->solution[i][j];
}

static sg_status take_piece(const compact *self, double *u, double complex t, double complex dt,
                            sg_failure *error)
{
    history walls[2];
    for (int side = 0; side < 2; side++) {
        sg_status status = sample_wall(self, side, creal(t), creal(dt), &walls[side], error);
        if (status)
            return status;
    }
    const sg_forcing *q = self->forcing.value ? &self->forcing : NULL;
    const size_t width = self->width;
    for (size_t i = 0; i <= self->last; i++) {
        double complex trend = q ? sg_value_at(q->trend, width, i) : 0;
        double complex now = q ? sg_value_at(q->value, width, i) + (t - q->start) * trend : 0;
        self->steady[i] = self->scale * (self->c0 * sg_value_at(u, width, i) + now);
        self->rising[i] = self->scale * dt * trend;
        self->change[i] = 0;
    }
    for (size_t half = 0; half < width; half++)
        add_poles(self, u, walls, dt, half);
    for (size_t i = 0; i <= self->last; i++) {
        double complex value = sg_value_at(u, width, i) + self->change[i];
        bool negligible = fabs(creal(value)) + fabs(cimag(value)) < 1e-250;
        sg_value_set(u, width, i, negligible ? 0 : value);
    }
    return SG_OK;
}

static int flow(sg_operator *base, sg_state *u, const sg_stage *stage, sg_context *context)
{
    const compact *self = (const compact *)base;
    double complex t = stage->t + stage->t_im * I, dt = sg_stage_dt(stage);
    /* Growth must stay well short of the poles. */
    double growth = fmax(creal(self->c0 * dt), fabs(cimag(self->c0 * dt)));
    int pieces = (int)fmin(fmax(1, ceil(growth)), 1e4);
    sg_status status = SG_OK;
    for (int i = 0; !status && dt != 0 && i < pieces; i++)
        status = take_piece(self, u->data, t + dt * i / pieces, dt / pieces, &context->error);
    return (int)status;
}

/* Integrates c2 u_xx + c1 u_x = F exactly across the first cell, for a quadratic F. The weights
 * are phi[n] = the sum of z^m / (m + n)!, scaled so that they stay finite. */
static neumann_row neumann_row_for(double complex z)
{
    double step = exp(-fmax(creal(z), 0)), factorial = 1;
    double complex phi[5] = {cexp(z - fmax(creal(z), 0))};
    for (int n = 1; n < 5; n++) {
        phi[n] = (phi[n - 1] - step / factorial) / (cabs(z) < 1 ? 1 : z);
        factorial *= n;
        if (cabs(z) >= 1)
            continue;
        double complex sum = 1;
        for (int m = 20; m >= 1; m--)
            sum = 1 + sum * z / (m + n);
        phi[n] = step * sum / factorial;
    }
    return (neumann_row){step, phi[1], phi[2] - 2 * phi[4], 2 * phi[4], phi[3] - 2 * phi[4]};
}

sg_operator *sg_compact_flow(sg_pool *pool, const sg_grid *grid, const sg_linear *linear)
{
    compact *self = SG_TAKE(pool, 1, compact);
    if (!self)
        return NULL;
    const sg_complex *c = linear->coefficient[0];
    double dx = grid->spacing[0];
    double complex peclet = sg_number_of(c[1]) * dx / sg_number_of(c[2]);
    double complex spread = 1 + peclet * peclet / 12;
    *self = (compact){.base = {.flow = flow, .forcing = &self->forcing},
                      .walls = sg_plain_walls_of(grid),
                      .last = grid->points - 1,
                      .width = grid->width,
                      .dx = dx,
                      .c0 = sg_number_of(c[0]),
                      .scale = dx * dx / sg_number_of(c[2]),
                      .k = {spread - peclet / 2, spread + peclet / 2},
                      .mass = {1. / 12 - peclet / 24, 1. / 12 + peclet / 24},
                      .rows = {neumann_row_for(-peclet), neumann_row_for(peclet)}};
    self->steady = SG_TAKE(pool, grid->points, double complex);
    self->rising = SG_TAKE(pool, grid->points, double complex);
    self->change = SG_TAKE(pool, grid->points, double complex);
    self->upper = SG_TAKE(pool, grid->points, per_pole);
    self->solution = SG_TAKE(pool, grid->points, per_pole);
    return pool->failed ? NULL : &self->base;
}

/* Advection between walls: WENO5 in space, and as many RK4 steps as the CFL number asks for. */
#include "core/sweep.h"
#include "flows/flux.h"
#include "flows/walls.h"
#include "flows/weno_kernel.h"

/* RK4 with WENO5 is stable up to 1.7, but a shock stays free of overshoot only below 1. */
static const double SMOOTH_CFL = 1.4, SHOCK_CFL = 0.8;

/* Steps for each point. A flow that sweeps the domain a hundred times over is one that has grown
 * without bound, and would never end. */
static const size_t MOST_STEPS = 100;

/* Fluxes are measured in units of the top speed times the range of u, so that the weights do not
 * depend on the units of u. On the paper's Example 2 this is 1.6e-6, beside the paper's 1e-6. */
static const double EPSILON = 1e-3;

typedef struct {
    sg_operator base;
    sg_advection advection; /* with its direction multiplied in */
    int degree;
    size_t points, width;
    double dx;
    sg_ghosts ghosts;
    double *u[2], *stage[2], *sum[2]; /* real and imaginary parts, with ghost points */
    sg_weno_fluxes fluxes;
} weno;

static void reflect_oddly(void *ctx, double *u, size_t cells, size_t part, double elapsed)
{
    (void)ctx, (void)part, (void)elapsed;
    u[0] = u[cells] = 0;
    for (size_t i = 1; i <= SG_GHOSTS; i++) {
        *(u - i) = -u[i];
        u[cells + i] = -u[cells - i];
    }
}

static void fill_ghosts(const weno *self, double *const *u, double elapsed)
{
    for (size_t part = 0; part < self->width; part++)
        self->ghosts.fill(self->ghosts.ctx, u[part], self->points - 1, part, elapsed);
}

static double speed_at(const weno *self, double u)
{
    double speed = 0;
    for (int n = self->degree; n >= 1; n--)
        speed = speed * u + n * self->advection.flux[n];
    return speed;
}

typedef struct {
    double speed, range, jump; /* the last is the largest difference of neighbours */
} extent;

/* The speed is NaN if u is not finite. */
SG_VECTOR static extent measure(const weno *self)
{
    const double *u = self->u[0];
    double high = u[0], low = -u[0], jump = 0, sum = 0;
#pragma omp simd reduction(max : high, low, jump) reduction(+ : sum)
    for (size_t i = 0; i < self->points; i++) {
        high = sg_max(high, u[i]);
        low = sg_max(low, -u[i]);
        jump = sg_max(jump, fabs(u[i] - *(u + i - 1)));
        sum += u[i];
    }
    double speed = sg_max(fabs(speed_at(self, high)), fabs(speed_at(self, -low)));
    for (size_t i = 0; self->degree > 2 && i < self->points; i++)
        speed = sg_max(speed, fabs(speed_at(self, u[i])));
    return (extent){speed + 0 * sum, sg_max(high + low, 1e-8 * sg_max(fabs(high), fabs(low))),
                    jump};
}

/* right, left = (way f(u) +- speed u) scale / 2. */
SG_VECTOR static void split(const weno *self, double *const *u, double way, double speed,
                            double scale)
{
    const sg_weno_fluxes *f = &self->fluxes;
    const ptrdiff_t end = (ptrdiff_t)self->points + SG_GHOSTS;
    const double half = way * scale / 2, drift = speed * scale / 2;
    const double c1 = half * self->advection.flux[1], c2 = half * self->advection.flux[2];
    const double *restrict re = u[0], *restrict im = u[1];
    double *restrict right = f->right[0], *restrict left = f->left[0];
    double *restrict right_im = f->right[1], *restrict left_im = f->left[1];
    if (self->degree > 2) {
        for (ptrdiff_t i = -SG_GHOSTS; i < end; i++) {
            double complex value = re[i] + im[i] * I;
            double complex flux = half * sg_flux_at(&self->advection, self->degree, value);
            right[i] = creal(flux + drift * value), right_im[i] = cimag(flux + drift * value);
            left[i] = creal(flux - drift * value), left_im[i] = cimag(flux - drift * value);
        }
    } else if (self->width == 1) {
#pragma omp simd
        for (ptrdiff_t i = -SG_GHOSTS; i < end; i++) {
            right[i] = re[i] * (c2 * re[i] + (c1 + drift));
            left[i] = re[i] * (c2 * re[i] + (c1 - drift));
        }
    } else {
#pragma omp simd
        for (ptrdiff_t i = -SG_GHOSTS; i < end; i++) {
            double flux = re[i] * (c2 * re[i] + c1) - c2 * im[i] * im[i];
            double flux_im = im[i] * (2 * c2 * re[i] + c1);
            right[i] = flux + drift * re[i], right_im[i] = flux_im + drift * im[i];
            left[i] = flux - drift * re[i], left_im[i] = flux_im - drift * im[i];
        }
    }
}

/* Uses the slope of RK4's stage `index`; `gain` turns a difference of faces into a whole step. */
SG_VECTOR static void update(const weno *self, size_t part, int index, double gain)
{
    static const double weight[] = {1. / 6, 1. / 3, 1. / 3, 1. / 6}, node[] = {0.5, 0.5, 1, 0};
    const double *restrict face = self->fluxes.face[part];
    double *restrict u = self->u[part], *restrict stage = self->stage[part];
    double *restrict sum = self->sum[part];
    const double share = weight[index] * gain, reach = node[index] * gain;
    const size_t points = self->points;
    if (index == 3) {
#pragma omp simd
        for (size_t i = 0; i < points; i++) {
            u[i] += sum[i] + share * (face[i] - face[i + 1]);
            sum[i] = 0;
        }
        return;
    }
#pragma omp simd
    for (size_t i = 0; i < points; i++) {
        sum[i] += share * (face[i] - face[i + 1]);
        stage[i] = u[i] + reach * (face[i] - face[i + 1]);
    }
}

/* A backward step is a forward one with the flux negated, which keeps it upwind. */
static void runge_kutta(weno *self, extent size, double elapsed, double h)
{
    static const double node[] = {0, 0.5, 0.5, 1};
    double unit = size.speed * size.range;
    for (int index = 0; index < 4; index++) {
        double *const *u = index == 0 ? self->u : self->stage;
        if (index > 0)
            fill_ghosts(self, u, elapsed + node[index] * h);
        split(self, u, copysign(1, h), size.speed, 1 / unit);
        sg_weno_faces(&self->fluxes, self->points + 1, self->width, EPSILON);
        for (size_t part = 0; part < self->width; part++)
            update(self, part, index, fabs(h) * unit / self->dx);
    }
}

static bool forms_shock(const weno *self, double dt)
{
    const double *u = self->u[0];
    double curvature = 2 * self->advection.flux[2];
    for (size_t i = 1; i < self->points; i++) {
        double closing = self->degree <= 2 ? curvature * (u[i - 1] - u[i])
                                           : speed_at(self, u[i - 1]) - speed_at(self, u[i]);
        if (dt * closing >= self->dx)
            return true;
    }
    return false;
}

static int advance(weno *self, double dt)
{
    size_t taken = 0;
    for (double left = dt; left != 0;) {
        extent size = measure(self);
        double cfl = SMOOTH_CFL * size.jump < 0.03 * size.range ? SMOOTH_CFL : SHOCK_CFL;
        double steps = ceil(fabs(left) * size.speed / (cfl * self->dx));
        if (!(steps <= 1e12) || ++taken > MOST_STEPS * self->points)
            return SG_BLOWUP;
        double h = steps > 1 ? left / steps : left;
        if (size.speed * size.range > 1e-290)
            runge_kutta(self, size, dt - left, h);
        left -= h;
        fill_ghosts(self, self->u, dt - left);
    }
    return SG_OK;
}

static int flow(sg_operator *base, sg_state *u, const sg_stage *stage, sg_context *context)
{
    weno *self = (weno *)base;
    size_t width = self->width;
    for (size_t part = 0; part < width; part++) {
        for (size_t i = 0; i < self->points; i++) {
            self->u[part][i] = u->data[i * width + part];
            self->sum[part][i] = 0;
        }
    }
    fill_ghosts(self, self->u, 0);
    if (!context->adaptive && forms_shock(self, stage->dt))
        context->shocks++;
    context->truncated = true;
    int status = advance(self, stage->dt);
    for (size_t part = 0; part < width; part++)
        for (size_t i = 0; i < self->points; i++)
            u->data[i * width + part] = self->u[part][i];
    return status;
}

/* An array with room for ghost points on both sides, whose first real point is aligned. */
static double *with_ghosts(sg_pool *pool, size_t points)
{
    double *array = SG_TAKE(pool, points + 16, double);
    return array ? array + 8 : NULL;
}

sg_operator *sg_weno_flow(sg_pool *pool, const sg_grid *grid, const sg_advection *advection,
                          const sg_ghosts *ghosts)
{
    weno *self = SG_TAKE(pool, 1, weno);
    if (!self)
        return NULL;
    *self = (weno){.base = {flow},
                   .degree = sg_flux_degree(advection),
                   .points = grid->points,
                   .width = grid->width,
                   .dx = grid->spacing[0],
                   .ghosts = ghosts ? *ghosts : (sg_ghosts){reflect_oddly, NULL}};
    for (int n = 1; n <= SG_MAX_DEGREE; n++)
        self->advection.flux[n] = advection->direction[0] * advection->flux[n];
    double **arrays[] = {self->u,           self->stage,      self->sum, self->fluxes.right,
                         self->fluxes.left, self->fluxes.face};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
        for (size_t part = 0; part < 2; part++)
            arrays[i][part] = with_ghosts(pool, grid->points);
    return pool->failed ? NULL : &self->base;
}

/* Advection between walls: WENO5 in space, and as many RK4 steps as the CFL number asks for. */
#include "core/sweep.h"
#include "core/weno_kernel.h"
#include "methods/differences/walls.h"
#include "methods/flux.h"

/* RK4 with WENO5 is stable up to 1.7, but a shock stays free of overshoot only below 1. */
static const double SMOOTH_CFL = 1.4, SHOCK_CFL = 0.8;

/* Steps for each point. A flow that sweeps the domain a hundred times over is one that has grown
 * without bound, and would never end. */
static const size_t MOST_STEPS = 100;

/* Fluxes are measured in units of the top speed times the range of u, so that the weights do not
 * depend on the units of u. On the paper's Example 2 this is 1.6e-6, beside the paper's 1e-6. */
static const double EPSILON = 1e-3;

/* A speed this far below the top one is the rounding of 0. */
static const double ROUNDING = 1e-12;

typedef struct {
    sg_operator base;
    sg_advection advection; /* with its direction multiplied in */
    int degree;
    size_t points, width;
    double dx;
    sg_ghosts ghosts;
    double *u[2], *stage[2], *sum[2]; /* real and imaginary parts, with ghost points */
    sg_weno_line line;
} weno;

static void reflect_oddly(void *ctx, double *u, size_t cells, size_t part, sg_rk4_stage when)
{
    (void)ctx, (void)part, (void)when;
    u[0] = u[cells] = 0;
    for (size_t i = 1; i <= SG_GHOSTS; i++) {
        *(u - i) = -u[i];
        u[cells + i] = -u[cells - i];
    }
}

static void fill_ghosts(const weno *self, double *const *u, sg_rk4_stage when)
{
    for (size_t part = 0; part < self->width; part++)
        self->ghosts.fill(self->ghosts.ctx, u[part], self->points - 1, part, when);
}

static double speed_at(const weno *self, double u)
{
    double speed = 0;
    for (int n = self->degree; n >= 1; n--)
        speed = speed * u + n * self->advection.flux[n];
    return speed;
}

typedef struct {
    double speed, range;
    double toward[2]; /* at least the top speed to the right, and to the left */
    bool smooth;      /* neighbours differ by little of the range */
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
    double at_high = speed_at(self, high), at_low = speed_at(self, -low);
    double speed = sg_max(fabs(at_high), fabs(at_low));
    enum { LEVELS = 64 }; /* a flux that is not convex may be fastest between the grid's values */
    for (int i = 1; self->degree > 2 && i < LEVELS; i++)
        speed = sg_max(speed, fabs(speed_at(self, (high + low) * i / LEVELS - low)));
    double range = sg_max(high + low, 1e-8 * sg_max(fabs(high), fabs(low)));
    extent size = {speed + 0 * sum, range, {speed, speed}, SMOOTH_CFL * jump < 0.03 * range};
    /* Damping both ways halves the error at a steep front. It is also needed where a speed between
     * two values may have either sign, or an imaginary part. */
    if (size.smooth && self->degree <= 2 && self->width == 1) {
        double right = sg_max(at_high, at_low), left = sg_max(-at_high, -at_low);
        size.toward[0] = right > ROUNDING * speed ? right : 0;
        size.toward[1] = left > ROUNDING * speed ? left : 0;
    }
    return size;
}

/* flux = share f(u) + drift u. */
SG_VECTOR static void split(const weno *self, double *const *u, double share, double drift)
{
    const ptrdiff_t end = (ptrdiff_t)self->points + SG_GHOSTS;
    const double c1 = share * self->advection.flux[1] + drift, c2 = share * self->advection.flux[2];
    const double *restrict re = u[0], *restrict im = u[1];
    double *restrict flux = self->line.flux[0], *restrict flux_im = self->line.flux[1];
    if (self->degree > 2) {
        for (ptrdiff_t i = -SG_GHOSTS; i < end; i++) {
            double complex value = re[i] + im[i] * I;
            double complex f = sg_flux_at(&self->advection, self->degree, value);
            flux[i] = creal(share * f + drift * value);
            flux_im[i] = cimag(share * f + drift * value);
        }
    } else if (self->width == 1) {
#pragma omp simd
        for (ptrdiff_t i = -SG_GHOSTS; i < end; i++)
            flux[i] = re[i] * (c2 * re[i] + c1);
    } else {
#pragma omp simd
        for (ptrdiff_t i = -SG_GHOSTS; i < end; i++) {
            flux[i] = re[i] * (c2 * re[i] + c1) - c2 * im[i] * im[i];
            flux_im[i] = im[i] * (2 * c2 * re[i] + c1);
        }
    }
}

/* With top speeds R to the right and L to the left, the part R (f + L u) / (R + L) moves right and
 * L (f - R u) / (R + L) moves left. That is Lax and Friedrichs' splitting where R = L, and where
 * all of u moves one way it is the paper's single flux, at half the cost.
 * A backward step is a forward one with the flux negated, which keeps it upwind. */
static void fill_faces(const weno *self, double *const *u, extent size, bool backward, double unit)
{
    double right = size.toward[backward], left = size.toward[!backward];
    double scale = 1 / unit, sign = backward ? -1 : 1, share = right / (right + left);
    if (right > 0) {
        split(self, u, sign * share * scale, share * left * scale);
        sg_weno_reconstruct(&self->line, 1, false);
    }
    if (left > 0) {
        split(self, u, sign * (1 - share) * scale, -share * left * scale);
        sg_weno_reconstruct(&self->line, -1, right > 0);
    }
}

/* Uses the slope of RK4's stage `index`; `gain` turns a difference of faces into a whole step.
 * The last stage leaves `sum` at 0 for the next step. */
SG_VECTOR static void update(const weno *self, size_t part, int index, double gain)
{
    static const double weight[] = {1. / 6, 1. / 3, 1. / 3, 1. / 6}, node[] = {0.5, 0.5, 1, 0};
    const double *restrict face = self->line.face[part];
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
        double inflow = face[i] - face[i + 1];
        sum[i] += share * inflow;
        stage[i] = u[i] + reach * inflow;
    }
}

static void runge_kutta(weno *self, extent size, double elapsed, double h)
{
    static const double node[] = {0, 0.5, 0.5, 1}, offset[] = {0, -0.5, 0.5, 0};
    double unit = size.speed * size.range;
    for (int index = 0; index < 4; index++) {
        double *const *u = index == 0 ? self->u : self->stage;
        if (index > 0)
            fill_ghosts(self, u,
                        (sg_rk4_stage){elapsed + node[index] * h, offset[index] * fabs(h)});
        fill_faces(self, u, size, h < 0, unit);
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
        double cfl = size.smooth ? SMOOTH_CFL : SHOCK_CFL;
        double steps = ceil(fabs(left) * size.speed / (cfl * self->dx));
        if (!(steps <= 1e12) || ++taken > MOST_STEPS * self->points)
            return SG_BLOWUP;
        double h = steps > 1 ? left / steps : left;
        if (size.speed * size.range > 1e-290)
            runge_kutta(self, size, dt - left, h);
        left -= h;
        fill_ghosts(self, self->u, (sg_rk4_stage){dt - left, 0});
    }
    return SG_OK;
}

static int flow(sg_operator *base, sg_state *u, const sg_stage *stage, sg_context *context)
{
    weno *self = (weno *)base;
    size_t width = self->width;
    for (size_t part = 0; part < width; part++)
        for (size_t i = 0; i < self->points; i++)
            self->u[part][i] = u->data[i * width + part];
    fill_ghosts(self, self->u, (sg_rk4_stage){0, 0});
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
    *self = (weno){.base = {.flow = flow},
                   .degree = sg_flux_degree(advection),
                   .points = grid->points,
                   .width = grid->width,
                   .dx = grid->spacing[0],
                   .ghosts = ghosts ? *ghosts : (sg_ghosts){reflect_oddly, NULL},
                   .line = {.faces = grid->points + 1, .width = grid->width, .epsilon = EPSILON}};
    for (int n = 1; n <= SG_MAX_DEGREE; n++)
        self->advection.flux[n] = advection->direction[0] * advection->flux[n];
    double **arrays[] = {self->u, self->stage, self->sum, self->line.flux, self->line.face};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
        for (size_t part = 0; part < 2; part++)
            arrays[i][part] = with_ghosts(pool, grid->points);
    return pool->failed ? NULL : &self->base;
}

/* q'' = -q under control.h, with the norm that the other targets have by default. */
#include <splitgen/control.h>
#include <stdio.h>

static int drift(void *ctx, void *u, const sg_stage *s)
{
    (void)ctx;
    ((double *)u)[0] += s->dt * ((double *)u)[1];
    return 0;
}

static int kick(void *ctx, void *u, const sg_stage *s)
{
    (void)ctx;
    ((double *)u)[1] -= s->dt * ((double *)u)[0];
    return 0;
}

static int axpby(void *ctx, double a, const void *x, double b, void *y)
{
    (void)ctx;
    for (int i = 0; i < 2; i++)
        ((double *)y)[i] = a * ((const double *)x)[i] + (b == 0 ? 0 : b * ((double *)y)[i]);
    return 0;
}

static double norm(void *ctx, const void *error, const void *u)
{
    (void)ctx;
    const double *e = error, *y = u;
    return fmax(fabs(e[0]), fabs(e[1])) / fmax(fabs(y[0]), fabs(y[1]));
}

static int control(const sg_scheme *scheme)
{
    double u[2] = {1, 0}, t = 0, spare[4][2];
    void *work[] = {spare[0], spare[1], spare[2], spare[3]};
    const sg_system system = {.flow = {drift, kick}, .axpby = axpby, .work = work};
    sg_control c = {.tolerance = 1e-7, .norm = norm};
    int status = sg_control_advance(&c, scheme, &system, u, &t, 10);
    printf("[%.17g, %.17g, %ld, %ld]\n", u[0], u[1], c.accepted, c.rejected);
    return status;
}

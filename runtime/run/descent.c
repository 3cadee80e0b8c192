/* Preconditioned conjugate gradients on a sphere for each field, with Polak and Ribiere's update
 * and a secant for the line search. It converges on the residual H(u) - mu u, so no step biases it.
 */
#include "run/descent.h"

#include "core/sweep.h"
#include "spaces/functional.h"

/* As angles: the secant's base; and the longest step, over which the energy is still near to a
 * parabola. After a step within that base the residual is interpolated, and found only now and
 * then. */
static const double TRIAL = 1e-4, LONGEST = 0.3;
enum { STEPS_BETWEEN_RESIDUALS = 8 };

/* A state at this angle from a stable minimum is in its basin. */
static const double IN_BASIN = 0.02;

/* Steps with no gain after which a residual has stalled: near rounding, there if patient, and
 * anywhere. */
static const double ROUNDING = 1e-13;
enum { IDLE_AT_ROUNDING = 50, IDLE_IF_PATIENT = 600, IDLE = 3000 };

/* Of the energy: a part that is not quadratic, but may be rounding. */
static const double QUADRATIC = 1e-10;

double sg_descent_dot(const sg_descent *d, int field, const double *a, const double *b)
{
    double sum = 0;
    for (int f = 0; f < d->grid->fields; f++)
        if (field < 0 ? sg_is_sought(d, f) : f == field)
            sum += sg_dot(d->each, sg_field_of(d, a, f), sg_field_of(d, b, f));
    sg_grid_reduce(d->grid, &sum, 1, SG_SUM);
    return sum;
}

static void combine(const sg_descent *d, double a, const double *x, double b, double *y)
{
    sg_axpby(d->grid->threads, d->doubles, a, x, b, y);
}

static void rescale(const sg_descent *d, double *v)
{
    for (int f = 0; f < d->grid->fields; f++)
        if (sg_is_sought(d, f))
            sg_axpby(d->grid->threads, d->each, sqrt(d->square[f] / sg_descent_dot(d, f, v, v)),
                     sg_field_of(d, v, f), 0, sg_field_of(d, v, f));
}

/* Gives v the norms that were asked for, and says how far off it was. */
static sg_status normalise(sg_descent *d, double *change, sg_failure *error)
{
    sg_grid *grid = d->grid;
    sg_status status = d->system->store(d->system, d->v, grid->pde->start, false, d->values, error);
    *change = 0;
    for (int f = 0; !status && f < grid->fields; f++) {
        const double *u = d->values + (size_t)f * grid->stride;
        double norm[2], *density = d->work[0];
        if (!sg_is_sought(d, f))
            continue;
        for (size_t i = 0; i < grid->points; i++)
            density[2 * i] = u[2 * i] * u[2 * i] + u[2 * i + 1] * u[2 * i + 1];
        sg_apply_functional(grid, SG_INTEGRAL, density, NULL, d->work[1], norm);
        if (!(norm[0] > 0) || !isfinite(norm[0]))
            return sg_refuse_at(
                error, grid->pde->field[f].origin,
                "the guess at the ground state of %s is 0, or the search for it has diverged",
                grid->pde->names[f]);
        double ratio = grid->pde->field[f].ground_norm / norm[0];
        d->square[f] = ratio * sg_descent_dot(d, f, d->v, d->v);
        *change = fmax(*change, fabs(ratio - 1));
    }
    for (int k = 0; k < 2; k++) /* the room between planes must be 0 */
        combine(d, 0, d->v, 0, d->work[k]);
    rescale(d, d->v);
    return status;
}

static sg_status evaluate(const sg_descent *d, const double *v, double *n, sg_failure *error)
{
    return d->system->remainder(d->system, v, d->grid->pde->start, n, error);
}

/* r += L v */
SG_VECTOR static void add_linear_part(const sg_descent *d, const double *v, double *r)
{
    const sg_semilinear *s = d->system;
    for (int f = 0; f < d->grid->fields; f++)
        for (size_t k = 0; s->rate[f] && k < s->parts; k++)
            for (size_t i = 0, at = (size_t)f * d->each + k * s->stride; i < s->unknowns; i++)
                r[at + i] += s->rate[f][i] * v[at + i];
}

/* Leaves the part of x that is tangent to the spheres at v. */
static void project(const sg_descent *d, const double *v, double *x)
{
    for (int f = 0; f < d->grid->fields; f++)
        sg_axpby(d->grid->threads, d->each,
                 sg_is_sought(d, f) ? -sg_descent_dot(d, f, v, x) / d->square[f] : 0,
                 sg_field_of(d, v, f), sg_is_sought(d, f), sg_field_of(d, x, f));
}

static sg_status find_residual(const sg_descent *d, const double *v, double *r, sg_failure *error)
{
    sg_status status = evaluate(d, v, r, error);
    add_linear_part(d, v, r);
    project(d, v, r);
    return status;
}

/* The preconditioner is 1 / (shift + top - L). The shift is the size of all else in the Hessian: of
 * the kinetic energy, and of N's Jacobian as noise shows it. */
static sg_status find_shift(const sg_descent *d, double *shift, sg_failure *error)
{
    double *base = d->work[0], *moved = d->work[1], *n = d->work[2];
    double square = sg_descent_dot(d, -1, d->v, d->v);
    combine(d, 1, d->v, 0, moved);
    combine(d, TRIAL * sqrt(square / sg_descent_dot(d, -1, d->noise, d->noise)), d->noise, 1,
            moved);
    sg_status status = evaluate(d, d->v, base, error);
    if (status || (status = evaluate(d, moved, n, error)))
        return status;
    combine(d, -1, base, 1, n);
    *shift = sqrt(sg_descent_dot(d, -1, n, n) / square) / TRIAL;
    combine(d, 0, d->v, 0, n);
    add_linear_part(d, d->v, n);
    for (int f = 0; f < d->grid->fields; f++)
        if (sg_is_sought(d, f))
            *shift +=
                (d->top[f] * d->square[f] - sg_descent_dot(d, f, d->v, n)) / square + d->gap[f];
    return SG_OK;
}

/* Gives the largest size of a field of z, over that of v. */
SG_VECTOR static double precondition(const sg_descent *d, double shift, const double *r, double *z)
{
    const sg_semilinear *s = d->system;
    double size = 0;
    for (int f = 0; f < d->grid->fields; f++) {
        for (size_t k = 0; k < s->parts; k++)
            for (size_t i = 0, at = (size_t)f * d->each + k * s->stride; i < s->unknowns; i++)
                z[at + i] = r[at + i] / (shift + d->top[f] - (s->rate[f] ? s->rate[f][i] : 0));
        double own = sg_is_sought(d, f) ? sqrt(sg_descent_dot(d, f, z, z) / d->square[f]) : 0;
        size = isnan(own) ? INFINITY : fmax(size, own);
    }
    return size;
}

static double complex overlap_of(const sg_descent *d, int field, const double *x, const double *y)
{
    const size_t half = d->system->stride;
    const double *a = sg_field_of(d, x, field), *b = sg_field_of(d, y, field);
    double sum[2] = {sg_dot(2 * half, a, b), sg_dot(half, a, b + half) - sg_dot(half, a + half, b)};
    sg_grid_reduce(d->grid, sum, 2, SG_SUM);
    return sg_cartesian(sum[0], sum[1]);
}

/* The energy may depend on the fields' relative phases, so only a common one is ignored. */
static double complex common_overlap(const sg_descent *d, const double *x, const double *y)
{
    double complex overlap = 0;
    for (int f = 0; f < d->grid->fields; f++)
        overlap += sg_is_sought(d, f) ? overlap_of(d, f, x, y) : 0;
    return overlap;
}

static bool is_in_basin(const sg_descent *d)
{
    double all = 0, least = INFINITY; /* so that a faint field is near too */
    for (int f = 0; f < d->grid->fields; f++)
        if (sg_is_sought(d, f))
            all += d->square[f], least = fmin(least, d->square[f]);
    return d->minimum &&
           all - cabs(common_overlap(d, d->v, d->minimum)) < least * IN_BASIN * IN_BASIN / 2;
}

static sg_status descend_on_spheres(sg_descent *d, double goal, int most_steps, sg_failure *error)
{
    double *r = d->work[0], *other = d->work[1], *z = d->work[2], *direction = d->work[3];
    double shift = 0, before = INFINITY, least = INFINITY, longest = LONGEST;
    int idle_at_rounding = d->is_patient ? IDLE_IF_PATIENT : IDLE_AT_ROUNDING;
    double radius = sqrt(sg_descent_dot(d, -1, d->v, d->v));
    sg_status status = SG_OK;
    for (int i = 0, idle = 0, age = -1; !status; i++, d->steps++) {
        /* A rough start has a large shift, which is soon out of date. */
        if ((i & (i - 1)) == 0 && i % 8 == 0 && (i == 0 || d->residual > TRIAL)) {
            status = find_shift(d, &shift, error);
            before = INFINITY, age = -1;
        }
        if (status || (age < 0 && (status = find_residual(d, d->v, r, error))))
            break;
        age = age < 0 ? 0 : age;
        d->residual = precondition(d, shift, r, z);
        idle = d->residual < 0.7 * least ? 0 : idle + 1;
        least = idle ? least : d->residual;
        if ((d->residual <= goal && age == 0) || d->steps >= most_steps || !isfinite(d->residual) ||
            idle > (d->residual < ROUNDING ? idle_at_rounding : IDLE))
            break;
        if (age == 0 && d->residual < IN_BASIN && (d->is_in_basin = is_in_basin(d)))
            break;
        double now = sg_descent_dot(d, -1, r, z);
        combine(d, 1, z, fmax((now - sg_descent_dot(d, -1, other, z)) / before, 0), direction);
        project(d, d->v, direction);
        double slope = sg_descent_dot(d, -1, r, direction);
        if (!(slope > 0.1 * now)) { /* the last step overshot */
            combine(d, 1, z, 0, direction);
            project(d, d->v, direction);
            slope = now, longest /= 2;
        }
        before = now;

        double unit = radius / sqrt(sg_descent_dot(d, -1, direction, direction) + 1e-300);
        combine(d, 1, d->v, 0, z);
        combine(d, TRIAL * unit, direction, 1, z);
        rescale(d, z);
        status = find_residual(d, z, other, error);
        double fall = slope - sg_descent_dot(d, -1, other, direction);
        double angle = fall > 0 ? fmin(TRIAL * slope / fall, longest) : longest;
        longest = fmin(1.2 * fmax(longest, TRIAL), LONGEST);
        combine(d, angle * unit, direction, 1, d->v);
        rescale(d, d->v);
        combine(d, 1 - angle / TRIAL, r, angle / TRIAL, other);
        double *next = other;
        other = r, r = next;
        age = angle > TRIAL || d->residual <= goal || age == STEPS_BETWEEN_RESIDUALS ? -1 : age + 1;
    }
    return status;
}

/* Under a weight, as on a sphere, the norm is not the sum of squares that a descent holds. */
sg_status sg_lower_energy(sg_descent *d, double goal, int most_steps, sg_failure *error)
{
    double change = 1;
    sg_status status = normalise(d, &change, error);
    d->steps = 0, d->is_in_basin = false;
    do {
        if (!status && !(status = descend_on_spheres(d, goal, most_steps, error)))
            status = normalise(d, &change, error);
    } while (!status && !d->is_in_basin && change > fmax(goal, ROUNDING) &&
             ++d->steps < most_steps);
    return status;
}

/* Gives a field, whose imaginary parts follow its real ones, the further phase of z. */
static void turn(double *field, size_t half, double complex z)
{
    double complex phase = cexp(I * carg(z));
    for (size_t i = 0; i < half; i++) {
        z = phase * sg_cartesian(field[i], field[half + i]);
        field[i] = creal(z), field[half + i] = cimag(z);
    }
}

void sg_align(const sg_descent *d, double *x, const double *y)
{
    const size_t half = d->system->stride;
    double complex overlap = common_overlap(d, x, y);
    for (int f = 0; f < d->grid->fields; f++)
        if (sg_is_sought(d, f))
            turn(sg_field_of(d, x, f), half, overlap);
}

static sg_status angle_from_constant(sg_descent *d, const double *way, double *angle,
                                     sg_failure *error)
{
    const sg_grid *grid = d->grid;
    double *constant = d->work[3], along = 0, across = 0;
    for (int f = 0; f < grid->fields; f++)
        for (size_t i = 0; i < 2 * grid->points; i++)
            d->values[(size_t)f * grid->stride + i] = sg_is_sought(d, f) && i % 2 == 0;
    sg_status status =
        d->system->load(d->system, d->values, grid->pde->start, false, constant, error);
    for (int f = 0; f < grid->fields; f++) {
        along += sg_is_sought(d, f) ? cabs(overlap_of(d, f, constant, way)) : 0;
        across += sg_is_sought(d, f) ? cabs(overlap_of(d, f, constant, d->v)) : 0;
    }
    *angle = along / across;
    return status;
}

/* Each field of `other` is first given v's phase, on which the energy may not depend. */
sg_status sg_survey_valley(sg_descent *d, const double *other, sg_valley *valley, sg_failure *error)
{
    const double BASE = 0.1; /* of the secant: a short one would show only rounding */
    double *r = d->work[0], *moved = d->work[1], *way = d->work[2];
    combine(d, 1, other, 0, way);
    for (int f = 0; f < d->grid->fields; f++)
        turn(sg_field_of(d, way, f), d->system->stride, overlap_of(d, f, other, d->v));
    combine(d, -1, d->v, 1, way);
    project(d, d->v, way);
    double square = sg_descent_dot(d, -1, d->v, d->v);
    *valley = (sg_valley){.distance = sqrt(sg_descent_dot(d, -1, way, way) / square)};
    if (!(valley->distance > 0))
        return SG_OK;
    combine(d, 1, d->v, 0, moved);
    combine(d, BASE / valley->distance, way, 1, moved);
    rescale(d, moved);
    sg_status status = find_residual(d, d->v, r, error);
    valley->slope = -sg_descent_dot(d, -1, r, way) / (square * valley->distance);
    if (status || (status = find_residual(d, moved, r, error)))
        return status;
    valley->curvature =
        (-sg_descent_dot(d, -1, r, way) / (square * valley->distance) - valley->slope) / BASE;
    combine(d, 1 / valley->distance, way, 0, moved);
    return angle_from_constant(d, moved, &valley->from_constant, error);
}

double sg_short_waves(const sg_descent *d)
{
    const double SHORT = 0.4; /* of the range of L */
    const sg_semilinear *s = d->system;
    double sum = 0;
    for (int f = 0; f < d->grid->fields; f++)
        for (size_t i = 0; sg_is_sought(d, f) && s->rate[f] && i < d->each; i++)
            if (i % s->stride < s->unknowns &&
                d->top[f] - s->rate[f][i % s->stride] > SHORT * d->range[f])
                sum += pow(sg_field_of(d, d->v, f)[i], 2) / d->square[f];
    sg_grid_reduce(d->grid, &sum, 1, SG_SUM);
    return sum;
}

/* The integral of 2 <v, H(s v)> over s from 0 to 1, by Gauss' rule on panels that shrink toward 0.
 */
sg_status sg_energy_of(sg_descent *d, sg_energy *energy, sg_failure *error)
{
    enum { PANELS = 4, NODES = 4 };
    double *scaled = d->work[0], *n = d->work[1], square = sg_descent_dot(d, -1, d->v, d->v);
    double rest = 0, low = INFINITY, high = -INFINITY;
    sg_status status = SG_OK;
    for (int i = 0; !status && i < PANELS * NODES; i++) {
        double end = exp2(-(i >> 2)), half = i / NODES == PANELS - 1 ? end / 2 : end / 4;
        double sign = i & 2 ? 1 : -1, weight = (18 - sign * sqrt(30)) / 36;
        double s = end - half + (i & 1 ? half : -half) * sqrt((3 + sign * 2 * sqrt(1.2)) / 7);
        for (int f = 0; f < d->grid->fields; f++)
            sg_axpby(1, d->each, sg_is_sought(d, f) ? s : 1, sg_field_of(d, d->v, f), 0,
                     sg_field_of(d, scaled, f));
        status = evaluate(d, scaled, n, error);
        double force = -sg_descent_dot(d, -1, d->v, n) / square;
        rest += 2 * weight * half * force;
        low = fmin(low, force / s), high = fmax(high, force / s);
    }
    combine(d, 0, d->v, 0, n);
    add_linear_part(d, d->v, n);
    double linear = -sg_descent_dot(d, -1, d->v, n) / square;
    *energy = (sg_energy){linear + rest, fabs(linear) + fabs(rest), 0,
                          high - low <= QUADRATIC * (fabs(linear) + fabs(rest))};
    for (int f = 0; f < d->grid->fields; f++)
        if (sg_is_sought(d, f))
            energy->kinetic =
                fmax(energy->kinetic,
                     (d->top[f] - sg_descent_dot(d, f, d->v, n) / d->square[f]) / d->range[f]);
    return status;
}

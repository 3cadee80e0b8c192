/* Newton's method with a line search, whose steps come from generalised conjugate residuals on
 * differences of r. Their directions are kept, and serve later steps and searches for as long as
 * those converge fast. With none, that is plain iteration. */
#include "spaces/walls/root.h"

#include "core/sweep.h"

#include <string.h>

enum { DIRECTIONS = 40, MOST_STEPS = 80, MOST_HALVINGS = 30 };

/* Relative residuals: the goal; and the most that can be rounding in a high derivative. */
static const double GOAL = 4e-15, MOST_ROUNDING = 1e-5;

/* Plain iteration must gain this much in a round, and a linear solve can gain about the second. */
static const double CONTRACTION = 0.2, LINEAR_GAIN = 1e-6;

/* Of x: the spacing of a difference is that of the step, within these limits. */
static const double LEAST_SHIFT = 1e-6, MOST_SHIFT = 1e-4;

/* A goal stays this far above rounding that has been met, which then fades with each search. */
static const double MARGIN = 4, FADING = 0.995;

typedef struct {
    sg_root *root;
    sg_residual *residual;
    void *ctx;
    double *x, size, norm;
    sg_failure *error;
} search;

static double dot(const sg_root *root, const double *a, const double *b)
{
    double sum = sg_dot(root->n, a, b);
    if (root->shared)
        sg_grid_reduce(root->shared, &sum, 1, SG_SUM);
    return sum;
}

static double norm_of(const sg_root *root, const double *a)
{
    return sqrt(dot(root, a, a));
}

sg_root sg_root_create(sg_pool *pool, const sg_grid *shared, size_t n)
{
    return (sg_root){pool,
                     shared,
                     n,
                     SG_TAKE(pool, n, double),
                     SG_TAKE(pool, n, double),
                     SG_TAKE(pool, n, double),
                     SG_TAKE(pool, n, double),
                     .step = SG_TAKE(pool, n, double)};
}

static sg_status try_along(const search *s, double length, const double *direction, double *image)
{
    sg_root *root = s->root;
    for (size_t i = 0; i < root->n; i++)
        root->trial[i] = s->x[i] + length * direction[i];
    return s->residual(s->ctx, root->trial, image, s->error);
}

static void recycle_step(sg_root *root)
{
    size_t n = root->n;
    memcpy(root->step, root->r, n * sizeof *root->step);
    for (size_t k = 0; k < root->directions; k++) {
        const double *direction = root->krylov + 2 * k * n, *image = direction + n;
        double share = dot(root, root->r, image);
        sg_axpby(1, n, share, direction, 1, root->step);
        sg_axpby(1, n, -share, image, 1, root->step);
    }
}

/* Sets the residual that the step should leave. */
static sg_status find_newton_step(const search *s, double goal, double *predicted)
{
    sg_root *root = s->root;
    size_t n = root->n;
    if (!root->krylov)
        root->krylov = SG_TAKE(root->pool, n * 2 * DIRECTIONS, double);
    if ((root->shared && sg_grid_agree(root->shared, !root->krylov)) || !root->krylov)
        return SG_FAIL(s->error, SG_NO_MEMORY, "there is not enough memory for the grid");
    double *left = memcpy(root->image, root->r, n * sizeof *left), norm = s->norm;
    double size = s->size > 0 ? s->size : s->norm,
           shift = fmin(fmax(s->norm, LEAST_SHIFT * size), MOST_SHIFT * size);
    root->directions = 0;
    memset(root->step, 0, n * sizeof *root->step);
    for (size_t k = 0; k < DIRECTIONS && norm > fmax(goal, LINEAR_GAIN * s->norm); k++) {
        double *direction = root->krylov + 2 * k * n, *image = direction + n;
        sg_axpby(1, n, 1 / norm, left, 0, direction);
        sg_status status = try_along(s, shift, direction, image);
        if (status)
            return status;
        sg_axpby(1, n, 1 / shift, root->r, -1 / shift, image);
        for (const double *earlier = root->krylov; earlier < direction; earlier += 2 * n) {
            double overlap = dot(root, image, earlier + n);
            sg_axpby(1, 2 * n, -overlap, earlier, 1, direction);
        }
        double length = norm_of(root, image);
        if (!(length > 0 && isfinite(length)))
            break;
        for (size_t i = 0; i < 2 * n; i++)
            direction[i] /= length;
        double share = dot(root, left, image);
        sg_axpby(1, n, share, direction, 1, root->step);
        sg_axpby(1, n, -share, image, 1, left);
        norm = norm_of(root, left);
        root->directions++;
    }
    *predicted = norm;
    return SG_OK;
}

/* Takes the step, or the longest of its halves that lowers the residual. */
static sg_status advance(search *s, int halvings, bool *moved)
{
    sg_root *root = s->root;
    *moved = false;
    for (int k = 0; !*moved && k <= halvings; k++) {
        sg_status status = try_along(s, ldexp(1, -k), root->step, root->image);
        if (status)
            return status;
        double norm = norm_of(root, root->image);
        if ((*moved = norm < s->norm)) {
            memcpy(s->x, root->trial, root->n * sizeof *s->x);
            memcpy(root->r, root->image, root->n * sizeof *root->r);
            s->norm = norm;
        }
    }
    return SG_OK;
}

sg_status sg_root_improve(sg_root *root, sg_residual *residual, void *ctx, double *x, double floor,
                          bool *found, sg_failure *error)
{
    sg_status status = residual(ctx, x, root->r, error);
    search s = {root, residual, ctx, x, 0, norm_of(root, root->r), error};
    memcpy(root->start, x, root->n * sizeof *x);
    root->rounding *= FADING;
    *found = false;
    bool by_newton = false, moved = true;
    for (int k = 0; !status && k < MOST_STEPS && isfinite(s.norm); k++) {
        s.size = fmax(norm_of(root, x), floor);
        double goal = fmax(GOAL, MARGIN * root->rounding) * s.size, before = s.norm, predicted = 0;
        if ((*found = s.norm <= goal))
            break;
        bool is_small = s.norm < MOST_ROUNDING * s.size;
        if (by_newton)
            status = find_newton_step(&s, goal / 2, &predicted);
        else
            recycle_step(root);
        if (status || (status = advance(&s, by_newton && !is_small ? MOST_HALVINGS : 0, &moved)))
            break;
        bool is_slow = s.norm > CONTRACTION * before;
        /* A short step that does far less than its linear model has met rounding. */
        *found = by_newton && is_slow && is_small && s.norm > 1.5 * predicted;
        if (*found)
            root->rounding = s.norm / s.size;
        if (*found || (by_newton && !moved))
            break;
        by_newton = is_slow;
    }
    return status || moved ? status : residual(ctx, x, root->r, error);
}

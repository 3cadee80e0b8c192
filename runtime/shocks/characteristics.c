/* The slowest and the fastest wave of each face are split off by their spectral projectors, which
 * are polynomials in the Jacobian. What is left is reconstructed field by field. So speeds may
 * repeat, as the flow's own does in gas dynamics, and no step branches on the data. */
#include "shocks/characteristics.h"

#include "core/sweep.h"
#include "core/weno_kernel.h"
#include "expr/expr.h"

enum { MOST_DECOMPOSED = 8, STEPS = 4 /* differences in a stencil */ };

/* Of the weights, for fluxes in units of the top speed times a field's scale. It is at least the
 * second times the squared spacing, or the order would drop at a crest. */
static const double EPSILON = 1e-10, EPSILON_IN_CELLS = 2;

/* Of sums of squared differences, in those units. Below the first they are rounding. With second
 * differences below the other, no jump is near that is even a hundredth of a field, so no wave need
 * be split off. */
static const double FLAT = 1e-25, GENTLE = 1e-5;

/* Where a density is below the first share of its top, those units shrink as its square, down to
 * the second. A wiggle that is nothing beside the deep water would ruin the velocity near a shore.
 */
static const double DILUTE = 0.25, LEAST_SHARE = 1e-8;

/* The splitting's speed over the bound. The excess keeps rounding from emptying a cell. */
static const double SPEED_MARGIN = 1.02;

/* A wave is not split off if its speed, in units of the spread, is this unsure or this near to
 * another's; nor if its projector is this large. */
static const double UNSURE = 1e-2, REPEATED = 1e-3, OBLIQUE = 1e4;

typedef double lanes __attribute__((vector_size(SG_LANES * sizeof(double)), aligned(8), may_alias));

#define AT(row) (*(lanes *)(row))
#define EACH_LANE _Pragma("omp simd") for (int l = 0; l < SG_LANES; l++)

typedef lanes matrix[MOST_DECOMPOSED][MOST_DECOMPOSED];

/* Its projector is right * left, which is 0 if it is not split off. */
typedef struct {
    lanes right[MOST_DECOMPOSED], left[MOST_DECOMPOSED];
} wave;

/* Samuelson's inequality: no one of n numbers is farther from their mean than this share of the
 * root of their spread. */
SG_INLINE double reach_of(int n)
{
    return sqrt((n - 1.0) / n);
}

SG_INLINE void bound_speeds(const sg_flux_line *line, int n)
{
    const size_t pitch = line->pitch;
    for (ptrdiff_t at = -SG_GHOSTS; at < (ptrdiff_t)line->points + SG_GHOSTS; at += SG_LANES) {
        const double *a = line->jacobian + at;
        lanes mean = {0}, spread = {0};
        for (int i = 0; i < n; i++)
            mean += AT(a + (i * n + i) * pitch) * (1.0 / n);
        for (int i = 0; i < n; i++) {
            lanes own = AT(a + (i * n + i) * pitch) - mean;
            spread += own * own;
            for (int j = 0; j < i; j++)
                spread += 2 * AT(a + (i * n + j) * pitch) * AT(a + (j * n + i) * pitch);
        }
        AT(line->spread + at) = spread;
        double *speed = line->speed + at;
        EACH_LANE
        speed[l] = fabs(mean[l]) + reach_of(n) * sqrt(fabs(spread[l]));
    }
}

/* The mean of the Jacobians beside each face, in scaled fields, shifted and scaled so that its
 * eigenvalues have mean 0 and spread 1. */
SG_INLINE void normalised_jacobian(const sg_flux_line *line, int n, const double *ratio, size_t at,
                                   matrix b)
{
    lanes mean = {0}, spread = {0}, unit = {0};
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) {
            const double *a = line->jacobian + (size_t)(i * n + j) * line->pitch + at;
            b[i][j] = (AT(a - 1) + AT(a)) * ratio[i * n + j];
        }
        mean += b[i][i] * (1.0 / n);
    }
    for (int i = 0; i < n; i++) {
        b[i][i] -= mean;
        spread += b[i][i] * b[i][i];
        for (int j = 0; j < i; j++)
            spread += 2 * b[i][j] * b[j][i];
    }
    EACH_LANE
    unit[l] = 1 / sqrt(sg_max(spread[l], 1e-24));
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            b[i][j] *= unit;
}

/* Faddeev and LeVerrier: det(x - B) is the sum of c[k] x^(n-k), and adj(x - B) that of
 * m[k] x^(n-1-k). m[0] is the identity, and m[1] is B, which is given. */
SG_INLINE void expand(int n, matrix *m, lanes *c)
{
    c[1] = (lanes){0};
    for (int power = 0; power < n - 1; power++) {
        const int k = power + 2;
        lanes trace = {0};
        for (int i = 0; i < n; i++) {
            for (int j = 0; j < n; j++) {
                if (k == n && i != j)
                    continue;
                lanes sum = {0};
                for (int via = 0; via < n; via++)
                    sum += m[1][i][via] * m[k - 1][via][j];
                m[k][i][j] = sum;
            }
            trace += m[k][i][i];
        }
        c[k] = trace * (-1.0 / k);
        for (int i = 0; i < n; i++)
            m[k][i][i] += c[k];
    }
}

/* Newton's method, which from outside a set of real roots goes straight to the nearest. */
SG_INLINE void outer_speeds(int n, const lanes *c, lanes *root, lanes *slope, lanes *change)
{
    root[1] = (lanes){0} + reach_of(n), root[0] = -root[1];
    for (int iteration = 0; iteration < (n == 2 ? 1 : n); iteration++) {
        for (int side = 0; side < 2; side++) {
            lanes value = root[side];
            slope[side] = (lanes){0} + 1;
            for (int k = 0; k < n - 1; k++) {
                slope[side] = slope[side] * root[side] + value;
                value = value * root[side] + c[k + 2];
            }
            root[side] -= change[side] = value / slope[side];
        }
    }
}

/* The adjugate at a simple eigenvalue has rank 1. Its largest diagonal entry picks a row and a
 * column that are far from 0, whatever the fields' units. */
SG_INLINE void factor(int n, matrix *m, const lanes *root, const lanes *slope, const lanes *change,
                      wave *w)
{
    matrix p;
    lanes pivot = {0}, trace = {0}, is_pivot[MOST_DECOMPOSED], usable = {0};
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) {
            p[i][j] = m[1][i][j];
            if (i == j)
                p[i][j] += *root;
            for (int k = 0; k < n - 2; k++)
                p[i][j] = p[i][j] * *root + m[k + 2][i][j];
        }
        trace += p[i][i];
        lanes own = p[i][i], larger = {0};
        EACH_LANE
        larger[l] = fabs(own[l]) > fabs(pivot[l]) ? 1 : 0;
        pivot += larger * (own - pivot);
        is_pivot[i] = larger;
        for (int j = 0; j < i; j++)
            is_pivot[j] -= larger * is_pivot[j];
    }
    lanes unsure = *change, gap = *slope;
    EACH_LANE
    usable[l] = ((fabs(unsure[l]) < UNSURE) & (fabs(gap[l]) > REPEATED) &
                 (fabs(pivot[l]) < OBLIQUE * fabs(trace[l])))
                    ? 1
                    : 0;
    lanes inverse = 1 / (pivot * trace), by_pivot = inverse * trace, by_trace = inverse * pivot;
    for (int i = 0; i < n; i++) {
        lanes right = {0}, left = {0};
        for (int j = 0; j < n; j++)
            right += is_pivot[j] * p[i][j], left += is_pivot[j] * p[j][i];
        right *= by_pivot, left *= by_trace;
        EACH_LANE
        { /* not a product, since these may not be finite */
            right[l] = usable[l] > 0 ? right[l] : 0;
            left[l] = usable[l] > 0 ? left[l] : 0;
        }
        w->right[i] = right, w->left[i] = left;
    }
}

/* The differences are in STEPS rows. A row has both ways of each field, and then of two waves. */
SG_INLINE void split_off_waves(const sg_flux_line *line, int n, const double *ratio, size_t at,
                               lanes *step, wave *w)
{
    matrix m[MOST_DECOMPOSED + 1];
    lanes c[MOST_DECOMPOSED + 1], root[2], slope[2], change[2];
    normalised_jacobian(line, n, ratio, at, m[1]);
    expand(n, m, c);
    outer_speeds(n, c, root, slope, change);
    for (int side = 0; side < 2; side++)
        factor(n, m, &root[side], &slope[side], &change[side], &w[side]);
    for (int k = 0; k < 2 * STEPS; k++) {
        lanes *row = step + k / 2 * 2 * (n + 2) + k % 2, slow = {0}, fast = {0};
        for (int i = 0; i < n; i++)
            slow += w[0].left[i] * row[2 * i], fast += w[1].left[i] * row[2 * i];
        for (int i = 0; i < n; i++)
            row[2 * i] = row[2 * i] - w[0].right[i] * slow - w[1].right[i] * fast;
        row[2 * n] = slow, row[2 * n + 2] = fast;
    }
}

/* Of the first `count` lanes. */
SG_INLINE double sum_of(const lanes *terms, size_t count)
{
    static const double mask[2 * SG_LANES] = {1, 1, 1, 1, 1, 1, 1, 1};
    lanes x = *terms;
    const double *is_kept = mask + (count < SG_LANES ? SG_LANES - count : 0);
    EACH_LANE
    x[l] = is_kept[l] > 0 ? x[l] : 0;
    return ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]));
}

SG_INLINE void face_fluxes(const sg_flux_line *given, int n)
{
    const sg_flux_line copy = *given, *line = &copy; /* which no store can change */
    const bool decomposes = n > 1 && n <= MOST_DECOMPOSED;
    const int row = 2 * (decomposes ? n + 2 : n);
    const size_t pitch = line->pitch;
    const double epsilon = fmax(EPSILON, EPSILON_IN_CELLS / (line->cells * line->cells));
    double ratio[MOST_DECOMPOSED * MOST_DECOMPOSED], unit[SG_MAX_FIELDS], by_unit[SG_MAX_FIELDS];
    for (int i = 0; i < n; i++) {
        unit[i] = line->top_speed * line->scale[i], by_unit[i] = 0.5 / unit[i];
        for (int j = 0; decomposes && j < n; j++)
            ratio[i * n + j] = line->scale[j] * by_unit[i];
    }
    for (size_t at = 0; at <= line->points; at += SG_LANES) {
        _Alignas(64) lanes step[2 * STEPS * SG_MAX_FIELDS], correction[2 * SG_MAX_FIELDS];
        lanes speed = {0}, slopes = {0}, bends = {0};
        const double *s = line->speed + at;
        EACH_LANE
        speed[l] = SPEED_MARGIN * sg_max(sg_max(sg_max(s[l - 2], s[l - 1]), line->least_speed),
                                         sg_max(s[l], s[l + 1]));
        lanes share = {0};
        const double *density = line->value + line->density * pitch + at;
        EACH_LANE
        share[l] = line->by_density > 0
                       ? sg_min(density[l - 1], density[l]) * line->by_density / DILUTE
                       : 1;
        EACH_LANE
        share[l] = sg_max(sg_min(share[l] * share[l], 1), LEAST_SHARE);
        const lanes by_share = 1 / share;
        for (int i = 0; i < n; i++) {
            const lanes gain = by_share * by_unit[i];
            const double *u = line->value + i * pitch + at, *f = line->flux + i * pitch + at;
            lanes up[STEPS + 2], down[STEPS + 2]; /* the flux that goes each way */
            for (int k = 0; k < STEPS + 2; k++) {
                lanes value = AT(u + k - 3), flux = AT(f + k - 3);
                up[k] = speed * value + flux, down[k] = speed * value - flux;
            }
            lanes *own = step + 2 * i;
            for (int k = 0; k < STEPS; k++) {
                own[k * row] = (up[k + 1] - up[k]) * gain;
                own[k * row + 1] = (down[STEPS + 1 - k] - down[STEPS - k]) * gain;
            }
            for (int way = 0; way < 2; way++) {
                lanes behind = own[2 * row + way] - own[row + way];
                lanes ahead = own[3 * row + way] - own[2 * row + way];
                slopes += own[2 * row + way] * own[2 * row + way];
                bends += behind * behind + ahead * ahead;
            }
            AT(line->face + i * pitch + at) = 0.5 * (up[2] - down[3]);
        }
        slopes += bends;
        if (sum_of(&slopes, line->points + 1 - at) < FLAT)
            continue;
        wave w[2];
        const bool splits = decomposes && sum_of(&bends, line->points + 1 - at) > GENTLE;
        if (splits)
            split_off_waves(line, n, ratio, at, step, w);
        sg_weno_correct((size_t)(splits ? row : 2 * n) * SG_LANES, (const double *)step,
                        (size_t)row * SG_LANES, epsilon, (double *)correction);
        lanes order = AT(line->order + at - 1) * AT(line->order + at) * share;
        for (int i = 0; i < n; i++) {
            lanes sum = correction[2 * i] + correction[2 * i + 1];
            for (int side = 0; side < (splits ? 2 : 0); side++)
                sum += w[side].right[i] *
                       (correction[2 * (n + side)] + correction[2 * (n + side) + 1]);
            AT(line->face + i * pitch + at) += sum * (order * unit[i]);
        }
    }
}

/* The usual sizes get loops of their own, which are unrolled. */
#define FOR_SIZE(function, line)                                                                   \
    switch ((line)->fields) {                                                                      \
    case 1:                                                                                        \
        function(line, 1);                                                                         \
        break;                                                                                     \
    case 2:                                                                                        \
        function(line, 2);                                                                         \
        break;                                                                                     \
    case 3:                                                                                        \
        function(line, 3);                                                                         \
        break;                                                                                     \
    case 4:                                                                                        \
        function(line, 4);                                                                         \
        break;                                                                                     \
    case 5:                                                                                        \
        function(line, 5);                                                                         \
        break;                                                                                     \
    default:                                                                                       \
        function(line, (line)->fields);                                                            \
    }

SG_VECTOR static void bound_any_speeds(const sg_flux_line *line){FOR_SIZE(bound_speeds, line)}

SG_VECTOR static void any_face_fluxes(const sg_flux_line *line)
{
    FOR_SIZE(face_fluxes, line)
}

void sg_bound_speeds(const sg_flux_line *line)
{
    bound_any_speeds(line);
}

void sg_face_fluxes(const sg_flux_line *line)
{
    any_face_fluxes(line);
}

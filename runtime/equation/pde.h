/* An equation once it has been read and checked: fields, and a tree for each field and operator. */
#ifndef SG_EQUATION_PDE_H
#define SG_EQUATION_PDE_H

#include "core/error.h"
#include "expr/expr.h"

enum { SG_MAX_DIAGNOSTICS = 64, SG_MAX_CELLS = 1 << 26 /* along one axis */ };

/* What a stop's number is where the two sides of >= or <= are equal. */
#define SG_EQUALITY 1e-300

/* Where a statement was typed. */
typedef struct {
    const char *file; /* or NULL */
    int line, column;
} sg_origin;

typedef struct {
    double lower, upper;
    size_t cells; /* of the output grid; 0 if the solver is to find it */
    bool periodic;
    const double *breaks; /* increasing, and strictly inside */
    size_t break_count;
} sg_axis;

typedef struct {
    const char *name;
    bool is_complex;
    const sg_expr *initial;
    double ground_norm; /* if not 0, `initial` is a guess at the ground state of this norm */
    sg_origin origin;   /* of its first equation */
} sg_pde_field;

/* One operator of a split, or the whole right-hand side. */
typedef struct {
    const sg_expr *rate[SG_MAX_FIELDS];
    sg_origin origin;
    sg_values_flow *flow; /* the caller's own, in place of the trees; or NULL */
    void *ctx;
    unsigned abilities; /* of that flow */
    const sg_expr
        *noise[SG_MAX_FIELDS]; /* its terms in the noises, if there are any, beside `rate` */
} sg_part;

/* Gaussian, and white in time. Unless it is white or has a spectrum, it is the same everywhere. */
typedef struct {
    const char *name;
    uint64_t stream;
    sg_origin origin;
    const sg_expr *spectrum; /* or NULL */
    bool is_white;           /* in space too */
} sg_noise;

/* On one face: the sum of coefficient[n] times the n-th derivative of a field along the face's axis
 * equals `data`. No coefficient reads a field. Any other condition is general: it is solved for one
 * derivative, whose data then read the fields. */
enum { SG_MAX_CONDITION_ORDER = 5 };
typedef struct {
    int axis, side, field; /* side 0 is the lower */
    const sg_expr *coefficient[SG_MAX_CONDITION_ORDER + 1], *data;
    sg_origin origin;
    /* It gives a wave's slope from its motion, as at an absorbing end. Lifting would make that
     * unstable, so its data replace the slope in the flux through the face. */
    bool is_weak;
    const sg_expr *residual; /* of a general one: its two sides' difference */
    const sg_expr
        *wall_rate; /* what it makes of a diffusing field's u_t, if it is linear in that */
} sg_condition;

typedef struct {
    const char *name;
    const sg_expr *tree; /* real and uniform, but for an output */
} sg_diagnostic;

/* A narrow peak, dip or band in a formula. Along an axis where it is wide, its sizes are infinite.
 */
typedef struct {
    double centre[SG_MAX_DIMS], half_width[SG_MAX_DIMS];
    double reach[SG_MAX_DIMS]; /* a point this near the centre samples it */
    double height;             /* over the formula's size there */
    int field;                 /* whose initial value has it; or -1 for an equation or a wall */
} sg_feature;

typedef struct sg_pde {
    sg_forest *forest;
    int dims, fields;
    sg_axis axis[SG_MAX_DIMS];
    sg_pde_field field[SG_MAX_FIELDS];
    const char *names[SG_MAX_FIELDS]; /* of the fields, for sg_expr_print */
    bool is_complex;                  /* a field is, or something that is differentiated */
    bool discrete;                    /* the grid is the model: every axis has its cells */
    /* It is a system of conservation laws; and waves enter it by a face that has no condition. */
    bool is_system_of_laws, has_open_face;
    bool is_degenerate; /* a diffusivity vanishes with its field, so a front may have a corner */
    bool is_ito;        /* the calculus of its noises */

    sg_part whole; /* the sum of the operators, but for the caller's own flows */
    int parts;     /* operators in the user's own split; or 0 */
    sg_part part[SG_MAX_TERMS];

    /* The components of an incompressible flow, by axis and as bits. Between walls their rates lack
     * the pressure, and the space keeps the divergence at 0. */
    int velocity[SG_MAX_DIMS];
    uint32_t velocities;
    /* Not 0 in a constraint's equation, where the rate of the one field must vanish. Its trees read
     * so many given fields, which are numbered after that one. */
    int givens;
    int imbalances;
    const sg_expr *unknowns; /* the sum of those that a grid must solve for; or NULL */
    /* For each unknown whose source must balance: the mean of its residual, which shows if not. */
    sg_diagnostic imbalance[SG_MAX_FIELDS];
    const char *meanings; /* of invlap and the constraints, as lines for --explain; or NULL */

    int noises; /* in a tree, each stands as a field: see sg_noise_slot */
    sg_noise noise[SG_MAX_FIELDS];

    sg_condition *condition;
    size_t conditions;
    /* Those that came as SG_TEXT_WALL, even at an outflow; see sg_pde_has_plain_walls. */
    const sg_condition *wall[2];

    const struct sg_switch *switches; /* a list: see features/switches.h */
    const sg_feature *features;
    size_t feature_count;

    double start;
    const double *times, *time_breaks;
    size_t time_count, time_break_count;

    sg_diagnostic diagnostic[2 * SG_MAX_DIAGNOSTICS];
    int diagnostics;
    double diagnose_every; /* or 0 for the output times */
    const sg_expr *stop;   /* the run ends when this number is positive; or NULL */
    bool stop_when_steady;
    sg_diagnostic output[SG_MAX_FIELDS]; /* derived fields, in alphabetical order */
    int outputs;

    /* What spaces/walls/reflection.c has found of each axis, since asking again is dear. */
    struct sg_reflections {
        bool is_known[2], is_smooth[2];
    } * reflections;

    const sg_problem *problem; /* that it was stated from, for its choice of method; or NULL */
} sg_pde;

/* The first part of sg_pde_read, which leaves the features out. SG_NO_MEMORY has no message. */
sg_status sg_read_statements(const sg_equation *equation, sg_forest *forest, sg_pde *pde,
                             sg_failure *error);

/* Lists the trees that are only watched: the diagnostics, the outputs and the stop. Gives how many.
 */
enum { SG_MAX_OBSERVED = 2 * SG_MAX_DIAGNOSTICS + SG_MAX_FIELDS + 1 };
int sg_observed_trees(const sg_pde *pde, const sg_expr *tree[SG_MAX_OBSERVED]);

/* What those and the initial values use, all together. */
unsigned sg_uses_outside_rates(const sg_pde *pde);

/* Writes the message after its origin, and gives SG_UNUSABLE. */
__attribute__((format(printf, 3, 4))) sg_status sg_refuse_at(sg_failure *error, sg_origin origin,
                                                             const char *format, ...);

/* Whether a function of the problem is seen to change over a span of time. */
bool sg_formula_varies(const sg_problem *problem, const sg_formula *formula, double start,
                       double span);

sg_status sg_check_times(double start, const double *times, size_t count, sg_failure *error);

/* Sorts, drops repeats, and gives how many are left. */
size_t sg_sort_distinct(double *values, size_t count);

/* What a tree for each field uses, all together. */
static inline unsigned sg_uses_of(const sg_pde *pde, const sg_expr *const *tree)
{
    unsigned uses = 0;
    for (int f = 0; f < pde->fields; f++)
        uses |= tree[f]->uses;
    return uses;
}

/* Whether some constraint has no solution in closed form, so that a grid must find it. */
static inline bool sg_has_unknowns(const sg_pde *pde)
{
    return (sg_uses_of(pde, pde->whole.rate) | sg_uses_outside_rates(pde)) & SG_USES_UNKNOWN;
}

static inline double sg_pde_span(const sg_pde *pde)
{
    return pde->times[pde->time_count - 1] - pde->start;
}

static inline bool sg_pde_is_periodic(const sg_pde *pde)
{
    for (int d = 0; d < pde->dims; d++)
        if (!pde->axis[d].periodic)
            return false;
    return true;
}

/* Whether it is one field on a line, with a Dirichlet or Neumann wall of an sg_problem's kind at
 * each end. */
static inline bool sg_pde_has_plain_walls(const sg_pde *pde)
{
    return pde->dims == 1 && pde->fields == 1 && pde->wall[0] && pde->wall[1];
}

/* The components of a flow are measured against the largest of them, since one may be all 0. */
static inline void sg_share_speed(const sg_pde *pde, double *size)
{
    for (int k = 0; pde->velocities && k < pde->dims * pde->dims; k++) {
        double *own = &size[pde->velocity[k / pde->dims]];
        *own = fmax(*own, size[pde->velocity[k % pde->dims]]);
    }
}

/* From a noise's number to that of the field which stands for it, and back. */
static inline int sg_noise_slot(int noise)
{
    return SG_MAX_FIELDS - 1 - noise;
}

/* As the bits of a tree's `fields`: all the noises; and those that vary in space. */
static inline uint32_t sg_noise_bits(const sg_pde *pde)
{
    return (uint32_t)(UINT64_MAX << (SG_MAX_FIELDS - pde->noises));
}

static inline uint32_t sg_spatial_noises(const sg_pde *pde)
{
    uint32_t bits = 0;
    for (int k = 0; k < pde->noises; k++)
        bits |= (uint32_t)(pde->noise[k].is_white || pde->noise[k].spectrum) << sg_noise_slot(k);
    return bits;
}

/* noises.c: the terms of a tree in the noises that have these bits; and a tree with each noise 1.
 */
const sg_expr *sg_terms_in_noises(sg_forest *f, const sg_expr *e, uint32_t noises);
const sg_expr *sg_noises_at_one(sg_forest *f, const sg_pde *pde, const sg_expr *e);

/* The equation with each noise held at 1, in which a search for features sees all its terms. */
sg_pde sg_with_steady_noises(const sg_pde *pde);

static inline const sg_expr *sg_pde_field_tree(sg_forest *f, const sg_pde *pde, int field)
{
    return sg_field(f, field, pde->field[field].is_complex);
}

#endif

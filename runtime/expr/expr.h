/* Expression trees. A forest makes each distinct node once, so equal trees are equal pointers and
 * common subexpressions are shared. Nodes never change. */
#ifndef SG_EXPR_EXPR_H
#define SG_EXPR_EXPR_H

#include "core/pool.h"
#include "splitgen/equation.h"

#include <complex.h>
#include <math.h>
#include <stdint.h>

enum { SG_MAX_FIELDS = 32, SG_MAX_ARGUMENTS = 6 };

typedef enum {
    SG_EXPR_CONSTANT,
    SG_EXPR_COORDINATE, /* along axis `index` */
    SG_EXPR_WAVENUMBER, /* the same */
    SG_EXPR_SCALAR,     /* `index` is an sg_scalar */
    SG_EXPR_FIELD,      /* number `index` */
    SG_EXPR_ARRAY,      /* `data` is an sg_array */
    SG_EXPR_PART,       /* of an input, inside a kernel */
    SG_EXPR_ADD,
    SG_EXPR_MULTIPLY, /* a constant factor is arg[0] */
    SG_EXPR_DIVIDE,
    SG_EXPR_POWER,
    SG_EXPR_FUNCTION,   /* `index` is an sg_elementary */
    SG_EXPR_CALL,       /* `data` is an sg_callable */
    SG_EXPR_DERIVATIVE, /* order[d] times along each axis d */
    SG_EXPR_INVERSE_LAPLACIAN,
    SG_EXPR_MULTIPLIER, /* arg[1] is its symbol, in the wavenumbers */
    SG_EXPR_UNKNOWN,    /* of a constraint; `data` is an sg_unknown */
    SG_EXPR_REDUCTION   /* `index` is an sg_functional; a point's coordinates are arg[1...].
                           A mean along some axes alone has order[d] = 1 for each. */
} sg_expr_kind;

/* Numbers that are given afresh at each evaluation. */
typedef enum { SG_TIME, SG_STEP, SG_STEP_IM, SG_GRADIENT, SG_GRADIENT_IM, SG_SCALARS } sg_scalar;

typedef enum {
    SG_SIN,
    SG_COS,
    SG_TAN,
    SG_ATAN,
    SG_SINH,
    SG_COSH,
    SG_TANH,
    SG_SECH,
    SG_EXP,
    SG_LOG,
    SG_SQRT,
    SG_ERF, /* it and those after it, up to SG_ABS2, are not analytic here */
    SG_ABS,
    SG_SIGN,
    SG_HEAVISIDE, /* 1/2 at 0 */
    SG_FLOOR,
    SG_MOD, /* with the sign of its divisor */
    SG_MINIMUM,
    SG_MAXIMUM,
    SG_RE,
    SG_IM,
    SG_CONJ,
    SG_ARG,
    /* Users cannot type these. */
    SG_ATAN2,
    SG_WHERE,  /* b where a > 0, and elsewhere c; the other need not be finite */
    SG_ABS2,   /* |z|^2 */
    SG_EXPREL, /* (exp(x) - 1) / x, of a real x */
    SG_LOGREL, /* log(1 + x) / x, of a real x */
    SG_ERFC,   /* 1 - erf(x), of a real x */
    SG_EDGE,   /* x, or 0 if it is negative by no more than the second argument */
    SG_ELEMENTARIES
} sg_elementary;

extern const char *const sg_elementary_names[SG_ELEMENTARIES];

typedef enum { SG_INTEGRAL, SG_MEAN, SG_GREATEST, SG_LEAST, SG_AT, SG_FUNCTIONALS } sg_functional;

extern const char *const sg_functional_names[SG_FUNCTIONALS];

/* What a node, or anything below it, involves. */
enum {
    SG_USES_X = 1, /* the coordinate or an array along axis d is SG_USES_X << d */
    SG_USES_PLACE = 7,
    SG_USES_TIME = 1 << 3,
    SG_USES_STEP = 1 << 4, /* any other scalar */
    SG_USES_WAVENUMBER = 1 << 5,
    SG_USES_CALL = 1 << 6,
    SG_USES_ARRAY = 1 << 7,
    SG_USES_DERIVATIVE = 1 << 8, /* or an inverse Laplacian, or a multiplier */
    SG_USES_REDUCTION = 1 << 9,
    SG_USES_NONLOCAL = SG_USES_DERIVATIVE | SG_USES_REDUCTION,
    SG_USES_SWITCH = 1 << 10,      /* see sg_is_switch; or arg */
    SG_USES_NONANALYTIC = 1 << 11, /* a function of the fields that has no complex derivative */
    SG_USES_INVERSE = 1 << 12,     /* an inverse Laplacian */
    SG_USES_MULTIPLIER = 1 << 13,
    SG_USES_UNKNOWN = 1 << 20
};

typedef struct {
    const char *name;
    int arguments;
    bool is_complex;
    sg_function *function;
    void *ctx;
    const struct sg_insight *insight; /* or NULL */
} sg_callable;

/* Values on a uniform grid over the domain. Noise has no reader, and the output grid's shape. */
typedef struct {
    const char *name;
    size_t shape[SG_MAX_DIMS];
    bool is_complex;
    sg_array_reader *reader;
    void *ctx;
    uint64_t stream; /* of noise */
} sg_array;

/* The solution of an equation with no time derivative, whose given fields are a node's arg[1...].
 * Its arg[0] is never evaluated. That sums all that goes into the equation, so that a search for
 * switches or narrow features finds them there, and is 0 only if the solution is. */
typedef struct {
    const char *name;
    const struct sg_pde *equation;
    unsigned idle_axes; /* as bits: nothing in the equation varies along these */
    bool is_complex;
    bool is_invlap;
    bool is_floating; /* the equation leaves its mean free, and that is 0 */
} sg_unknown;

typedef struct sg_expr sg_expr;
struct sg_expr {
    sg_expr_kind kind;
    int index, arity;
    int order[SG_MAX_DIMS];
    double complex value;
    const void *data;
    const sg_expr *arg[SG_MAX_ARGUMENTS];
    bool is_complex;

    /* Derived from the above. */
    bool uniform;    /* the same at every point */
    unsigned axes;   /* a bit for each along which it may vary, if they are periodic */
    unsigned uses;   /* SG_USES_... */
    uint32_t fields; /* a bit for each field that it reads */
    int depth;
    double size; /* in nodes, counting shared ones each time */
    size_t id;   /* nodes are numbered from 0, in the order that they were made */
};

/* Start from zeros and a pool. If the pool fails, makers give 0, so check the pool afterwards. */
typedef struct {
    sg_pool *pool;
    const sg_expr **table;
    size_t count, capacity;
    const sg_expr *zero, *one; /* which are asked for most; or NULL, until they are */
} sg_forest;

/* A forest in another pool that starts with the same nodes. Nodes that the two make afterwards
 * must not meet. */
sg_forest sg_forest_fork(const sg_forest *f, sg_pool *pool);

/* re + im * I would spoil the real part if `im` is not finite. */
static inline double complex sg_cartesian(double re, double im)
{
    union {
        double part[2];
        double complex whole;
    } z = {{re, im}};
    return z.whole;
}

static inline double sg_modulo(double a, double b)
{
    double rest = fmod(a, b);
    return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
}

/* Makers. Each folds constants, and drops zeros and ones. */
const sg_expr *sg_constant(sg_forest *f, double complex value);
const sg_expr *sg_leaf(sg_forest *f, sg_expr_kind kind, int index); /* a real one */
const sg_expr *sg_input_part(sg_forest *f, int index, bool uniform);
const sg_expr *sg_field(sg_forest *f, int index, bool is_complex);
const sg_expr *sg_array_values(sg_forest *f, const sg_array *array);
const sg_expr *sg_add(sg_forest *f, const sg_expr *a, const sg_expr *b);
const sg_expr *sg_subtract(sg_forest *f, const sg_expr *a, const sg_expr *b);
const sg_expr *sg_times(sg_forest *f, const sg_expr *a, const sg_expr *b);
const sg_expr *sg_scale(sg_forest *f, double complex factor, const sg_expr *a);
const sg_expr *sg_divide(sg_forest *f, const sg_expr *a, const sg_expr *b);
const sg_expr *sg_power(sg_forest *f, const sg_expr *a, const sg_expr *b);
const sg_expr *sg_raise(sg_forest *f, const sg_expr *a, double exponent);
const sg_expr *sg_apply(sg_forest *f, sg_elementary function, const sg_expr *a);
const sg_expr *sg_apply2(sg_forest *f, sg_elementary function, const sg_expr *a, const sg_expr *b);
const sg_expr *sg_where(sg_forest *f, const sg_expr *a, const sg_expr *b, const sg_expr *c);
const sg_expr *sg_call(sg_forest *f, const sg_callable *callable, const sg_expr *const *arguments);
/* A smooth formula in the coordinates is differentiated at once, by the chain rule. */
const sg_expr *sg_derivative(sg_forest *f, const sg_expr *a, const int order[SG_MAX_DIMS]);
const sg_expr *sg_derivative_along(sg_forest *f, const sg_expr *a, int axis, int order);
const sg_expr *sg_inverse_laplacian(sg_forest *f, const sg_expr *a);
const sg_expr *sg_multiplier(sg_forest *f, const sg_expr *symbol, bool keeps_real,
                             const sg_expr *a);
const sg_expr *sg_solution_of(sg_forest *f, const sg_unknown *unknown,
                              const sg_expr *const *arguments, int count);
/* `point` has `dims` coordinates for SG_AT, and otherwise `dims` is 0. */
const sg_expr *sg_reduce(sg_forest *f, sg_functional how, const sg_expr *a,
                         const sg_expr *const *point, int dims);
/* Along the axes that are bits of `axes`. It is never uniform unless `a` is. */
const sg_expr *sg_mean_along(sg_forest *f, const sg_expr *a, unsigned axes);

/* A node like `e`, with these arguments. */
const sg_expr *sg_rebuild(sg_forest *f, const sg_expr *e, const sg_expr *const *arguments);

static inline bool sg_is_constant(const sg_expr *e)
{
    return e->kind == SG_EXPR_CONSTANT;
}

static inline bool sg_equals(const sg_expr *e, double complex value)
{
    return sg_is_constant(e) && e->value == value;
}

static inline bool sg_is_function(const sg_expr *e, sg_elementary function)
{
    return e->kind == SG_EXPR_FUNCTION && e->index == (int)function;
}

/* Whether the node is an abs, sign, step, floor, mod, min, max or where. */
static inline bool sg_is_switch(const sg_expr *e)
{
    return e->kind == SG_EXPR_FUNCTION &&
           ((e->index >= SG_ABS && e->index <= SG_MAXIMUM) || e->index == SG_WHERE);
}

/* Whether it is a power that needs a base of at least 0. */
static inline bool sg_is_root(const sg_expr *e)
{
    return sg_is_function(e, SG_SQRT) ||
           (e->kind == SG_EXPR_POWER && !sg_equals(e->arg[1], round(creal(e->arg[1]->value))));
}

static inline bool sg_is_negative_power(const sg_expr *e)
{
    return e->kind == SG_EXPR_POWER && creal(e->arg[1]->value) < 0;
}

/* Whether the node is a derivative, an inverse Laplacian or a multiplier. */
static inline bool sg_is_linear_operator(const sg_expr *e)
{
    return e->kind >= SG_EXPR_DERIVATIVE && e->kind <= SG_EXPR_MULTIPLIER;
}

/* Whether a grid finds its values from all those of its arguments. */
static inline bool sg_is_operator(const sg_expr *e)
{
    return sg_is_linear_operator(e) || e->kind == SG_EXPR_UNKNOWN;
}

/* As bits, if it is a mean along some axes alone; or 0. */
static inline unsigned sg_axes_averaged(const sg_expr *e)
{
    return e->kind == SG_EXPR_REDUCTION
               ? (unsigned)(e->order[0] | e->order[1] << 1 | e->order[2] << 2)
               : 0;
}

static inline bool sg_is_axis_mean(const sg_expr *e)
{
    return sg_axes_averaged(e) != 0;
}

/* Whether the node's values are known only at a grid's points, and interpolated between them. */
static inline bool sg_is_interpolated(const sg_expr *e)
{
    return e->kind == SG_EXPR_FIELD || e->kind == SG_EXPR_ARRAY || sg_is_operator(e) ||
           sg_is_axis_mean(e);
}

/* Whether it has the same values at every evaluation. */
static inline bool sg_is_static(const sg_expr *e)
{
    return !e->fields && !(e->uses & (SG_USES_TIME | SG_USES_STEP));
}

/* value.c: of a tree with no field, array or nonlocal node. `x` gives the coordinates, or the
 * wavenumbers. NaN if a function of the caller's fails. */
double complex sg_expr_value(const sg_expr *e, const double *x, double t);
double complex sg_elementary_value(sg_elementary function, bool is_complex, double complex a,
                                   double complex b);
double complex sg_power_value(bool is_complex, double complex a, double complex b);

/* print.c: writes the tree as a formula, cut short if it does not fit. */
void sg_expr_print(const sg_expr *e, const char *const *field_names, char *text, size_t size);

#endif

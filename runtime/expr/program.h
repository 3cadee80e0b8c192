/* The inside of a kernel: instructions on registers, each of which holds a block of real numbers.
 */
#ifndef SG_EXPR_PROGRAM_H
#define SG_EXPR_PROGRAM_H

#include "expr/kernel.h"

/* A capital is a block, and a small letter is one number. */
typedef enum {
    SG_OP_LOAD,   /* part `b` of input `a` */
    SG_OP_SCALAR, /* number `a`; past the last, a field's noise */
    SG_OP_FILL,   /* a */
    SG_OP_ADD,    /* A + B */
    SG_OP_SHIFT,  /* a + B */
    SG_OP_TIMES,  /* A B */
    SG_OP_SCALE,  /* a B */
    SG_OP_FMA,    /* A B + C */
    SG_OP_FMS,    /* C - A B */
    SG_OP_AXPY,   /* a B + C */
    SG_OP_AXPC,   /* a B + c */
    SG_OP_DIVIDE,
    SG_OP_POWER,
    SG_OP_FUNCTION,
    SG_OP_SINCOS, /* two results */
    SG_OP_CALL    /* two results, the real and the imaginary part */
} sg_opcode;

typedef struct {
    sg_opcode op;
    sg_elementary function;
    const sg_callable *callable;
    int result[2], operand[SG_MAX_ARGUMENTS];
    uint64_t blames; /* the inputs and scalars that can make it singular */
} sg_instruction;

/* The first `cells` registers hold one number each. The prologue computes those that are not
 * constants, once in a run. */
typedef struct sg_program {
    sg_instruction *code;
    size_t prologue, length;
    int cells, registers;
    double *constant;        /* the first value of each cell */
    int (*output)[2];        /* the registers of each result's real and imaginary part */
    size_t width;            /* of the results */
    double *memory;          /* for each thread, `footprint` doubles */
    const double **source;   /* for each thread, where each register's values lie now */
    size_t footprint, block; /* the second is the points in a register */
    const double *noise;
    bool is_partial; /* some instruction is not defined everywhere */
    bool doubts;     /* one more output is NaN where a quotient has lost its digits */
} sg_program;

static inline uint64_t sg_scalar_bit(size_t index)
{
    return index < SG_SCALARS ? 1ULL << index : 0;
}

static inline uint64_t sg_input_bit(size_t part)
{
    return 1ULL << (SG_SCALARS + part % (64 - SG_SCALARS));
}

/* Of the k-th double among the outputs. */
static inline int sg_output_register(const sg_program *p, size_t k)
{
    return p->width == 1 ? p->output[k][0] : p->output[k / 2][k % 2];
}

/* One thread's run of a program. */
typedef struct {
    const sg_program *program;
    const sg_binding *binding;
    const double *scalar;
    double *memory;
    const double **source;
    sg_failure *error;
    bool is_plain; /* what is not finite is left so */
} sg_machine;

/* kernel.c: copies the parts of the inputs at a point, and the scalars. False unless all are
 * finite.
 */
bool sg_read_point(const sg_machine *m, size_t point, double *part, double *scalar);

/* Runs the first point alone, and adds to `blamed` what the singular instructions blame. */
bool sg_run_point(const sg_machine *m, uint64_t *blamed);

/* limit.c: mends the outputs of the block that has just been run. */
void sg_take_limits(const sg_machine *m, const sg_kernel *kernel, size_t from, size_t n);

/* guard.c: the lowered tree, made safe at the edges of its domain. It adds to `doubt`. */
const sg_expr *sg_guard_tree(sg_forest *f, const sg_kernel *kernel, const sg_expr *tree,
                             const sg_expr **doubt);

/* series.c: a rule for sg_rewrite, which keeps the digits of sums and logarithms that cancel. */
const sg_expr *sg_with_series(sg_forest *f, const sg_expr *e, const void *ctx);

enum { SG_CELL = 8 }; /* doubles between cells, so that each can be read as a whole vector */

/* lower.c: the real and the imaginary part of each tree, as real trees. The parts of input k are
 * the leaves SG_EXPR_PART 2k and 2k + 1, and those of a call are re() and im() of it. */
void sg_lower_trees(sg_forest *f, const sg_expr *const *trees, size_t count,
                    const sg_kernel_options *options, sg_kernel *kernel, const sg_expr *(*part)[2]);

#endif

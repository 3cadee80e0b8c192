/* Runs a kernel's instructions, a block of points at a time. */
#include "core/sweep.h"
#include "core/vector_math.h"
#include "expr/program.h"

#include <string.h>

static double *place_of(const sg_machine *m, int r)
{
    int cells = m->program->cells;
    return m->memory +
           (r < cells ? r * SG_CELL : cells * SG_CELL + (r - cells) * (int)m->program->block);
}

#define EACH(formula)                                                                              \
    _Pragma("omp simd") for (size_t i = 0; i < n; i++) r[i] = (formula);                           \
    return

/* NOLINTBEGIN(bugprone-branch-clone): it does not look inside an OpenMP loop */
SG_INLINE void piecewise(sg_elementary function, size_t n, const double *a, const double *b,
                         const double *c, double *restrict r)
{
    switch (function) {
    case SG_SQRT:
        EACH(sqrt(a[i]));
    case SG_ABS:
        EACH(fabs(a[i]));
    case SG_SIGN:
        EACH(a[i] > 0 ? 1 : a[i] < 0 ? -1 : a[i]);
    case SG_HEAVISIDE:
        EACH(a[i] > 0 ? 1 : a[i] < 0 ? 0 : a[i] + 0.5);
    case SG_FLOOR:
        EACH(floor(a[i]));
    case SG_MOD:
        EACH(sg_modulo(a[i], b[i]));
    case SG_WHERE:
        EACH(a[i] > 0 ? b[i] : c[i]);
    case SG_MINIMUM:
        EACH(a[i] < b[i] || isnan(a[i]) ? a[i] : b[i]);
    case SG_MAXIMUM:
        EACH(a[i] > b[i] || isnan(a[i]) ? a[i] : b[i]);
    case SG_EDGE:
        EACH(a[i] < 0 && a[i] >= -b[i] ? 0 : a[i]);
    case SG_EXPREL:
        sg_vector_apply(SG_VECTOR_EXPM1, n, a, r);
        EACH(a[i] == 0 ? 1 : r[i] / a[i]);
    case SG_LOGREL:
        sg_vector_apply(SG_VECTOR_LOG1P, n, a, r);
        EACH(a[i] == 0 ? 1 : r[i] / a[i]);
    case SG_ATAN2:
        sg_vector_atan2(n, a, b, r);
        return;
    default: {
        static const sg_vector_function named[] = {
            [SG_SIN] = SG_VECTOR_SIN,   [SG_COS] = SG_VECTOR_COS,   [SG_TAN] = SG_VECTOR_TAN,
            [SG_ATAN] = SG_VECTOR_ATAN, [SG_SINH] = SG_VECTOR_SINH, [SG_COSH] = SG_VECTOR_COSH,
            [SG_TANH] = SG_VECTOR_TANH, [SG_EXP] = SG_VECTOR_EXP,   [SG_LOG] = SG_VECTOR_LOG,
            [SG_ERF] = SG_VECTOR_ERF,   [SG_ERFC] = SG_VECTOR_ERFC};
        sg_vector_apply(named[function], n, a, r);
    }
    }
}
/* NOLINTEND(bugprone-branch-clone) */

SG_INLINE void arithmetic(sg_opcode op, size_t n, const double *a, const double *b, const double *c,
                          double *restrict r)
{
    const double number = *a;
    switch (op) {
    case SG_OP_FILL:
        EACH(number);
    case SG_OP_ADD:
        EACH(a[i] + b[i]);
    case SG_OP_SHIFT:
        EACH(number + b[i]);
    case SG_OP_TIMES:
        EACH(a[i] * b[i]);
    case SG_OP_SCALE:
        EACH(number * b[i]);
    case SG_OP_FMA:
        EACH(a[i] * b[i] + c[i]);
    case SG_OP_FMS:
        EACH(c[i] - a[i] * b[i]);
    case SG_OP_AXPY:
        EACH(number * b[i] + c[i]);
    case SG_OP_AXPC: {
        const double offset = *c;
        EACH(number * b[i] + offset);
    }
    case SG_OP_DIVIDE:
        EACH(a[i] / b[i]);
    default:
        sg_vector_pow(n, a, b, r);
    }
}

/* Gives where the values lie: in place if they are contiguous, and otherwise copied to `r`. */
SG_INLINE const double *load(const sg_binding *b, size_t part, size_t from, size_t n,
                             double *restrict r)
{
    /* An array this long has left the cache, and the work between two loads hides from the
     * processor that the next block is wanted. Each part of a number fetches its share. */
    enum { LONG_ARRAY = 1 << 15, IN_CACHE_LINE = 8 };
    for (size_t i = 0; from >= LONG_ARRAY && !b->period && b->stride && i < n; i += IN_CACHE_LINE)
        __builtin_prefetch(b->values + b->stride * (from + n) + part * n + i, 0, 2);
    if (b->period) {
        size_t within = (b->first + from) % b->repeat,
               at = (b->first + from) / b->repeat % b->period;
        for (size_t i = 0; i < n; i++) {
            r[i] = b->values[at];
            if (++within == b->repeat)
                within = 0, at = at + 1 == b->period ? 0 : at + 1;
        }
    } else if (b->stride == 2) {
        const double *values = b->values + 2 * from + part;
#pragma omp simd
        for (size_t i = 0; i < n; i++)
            r[i] = values[2 * i];
    } else {
        return b->values + b->stride * from + part;
    }
    return r;
}

static bool call(const sg_machine *m, const sg_instruction *code, size_t n, double *re, double *im)
{
    const sg_callable *callable = code->callable;
    const double *argument[SG_MAX_ARGUMENTS] = {0};
    sg_complex value[SG_CALL_POINTS];
    memset(value, 0, n * sizeof *value);
    for (int k = 0; k < callable->arguments; k++)
        argument[k] = m->source[code->operand[k]];
    if (callable->function(callable->ctx, n, argument, value))
        return SG_FAIL(m->error, false, "%s reported an error", callable->name);
    for (size_t i = 0; i < n; i++) {
        re[i] = value[i].re;
        im[i] = value[i].im;
        if (im[i] != 0 && !callable->is_complex)
            return SG_FAIL(m->error, false, "%s gave a complex value, where a real one is needed",
                           callable->name);
    }
    return true;
}

SG_INLINE bool execute(const sg_machine *m, size_t first, size_t end, size_t from, size_t n)
{
    const double **source = m->source;
    for (const sg_instruction *i = m->program->code + first; i < m->program->code + end; i++) {
        double *r = place_of(m, i->result[0]);
        const int *k = i->operand;
        const double *where = r;
        if (i->op == SG_OP_LOAD) {
            where = load(&m->binding[k[0]], (size_t)k[1], from, n, r);
        } else if (i->op == SG_OP_SCALAR) {
            *r = k[0] < SG_SCALARS ? m->scalar[k[0]] : m->program->noise[k[0] - SG_SCALARS];
        } else if (i->op < SG_OP_FUNCTION) {
            arithmetic(i->op, n, source[k[0]], source[k[1]], source[k[2]], r);
        } else if (i->op == SG_OP_FUNCTION) {
            piecewise(i->function, n, source[k[0]], source[k[1]], source[k[2]], r);
        } else {
            double *second = place_of(m, i->result[1]);
            if (i->op == SG_OP_SINCOS)
                sg_vector_sincos(n, source[k[0]], r, second);
            else if (!call(m, i, n, r, second))
                return false;
            source[i->result[1]] = second;
        }
        source[i->result[0]] = where;
    }
    return true;
}

SG_INLINE void store(const sg_machine *m, size_t index, size_t n, double *restrict result)
{
    const double *re = m->source[m->program->output[index][0]];
    if (m->program->width == 1) {
        memmove(result, re, n * sizeof *re); /* GCC would make a memcpy a slow string instruction */
        return;
    }
    const double *im = m->source[m->program->output[index][1]];
#pragma omp simd
    for (size_t i = 0; i < n; i++) {
        result[2 * i] = re[i];
        result[2 * i + 1] = im[i];
    }
}

SG_INLINE void set_constants(const sg_machine *m)
{
    if (m->source[0]) /* nothing writes over a constant */
        return;
    for (int r = 0; r < m->program->cells; r++) {
        m->memory[r * SG_CELL] = m->program->constant[r];
        m->source[r] = m->memory + r * SG_CELL;
    }
}

bool sg_read_point(const sg_machine *m, size_t point, double *part, double *scalar)
{
    double sum = 0, room;
    for (const sg_instruction *i = m->program->code; i < m->program->code + m->program->length;
         i++) {
        const int *k = i->operand;
        if (i->op == SG_OP_LOAD)
            sum += part[2 * k[0] + k[1]] = *load(&m->binding[k[0]], (size_t)k[1], point, 1, &room);
        else if (i->op == SG_OP_SCALAR && k[0] < SG_SCALARS)
            sum += scalar[k[0]] = m->scalar[k[0]];
    }
    return isfinite(sum);
}

SG_VECTOR static bool run_point(const sg_machine *m, uint64_t *blamed)
{
    set_constants(m);
    for (size_t n = 0; n < m->program->length; n++) {
        const sg_instruction *i = &m->program->code[n];
        if (!execute(m, n, n + 1, 0, 1))
            return false;
        if (i->blames && !isfinite(*m->source[i->result[0]]) &&
            !isnan(*m->source[i->operand[i->op == SG_OP_DIVIDE]]))
            *blamed |= i->blames;
    }
    return true;
}

bool sg_run_point(const sg_machine *m, uint64_t *blamed)
{
    return run_point(m, blamed);
}

SG_INLINE bool is_finite(const sg_machine *m, size_t outputs, size_t n)
{
    double sum = 0;
    for (size_t k = 0; k < outputs; k++) {
        const double *r = m->source[sg_output_register(m->program, k)];
        sum += n == 1 ? *r : sg_dot(n, r, r);
    }
    return isfinite(sum);
}

SG_INLINE bool run_block(const sg_machine *m, const sg_kernel *kernel, size_t from, size_t n,
                         double *const *result)
{
    const sg_program *p = m->program;
    if (!execute(m, p->prologue, p->length, from, n))
        return false;
    if (p->is_partial && !m->is_plain && !is_finite(m, kernel->results * p->width + p->doubts, n))
        sg_take_limits(m, kernel, from, n);
    for (size_t i = 0; i < kernel->results; i++)
        store(m, i, n, result[i] + from * p->width);
    return true;
}

SG_VECTOR static bool run_blocks(const sg_machine *m, const sg_kernel *kernel, size_t from,
                                 size_t to, double *const *result)
{
    const sg_program *p = m->program;
    set_constants(m);
    if (from < to && !execute(m, 0, p->prologue, 0, 1))
        return false;
    for (; from < to; from += p->block) {
        size_t n = to - from < p->block ? to - from : p->block;
        /* Ordinary equations have one point, or the nodes of a step, and then need no loops. */
        if (!(n == 1               ? run_block(m, kernel, from, 1, result)
              : n == SG_FEW_POINTS ? run_block(m, kernel, from, SG_FEW_POINTS, result)
                                   : run_block(m, kernel, from, n, result)))
            return false;
    }
    return true;
}

static sg_machine machine_for(const sg_kernel *kernel, int thread, const sg_binding *binding,
                              const double *scalar, sg_failure *error)
{
    const sg_program *p = kernel->program;
    return (sg_machine){p,
                        binding,
                        scalar,
                        p->memory + (size_t)thread * p->footprint,
                        p->source + thread * (p->registers + SG_CELL),
                        .error = error};
}

sg_status sg_kernel_run_plainly(const sg_kernel *kernel, int thread, const sg_binding *binding,
                                const double *scalar, size_t points, double *const *result,
                                sg_failure *error)
{
    sg_machine m = machine_for(kernel, thread, binding, scalar, error);
    m.is_plain = !kernel->program->doubts;
    return run_blocks(&m, kernel, 0, points, result) ? SG_OK : SG_FAILED;
}

static sg_status run_share(const sg_kernel *kernel, int thread, const sg_binding *binding,
                           const double *scalar, size_t from, size_t to, double *const *result,
                           sg_failure *error)
{
    sg_machine m = machine_for(kernel, thread, binding, scalar, error);
    return run_blocks(&m, kernel, from, to, result) ? SG_OK : SG_FAILED;
}

sg_status sg_kernel_run_alone(const sg_kernel *kernel, int thread, const sg_binding *binding,
                              const double *scalar, size_t points, double *const *result,
                              sg_failure *error)
{
    return run_share(kernel, thread, binding, scalar, 0, points, result, error);
}

sg_status sg_kernel_run(const sg_kernel *kernel, const double *scalar, size_t points,
                        double *const *result, sg_failure *error)
{
    int threads = sg_threads_for(kernel->threads, points);
    if (threads == 1)
        return run_share(kernel, 0, kernel->binding, scalar, 0, points, result, error);
    size_t blocks = points / SG_BLOCK_POINTS;
#pragma omp parallel for num_threads(threads) schedule(static)
    for (int i = 0; i < threads; i++) {
        size_t to = i + 1 == threads ? points : blocks * (i + 1) / threads * SG_BLOCK_POINTS;
        run_share(kernel, i, kernel->binding, scalar, blocks * i / threads * SG_BLOCK_POINTS, to,
                  result, NULL);
    }
    return SG_OK;
}

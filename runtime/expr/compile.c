/* Turns real trees into a kernel's instructions: it fuses products into sums, pairs each sine with
 * its cosine, and reuses registers so that a block stays in the first-level cache. */
#include "expr/program.h"

enum { NONE = -1 };

/* Registers are first numbered as they are made, and given their places afterwards. */
typedef struct {
    sg_forest *f;
    int *uses, *held;               /* by the node's number; `held` is the register, plus 1 */
    int *filled;                    /* for a cell, a block of its number, plus 1 */
    const sg_expr **cosine, **sine; /* of each node, where they are used */
    sg_instruction *prologue, *body;
    size_t prologue_length, body_length;
    int registers;
    bool *is_cell;
    double *constant;
    uint64_t *reads; /* of each register: a bit for each input and scalar */
} compiler;

/* Gives the count of the nodes that are new. */
static size_t count_uses(compiler *c, const sg_expr *e)
{
    size_t count = 1;
    if (c->uses[e->id]++)
        return 0;
    if (sg_is_function(e, SG_SIN) || sg_is_function(e, SG_COS))
        (e->index == SG_SIN ? c->sine : c->cosine)[e->arg[0]->id] = e;
    for (int i = 0; i < e->arity; i++)
        count += count_uses(c, e->arg[i]);
    return count;
}

static int new_register(compiler *c, bool cell)
{
    c->is_cell[c->registers] = cell;
    return c->registers++;
}

static int registers_read(const sg_instruction *i);

static int emit(compiler *c, bool cell, sg_instruction made)
{
    const int *k = made.operand;
    uint64_t reads = made.op == SG_OP_LOAD     ? sg_input_bit(2 * (size_t)k[0] + (size_t)k[1])
                     : made.op == SG_OP_SCALAR ? sg_scalar_bit((size_t)k[0])
                                               : 0;
    for (int i = 0; i < registers_read(&made); i++)
        reads |= c->reads[k[i]];
    bool is_partial =
        made.op == SG_OP_POWER || made.op == SG_OP_CALL ||
        (made.op == SG_OP_FUNCTION && (made.function == SG_LOG || made.function == SG_SQRT));
    is_partial &= reads != sg_scalar_bit(SG_STEP); /* a flow's own root of its step has a value */
    made.blames = made.op == SG_OP_DIVIDE ? c->reads[k[1]] : is_partial ? reads : 0;
    c->reads[c->registers] = reads;
    c->reads[c->registers + 1] = made.op >= SG_OP_SINCOS ? reads : 0;
    made.result[0] = new_register(c, cell);
    made.result[1] = made.op >= SG_OP_SINCOS ? new_register(c, cell) : NONE;
    *(cell ? &c->prologue[c->prologue_length++] : &c->body[c->body_length++]) = made;
    return made.result[0];
}

static int operation(compiler *c, const sg_expr *e, sg_opcode op, int a, int b, int third)
{
    return emit(c, e->uniform, (sg_instruction){op, .operand = {a, b, third}});
}

static int compile(compiler *c, const sg_expr *e);

/* The node's register, as a block unless the result that needs it is a cell. */
static int widened(compiler *c, const sg_expr *e, bool for_cell)
{
    int held = compile(c, e);
    if (for_cell || !e->uniform)
        return held;
    if (!c->filled[e->id])
        c->filled[e->id] = 1 + emit(c, false, (sg_instruction){SG_OP_FILL, .operand = {held}});
    return c->filled[e->id] - 1;
}

static bool is_lone_product(const compiler *c, const sg_expr *e)
{
    return e->kind == SG_EXPR_MULTIPLY && !e->uniform && c->uses[e->id] == 1;
}

/* product + other */
static int compile_fused(compiler *c, const sg_expr *e, const sg_expr *product,
                         const sg_expr *other)
{
    bool negated = sg_equals(product->arg[0], -1) && is_lone_product(c, product->arg[1]);
    const sg_expr *inner = negated ? product->arg[1] : product;
    if (negated && !inner->arg[0]->uniform && !inner->arg[1]->uniform)
        product = inner;
    const sg_expr *a = product->arg[product->arg[1]->uniform];
    const sg_expr *b = product->arg[!product->arg[1]->uniform];
    int first = compile(c, a), second = compile(c, b);
    if (a->uniform)
        return operation(c, e, other->uniform ? SG_OP_AXPC : SG_OP_AXPY, first, second,
                         compile(c, other));
    return operation(c, e, negated ? SG_OP_FMS : SG_OP_FMA, first, second,
                     widened(c, other, false));
}

static int compile_arithmetic(compiler *c, const sg_expr *e)
{
    bool sum = e->kind == SG_EXPR_ADD;
    for (int side = 1; sum && side >= 0; side--)
        if (is_lone_product(c, e->arg[side]))
            return compile_fused(c, e, e->arg[side], e->arg[!side]);
    const sg_expr *a = e->arg[e->arg[1]->uniform], *b = e->arg[!e->arg[1]->uniform];
    int first = compile(c, a), second = compile(c, b);
    if (a->uniform)
        return operation(c, e, sum ? SG_OP_SHIFT : SG_OP_SCALE, first, second, 0);
    return operation(c, e, sum ? SG_OP_ADD : SG_OP_TIMES, first, second, 0);
}

static int compile_function(compiler *c, const sg_expr *e)
{
    if (sg_is_function(e, SG_RE) || sg_is_function(e, SG_IM))
        return compile(c, e->arg[0]) + (e->index == SG_IM);
    sg_instruction made = {SG_OP_FUNCTION, (sg_elementary)e->index, .callable = e->data};
    for (int i = 0; i < e->arity; i++)
        made.operand[i] = widened(c, e->arg[i], e->uniform);
    if (e->kind != SG_EXPR_FUNCTION)
        made.op = e->kind == SG_EXPR_CALL    ? SG_OP_CALL
                  : e->kind == SG_EXPR_POWER ? SG_OP_POWER
                                             : SG_OP_DIVIDE;
    if (made.op != SG_OP_FUNCTION || e->index > SG_COS || !c->sine[e->arg[0]->id] ||
        !c->cosine[e->arg[0]->id])
        return emit(c, e->uniform, made);
    made.op = SG_OP_SINCOS;
    int sine = emit(c, e->uniform, made);
    c->held[c->sine[e->arg[0]->id]->id] = 1 + sine;
    c->held[c->cosine[e->arg[0]->id]->id] = 2 + sine;
    return c->held[e->id] - 1;
}

static int compile(compiler *c, const sg_expr *e)
{
    int made = c->held[e->id] - 1;
    if (made != NONE)
        return made;
    if (sg_is_constant(e)) {
        made = new_register(c, true);
        c->constant[made] = creal(e->value);
    } else if (e->kind == SG_EXPR_SCALAR) {
        made = operation(c, e, SG_OP_SCALAR, e->index, 0, 0);
    } else if (e->kind == SG_EXPR_PART) {
        made = operation(c, e, SG_OP_LOAD, e->index / 2, e->index % 2, 0);
    } else if (e->kind == SG_EXPR_ADD || e->kind == SG_EXPR_MULTIPLY) {
        made = compile_arithmetic(c, e);
    } else {
        made = compile_function(c, e);
    }
    c->held[e->id] = 1 + made;
    return made;
}

/* How many of an instruction's operands are registers. */
static int registers_read(const sg_instruction *i)
{
    if (i->op == SG_OP_CALL)
        return i->callable->arguments;
    if (i->op == SG_OP_FUNCTION)
        return i->function == SG_WHERE ? 3
                                       : 1 + (i->function >= SG_MOD && i->function <= SG_MAXIMUM) +
                                             (i->function == SG_ATAN2 || i->function == SG_EDGE);
    if (i->op == SG_OP_FILL || i->op == SG_OP_SINCOS)
        return 1;
    return i->op <= SG_OP_SCALAR ? 0 : i->op >= SG_OP_FMA && i->op <= SG_OP_AXPC ? 3 : 2;
}

/* Cells come first. A block's place is free again after the instruction that last reads it, so no
 * result shares a place with an operand. */
static void assign_places(const compiler *c, sg_program *p, size_t results, int *place, int *last,
                          int *spare)
{
    int spares = 0;
    for (int r = 0; r < c->registers; r++) {
        if (c->is_cell[r]) {
            p->constant[p->cells] = c->constant[r];
            place[r] = p->cells++;
        }
    }
    p->registers = p->cells;
    for (size_t n = 0; n < p->length; n++)
        for (int k = 0; k < registers_read(&p->code[n]); k++)
            last[p->code[n].operand[k]] = (int)n;
    for (size_t i = 0; i < results; i++)
        for (size_t part = 0; part < p->width; part++)
            last[p->output[i][part]] = NONE;
    for (size_t n = 0; n < p->length; n++) {
        sg_instruction *i = &p->code[n];
        for (int k = 0; k < 2 && i->result[k] != NONE; k++) {
            if (!c->is_cell[i->result[k]])
                place[i->result[k]] = spares ? spare[--spares] : p->registers++;
            i->result[k] = place[i->result[k]];
        }
        for (int k = 0; k < registers_read(i); k++) {
            int r = i->operand[k];
            i->operand[k] = place[r];
            if (!c->is_cell[r] && last[r] == (int)n) {
                spare[spares++] = place[r];
                last[r] = NONE;
            }
        }
    }
    for (size_t i = 0; i < results; i++)
        for (size_t part = 0; part < p->width; part++)
            p->output[i][part] = place[p->output[i][part]];
}

static void assemble(compiler *c, sg_pool *scratch, sg_program *p, size_t results)
{
    p->prologue = c->prologue_length;
    p->length = c->prologue_length + c->body_length;
    p->code = SG_TAKE(c->f->pool, p->length, sg_instruction);
    p->constant = SG_TAKE(c->f->pool, c->registers, double);
    int *work = SG_TAKE(scratch, 3 * (size_t)c->registers, int);
    if (!work || c->f->pool->failed)
        return;
    for (size_t n = 0; n < p->length; n++) {
        p->code[n] = n < p->prologue ? c->prologue[n] : c->body[n - p->prologue];
        p->is_partial |= p->code[n].blames != 0;
    }
    assign_places(c, p, results, work, work + c->registers, work + 2 * c->registers);
}

static void compile_parts(sg_forest *f, const sg_expr *(*part)[2], size_t results, sg_program *p)
{
    sg_pool scratch = {0};
    size_t all = f->count + 1, nodes = 2 * results + 1;
    compiler c = {f,
                  SG_TAKE(&scratch, all, int),
                  SG_TAKE(&scratch, all, int),
                  SG_TAKE(&scratch, all, int),
                  SG_TAKE(&scratch, all, const sg_expr *),
                  .sine = SG_TAKE(&scratch, all, const sg_expr *)};
    for (size_t i = 0; !scratch.failed && i < results * p->width; i++)
        nodes += count_uses(&c, part[i / p->width][i % p->width]);
    c.prologue = SG_TAKE(&scratch, nodes, sg_instruction);
    c.body = SG_TAKE(&scratch, 2 * nodes, sg_instruction);
    c.is_cell = SG_TAKE(&scratch, 3 * nodes, bool);
    c.constant = SG_TAKE(&scratch, 3 * nodes, double);
    c.reads = SG_TAKE(&scratch, 3 * nodes + 1, uint64_t);
    for (size_t i = 0; !scratch.failed && i < results * p->width; i++) {
        const sg_expr *e = part[i / p->width][i % p->width];
        int held = widened(&c, e, false);
        /* A loaded register is the caller's array, which another result may be about to replace. */
        if (e->kind == SG_EXPR_PART && !e->uniform) {
            int one = new_register(&c, true);
            c.constant[one] = 1;
            held = operation(&c, e, SG_OP_SCALE, one, held, 0);
        }
        p->output[i / p->width][i % p->width] = held;
    }
    if (!scratch.failed)
        assemble(&c, &scratch, p, results);
    f->pool->failed |= scratch.failed;
    sg_pool_free(&scratch);
}

sg_kernel *sg_kernel_create(sg_forest *f, const sg_expr *const *trees, size_t count,
                            const sg_kernel_options *options)
{
    sg_pool *pool = f->pool;
    sg_kernel *kernel = SG_TAKE(pool, 1, sg_kernel);
    sg_program *p = SG_TAKE(pool, 1, sg_program);
    const sg_expr *(*part)[2] = sg_pool_take(pool, count + 1, sizeof *part);
    int(*output)[2] = sg_pool_take(pool, count + 1, sizeof *output);
    if (pool->failed)
        return NULL;
    *kernel = (sg_kernel){.results = count, .threads = options->threads, .program = p};
    *p = (sg_program){.output = output, .width = options->width, .noise = options->noise};
    p->block = options->has_few_points ? SG_FEW_POINTS : SG_BLOCK_POINTS;
    sg_lower_trees(f, trees, count, options, kernel, part);
    const sg_expr *doubt = sg_constant(f, 0);
    for (size_t i = 0; !pool->failed && i < count; i++)
        for (size_t k = 0; k < p->width; k++)
            part[i][k] = sg_guard_tree(f, kernel, part[i][k], &doubt);
    part[count][0] = part[count][1] = doubt;
    p->doubts = !sg_is_constant(doubt);
    if (!pool->failed)
        compile_parts(f, part, count + p->doubts, p);
    for (size_t n = 0; !pool->failed && n < p->length; n++)
        if (p->code[n].op == SG_OP_CALL)
            kernel->threads = 1, p->block = options->has_few_points ? p->block : SG_CALL_POINTS;
    p->footprint = (size_t)p->cells * SG_CELL + (size_t)(p->registers - p->cells) * p->block;
    p->memory = SG_TAKE(pool, p->footprint * (size_t)kernel->threads, double);
    p->source =
        SG_TAKE(pool, ((size_t)p->registers + SG_CELL) * (size_t)kernel->threads, const double *);
    kernel->binding = SG_TAKE(pool, kernel->inputs, sg_binding);
    return pool->failed ? NULL : kernel;
}

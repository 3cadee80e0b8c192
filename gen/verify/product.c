/* A word's coefficient in the first j flows follows from those of its prefixes in the first j - 1.
 * One row for each prefix of the last word is kept, so the next word pays only where it differs.
 * Long words share a few endings too. Those are kept as well, and joined on with one dot product.
 */
#include "verify/product.h"

#include "support/memory.h"
#include "verify/share.h"

#include <stdlib.h>
#include <string.h>

/* A prefix's coefficient after 0, 1, ... flows. Most flows leave it alone, hence the pointers. */
typedef struct {
    mpc_srcptr *after;
    mpc_t *storage;
    double *bound;
} prefix_row;

/* step^n / n! for each flow. */
typedef struct {
    mpc_t *value;
    double *size;
} power_row;

/* The coefficient of some last letters, split by the flow that supplies the first of them. */
typedef struct {
    sg_word reversed;
    mpc_t *from;
    double *bound;
} ending;

enum { LONG_WORD = 11, SHORTEST_ENDING = 4, LONGEST_ENDING = 7, MOST_ENDINGS = 128 };

struct sg_product {
    const sg_subflow *flows;
    size_t count;
    mpfr_prec_t precision;
    double *work;
    sg_word word;
    prefix_row rows[SG_MAX_WORD_LENGTH + 1];
    power_row powers[SG_MAX_WORD_LENGTH + 1];
    int longest;        /* rows and powers exist up to here */
    bool plain;         /* each flow supplies only runs, to a word without marks */
    sg_product *mirror; /* the same flows backward, which gives the endings */
    sg_subflow *mirror_flows;
    ending endings[MOST_ENDINGS];
    int ending_count;
    mpc_t zero, one, factor, monomial;
    mpfr_t scratch;
};

static mpc_t *new_numbers(size_t count, mpfr_prec_t precision)
{
    mpc_t *numbers = sg_alloc(count, sizeof *numbers);
    for (size_t i = 0; i < count; i++)
        mpc_init2(numbers[i], precision);
    return numbers;
}

static void free_numbers(mpc_t *numbers, size_t count)
{
    for (size_t i = 0; i < count; i++)
        mpc_clear(numbers[i]);
    free(numbers);
}

/* sum += sign * a * b. Testing for 0 lets real and complex schemes share this code. */
static void add_real_product(sg_product *p, mpfr_ptr sum, int sign, mpfr_srcptr a, mpfr_srcptr b)
{
    if (mpfr_zero_p(a) || mpfr_zero_p(b))
        return;
    mpfr_mul(p->scratch, a, b, MPFR_RNDN);
    (sign > 0 ? mpfr_add : mpfr_sub)(sum, sum, p->scratch, MPFR_RNDN);
    *p->work += 2;
}

/* mpc_fma would round correctly, at ten times the cost. */
static void add_product(sg_product *p, mpc_ptr sum, mpc_srcptr a, mpc_srcptr b)
{
    add_real_product(p, mpc_realref(sum), 1, mpc_realref(a), mpc_realref(b));
    add_real_product(p, mpc_realref(sum), -1, mpc_imagref(a), mpc_imagref(b));
    add_real_product(p, mpc_imagref(sum), 1, mpc_realref(a), mpc_imagref(b));
    add_real_product(p, mpc_imagref(sum), 1, mpc_imagref(a), mpc_realref(b));
}

static void add_length(sg_product *p)
{
    int n = ++p->longest;
    p->rows[n] =
        (prefix_row){sg_alloc(p->count + 1, sizeof(mpc_srcptr)),
                     new_numbers(p->count, p->precision), sg_alloc(p->count + 1, sizeof(double))};
    power_row *power = &p->powers[n];
    *power = (power_row){new_numbers(p->count, p->precision), sg_alloc(p->count, sizeof(double))};
    for (size_t j = 0; j < p->count; j++) {
        mpc_set_ui(power->value[j], n == 0, MPC_RNDNN);
        if (n > 0) {
            add_product(p, power->value[j], p->powers[n - 1].value[j], p->flows[j].step.value);
            mpc_div_ui(power->value[j], power->value[j], n, MPC_RNDNN);
        }
        power->size[j] = cabs(sg_to_complex(power->value[j]));
    }
    *p->work += 50 * (double)p->count; /* for the memory, which this keeps in bounds too */
}

sg_product *sg_product_new(const sg_sequence *sequence, mpfr_prec_t precision, double *work)
{
    sg_product *p = sg_alloc(1, sizeof *p);
    p->flows = sequence->flows;
    p->count = sequence->count;
    p->precision = precision;
    p->work = work;
    p->longest = -1;
    mpc_ptr numbers[] = {p->zero, p->one, p->factor, p->monomial};
    for (size_t i = 0; i < SG_COUNT(numbers); i++) {
        mpc_init2(numbers[i], precision);
        mpc_set_ui(numbers[i], numbers[i] == p->one, MPC_RNDNN);
    }
    mpfr_init2(p->scratch, precision);
    p->plain = true;
    for (size_t j = 0; j < p->count; j++)
        p->plain &= sg_supplies_runs(&p->flows[j], false);
    add_length(p);
    for (size_t j = 0; j <= p->count; j++) {
        p->rows[0].after[j] = p->one;
        p->rows[0].bound[j] = 1;
    }
    return p;
}

void sg_product_free(sg_product *p)
{
    for (int n = 0; n <= p->longest; n++) {
        free(p->rows[n].after);
        free(p->rows[n].bound);
        free_numbers(p->rows[n].storage, p->count);
        free_numbers(p->powers[n].value, p->count);
        free(p->powers[n].size);
    }
    for (int i = 0; i < p->ending_count; i++) {
        free_numbers(p->endings[i].from, p->count);
        free(p->endings[i].bound);
    }
    if (p->mirror)
        sg_product_free(p->mirror);
    free(p->mirror_flows);
    mpc_clear(p->zero);
    mpc_clear(p->one);
    mpc_clear(p->factor);
    mpc_clear(p->monomial);
    mpfr_clear(p->scratch);
    free(p);
}

/* Sets p->factor to that share of flow j. */
static void set_factor(sg_product *p, size_t j, sg_share share)
{
    int steps = share.steps > 0 ? share.steps : 0;
    mpc_mul_si(p->factor, p->powers[steps].value[j], share.count, MPC_RNDNN);
    for (int n = share.steps; n < 0; n++)
        mpc_div(p->factor, p->factor, p->flows[j].step.value, MPC_RNDNN);
    for (int g = 1; g <= share.gradients; g++) {
        mpc_set_ui(p->monomial, 0, MPC_RNDNN);
        add_product(p, p->monomial, p->factor, p->flows[j].gradient.value);
        mpc_swap(p->factor, p->monomial);
    }
    /* The powers come divided by steps!. */
    for (int n = steps + 1; n <= share.factors; n++)
        mpc_div_ui(p->factor, p->factor, n, MPC_RNDNN);
    for (int n = steps; n > share.factors; n--)
        mpc_mul_ui(p->factor, p->factor, n, MPC_RNDNN);
}

/* Flow j supplies the last `taken` letters of the prefix of length n, with this factor. */
static void add_share(sg_product *p, int n, size_t j, int taken, mpc_srcptr factor, double size)
{
    const prefix_row *shorter = &p->rows[n - taken];
    add_product(p, p->rows[n].storage[j], shorter->after[j], factor);
    p->rows[n].bound[j + 1] += shorter->bound[j] * size;
}

static void add_general_shares(sg_product *p, int n, size_t j)
{
    for (int taken = 1; taken <= n; taken++) {
        if (taken < n && p->word.letter[n - taken - 1] == SG_MARK)
            continue;
        sg_share share = sg_share_of(&p->flows[j], p->word.letter + n - taken, taken);
        *p->work += 4;
        if (share.count != 0) {
            set_factor(p, j, share);
            add_share(p, n, j, taken, p->factor, cabs(sg_to_complex(p->factor)));
        }
    }
}

static void fill_row(sg_product *p, int n)
{
    const unsigned char *w = p->word.letter;
    int run = 1;
    while (run < n && w[n - 1 - run] == w[n - 1])
        run++;
    bool marked = memchr(w, SG_MARK, (size_t)n);
    prefix_row *row = &p->rows[n];
    row->after[0] = p->zero;
    for (size_t j = 0; j < p->count; j++) {
        const sg_subflow *flow = &p->flows[j];
        bool general = (marked || !p->plain) && !sg_supplies_runs(flow, marked);
        row->after[j + 1] = row->after[j];
        row->bound[j + 1] = row->bound[j];
        if (flow->op != w[n - 1] && !(general && !sg_supplies_runs(flow, false)))
            continue;
        mpc_set(row->storage[j], row->after[j], MPC_RNDNN);
        row->after[j + 1] = row->storage[j];
        if (general)
            add_general_shares(p, n, j);
        else
            for (int taken = 1; taken <= run; taken++)
                add_share(p, n, j, taken, p->powers[taken].value[j], p->powers[taken].size[j]);
    }
    *p->work += 1 + (double)p->count / 2;
}

/* The row of the word's first `length` letters. */
static const prefix_row *row_of(sg_product *p, const sg_word *word, int length)
{
    while (p->longest < length)
        add_length(p);
    int n = 0;
    while (n < length && n < p->word.length && word->letter[n] == p->word.letter[n])
        n++;
    if (n < length) {
        p->word = *word;
        p->word.length = (unsigned char)length;
    }
    while (n++ < length)
        fill_row(p, n);
    return &p->rows[length];
}

static void fill_ending(sg_product *p, ending *e)
{
    if (!p->mirror) {
        p->mirror_flows = sg_alloc(p->count, sizeof *p->mirror_flows);
        for (size_t j = 0; j < p->count; j++)
            p->mirror_flows[j] = p->flows[p->count - 1 - j];
        p->mirror =
            sg_product_new(&(sg_sequence){p->mirror_flows, p->count}, p->precision, p->work);
    }
    const prefix_row *row = row_of(p->mirror, &e->reversed, e->reversed.length);
    e->from = new_numbers(p->count, p->precision);
    e->bound = sg_alloc(p->count, sizeof *e->bound);
    for (size_t j = 0, back = p->count; j < p->count; j++, back--) {
        mpc_sub(e->from[j], row->after[back], row->after[back - 1], MPC_RNDNN);
        e->bound[j] = row->bound[back];
    }
    *p->work += 20 * (double)p->count;
}

/* An ending that starts with a change of letter, so that no flow straddles it; or NULL. */
static const ending *ending_of(sg_product *p, const sg_word *word)
{
    if (word->length < LONG_WORD || !p->plain || memchr(word->letter, SG_MARK, word->length))
        return NULL;
    const unsigned char *last = word->letter + word->length - 1;
    sg_word reversed = {0};
    for (int n = 0; n < SHORTEST_ENDING || last[1 - n] == last[-n]; n++) {
        if (n == LONGEST_ENDING)
            return NULL;
        reversed.letter[reversed.length++] = last[-n];
    }
    for (const ending *e = p->endings; e < p->endings + p->ending_count; e++)
        if (e->reversed.length == reversed.length && sg_word_compare(&e->reversed, &reversed) == 0)
            return e;
    if (p->ending_count == MOST_ENDINGS)
        return NULL;
    ending *e = &p->endings[p->ending_count++];
    e->reversed = reversed;
    fill_ending(p, e);
    return e;
}

mpc_srcptr sg_product_coefficient(sg_product *p, const sg_word *word, double *bound)
{
    const ending *e = ending_of(p, word);
    int split = word->length - (e ? e->reversed.length : 0);
    const prefix_row *row = row_of(p, word, split);
    if (!e) {
        *bound = row->bound[p->count];
        return row->after[p->count];
    }
    *bound = 0;
    mpc_set_ui(p->factor, 0, MPC_RNDNN);
    for (size_t j = 0; j < p->count; j++)
        if (p->flows[j].op == word->letter[split]) {
            add_product(p, p->factor, row->after[j], e->from[j]);
            *bound += row->bound[j] * e->bound[j];
        }
    return p->factor;
}

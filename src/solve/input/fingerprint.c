/* Tells whether a checkpoint belongs to a problem. Both kinds of checksum are stored in users'
 * files, so neither may change. */
#include "solve/hash.h"
#include "solve/input/description.h"
#include "support/memory.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

uint64_t sg_input_text_hash(const sg_input *in)
{
    uint64_t hash = sg_hash(in->outline.text, strlen(in->outline.text), 0);
    for (sg_role role = SG_AS_INITIAL; role <= SG_AS_SOURCE; role++)
        for (size_t i = 0; i < in->given_count; i++)
            if (in->givens[i]->role == role && in->givens[i]->path)
                hash = sg_mix(hash) + in->givens[i]->text_hash;
    return hash;
}

static void add_number(sg_text *text, double x)
{
    sg_text_printf(text, "%.13g;", x);
}

static void add_statements(const sg_input *in, sg_text *text)
{
    for (size_t i = 0; i < in->statement_count; i++) {
        const sg_text_statement *s = &in->statements[i];
        sg_text_printf(text, "%d:%s:", (int)s->kind, s->name ? s->name : "");
        for (const char *c = s->text; c && *c; c++)
            sg_text_add_bytes(text, c, !isspace((unsigned char)*c));
        sg_text_add(text, ";");
    }
    for (const sg_operator *op = in->term; op < in->term + in->term_count; op++)
        sg_operator_write(op, in->outline.dims, true, text);
    for (const sg_lua_wall *wall = in->wall; wall < in->wall + in->wall_count; wall++)
        sg_text_printf(text, "%s:%d;", wall->face, wall->is_neumann);
}

static uint64_t hash_of_description(const sg_input *in)
{
    const sg_outline *o = &in->outline;
    sg_text text = {0};
    for (int d = 0; d < o->dims; d++) {
        add_number(&text, o->lower[d]);
        add_number(&text, o->upper[d]);
        add_number(&text, (double)o->cells[d]);
    }
    add_number(&text, o->start);
    add_number(&text, in->diagnose_every);
    sg_text_printf(&text, "%llu;", (unsigned long long)in->seed);
    for (size_t i = 0; i < in->break_count; i++)
        add_number(&text, in->breaks[i].at);
    if (in->discrete)
        sg_text_add(&text, "discrete;");
    add_statements(in, &text);
    for (size_t i = 0; i < in->given_count; i++) {
        const sg_given *given = in->givens[i];
        if (given->role == SG_AS_LUA_TABLE)
            continue;
        sg_given_write(given, &text);
        sg_text_printf(&text, "%llx;", (unsigned long long)given->text_hash);
    }
    for (const sg_token *t = in->tokens.token; t < in->tokens.token + in->tokens.count; t++)
        if (t->in_function)
            sg_text_printf(&text, "%.*s ", (int)t->length, t->text);
    uint64_t hash = sg_hash(text.data, text.length, 0);
    sg_text_free(&text);
    return hash;
}

/* In [0, 1), scattered. */
static double scatter(size_t sample, int k)
{
    return (double)(sg_mix(sg_mix(sample + 1) + (uint64_t)k) >> 11) * 0x1p-53;
}

static int sample(sg_given *given, size_t number, double until, sg_complex *value)
{
    const sg_outline *o = &given->input->outline;
    if (sg_given_is_array(given)) {
        double points = 1;
        for (int d = 0; d < o->dims; d++)
            points *= (double)given->shape[d];
        return sg_given_read(given, (size_t)(scatter(number, 0) * points), 1, value);
    }
    double at[SG_MOST_ARGUMENTS];
    const double *arguments[SG_MOST_ARGUMENTS] = {0};
    for (int k = 0; given->variables[k]; k++) {
        char v = given->variables[k];
        double lower = v == 't' ? o->start : v == SG_ANY_VARIABLE ? 0 : o->lower[v - 'x'];
        double upper = v == 't' ? until : v == SG_ANY_VARIABLE ? 1 : o->upper[v - 'x'];
        at[k] = lower + (upper - lower) * scatter(number, k);
        arguments[k] = &at[k];
    }
    return sg_given_evaluate(given, 1, arguments, value);
}

sg_fingerprint sg_input_fingerprint(sg_input *in, double until)
{
    sg_fingerprint print = {.hash = hash_of_description(in)};
    size_t givens = in->given_count;
    print.samples = sg_alloc(givens * SG_SAMPLES_PER_FUNCTION + 1, sizeof *print.samples);
    for (size_t i = 0; i < givens; i++) {
        sg_given *given = in->givens[i];
        if (given->typed.kind != SG_LUA_FUNCTION && !given->file_array)
            continue;
        double *samples = print.samples + print.sample_count;
        sg_complex value;
        for (size_t n = 0; n < SG_SAMPLES_PER_FUNCTION && !sample(given, n, until, &value); n++)
            samples[n] = isfinite(value.re + value.im) ? value.re + M_SQRT2 * value.im : 0;
        print.sample_count += SG_SAMPLES_PER_FUNCTION;
    }
    sg_messages_free(&in->failure);
    return print;
}

/* Reads the noises, and parts each rate into its drift and its terms in them. */
#include "core/random.h"
#include "equation/reader.h"
#include "expr/calculus.h"

#include <string.h>

/* Of the seed and the name, so that adding a noise leaves the others as they were. */
static uint64_t stream_of(uint64_t seed, const char *name)
{
    uint64_t stream = sg_scramble(seed);
    while (*name)
        stream = sg_scramble(stream + (unsigned char)*name++);
    return stream;
}

sg_status sg_declare_noise(sg_reader *reader, const sg_entry *entry)
{
    sg_pde *pde = reader->pde;
    bool is_white = strcmp(entry->text, "white") == 0;
    if (entry->kind == SG_TEXT_NOISE && !is_white && strcmp(entry->text, "uniform") != 0)
        return sg_refuse_at(reader->error, entry->origin,
                            "the noise %s is \"%.40s\"; expected \"white\", \"uniform\" or "
                            "{spectrum = \"exp(-kx^2)\"}",
                            entry->name, entry->text);
    if (entry->kind == SG_TEXT_SPECTRUM && pde->dims == 0)
        return sg_refuse_at(reader->error, entry->origin,
                            "the spectrum of %s is one in space, but there is no domain; for noise "
                            "that is coloured in time, add a field such as c_t = -c + %s",
                            entry->name, entry->name);
    if (pde->fields + pde->noises == SG_MAX_FIELDS)
        return sg_refuse_at(reader->error, entry->origin,
                            "there are more fields and noises than the limit of %d", SG_MAX_FIELDS);
    sg_noise *noise = &pde->noise[pde->noises];
    *noise = (sg_noise){entry->name, stream_of(reader->equation->seed, entry->name), entry->origin,
                        .is_white = is_white && entry->kind == SG_TEXT_NOISE && pde->dims > 0};
    pde->names[sg_noise_slot(pde->noises++)] = entry->name;
    return SG_OK;
}

const sg_expr *sg_noise_named(const sg_reader *reader, const char *name)
{
    int k = 0;
    while (strcmp(reader->pde->noise[k].name, name) != 0)
        k++;
    return sg_field(reader->forest, sg_noise_slot(k), false);
}

static sg_status read_spectrum(sg_reader *reader, const sg_entry *entry)
{
    sg_pde *pde = reader->pde;
    const sg_expr *e =
        sg_parse(reader, (sg_passage){entry, 0, strlen(entry->text), SG_ALLOW_WAVENUMBERS, 0});
    if (e && e->is_complex)
        return sg_refuse_text(reader, entry, 0, "a power spectrum is real; take abs(...)^2");
    pde->noise[sg_noise_slot(sg_noise_named(reader, entry->name)->index)].spectrum = e;
    return e ? SG_OK : SG_UNUSABLE;
}

/* The smallest part of a tree that is not linear in the noises; or NULL. */
static const sg_expr *nonlinear_part(const sg_expr *e, uint32_t noises)
{
    unsigned noisy = 0; /* a bit for each argument */
    for (int i = 0; e->fields & noises && i < e->arity; i++) {
        const sg_expr *found = nonlinear_part(e->arg[i], noises);
        if (found)
            return found;
        noisy |= (unsigned)((e->arg[i]->fields & noises) != 0) << i;
    }
    bool is_linear_in_first =
        e->kind == SG_EXPR_DIVIDE || sg_is_linear_operator(e) || sg_is_function(e, SG_RE) ||
        sg_is_function(e, SG_IM) || sg_is_function(e, SG_CONJ) ||
        (e->kind == SG_EXPR_REDUCTION && e->index != SG_GREATEST && e->index != SG_LEAST);
    bool is_linear = !noisy || e->kind == SG_EXPR_ADD || (is_linear_in_first && noisy == 1) ||
                     (e->kind == SG_EXPR_MULTIPLY && noisy != 3) ||
                     (sg_is_function(e, SG_WHERE) && !(noisy & 1));
    return is_linear ? NULL : e;
}

const sg_expr *sg_terms_in_noises(sg_forest *f, const sg_expr *e, uint32_t noises)
{
    const sg_expr *direction[SG_MAX_FIELDS];
    for (int i = 0; i < SG_MAX_FIELDS; i++)
        direction[i] = noises >> i & 1 ? sg_field(f, i, false) : sg_constant(f, 0);
    return sg_directional(f, e, direction);
}

static const sg_expr *silenced(sg_forest *f, const sg_expr *e, const void *pde)
{
    return !(e->fields & sg_noise_bits(pde)) ? e : e->arity ? NULL : sg_constant(f, 0);
}

static const char *first_noise(const sg_pde *pde, uint32_t read)
{
    return pde->names[__builtin_ctz(read & sg_noise_bits(pde))];
}

static sg_status separate(sg_reader *reader, sg_part *part)
{
    const sg_pde *pde = reader->pde;
    for (int f = 0; f < pde->fields; f++) {
        const sg_expr *fault = nonlinear_part(part->rate[f], sg_noise_bits(pde));
        char formula[120];
        if (fault && fault->kind == SG_EXPR_UNKNOWN)
            return sg_refuse_at(reader->error, pde->field[f].origin,
                                "the noise %s enters the equation for %s, which only a periodic "
                                "domain allows",
                                first_noise(pde, fault->fields),
                                ((const sg_unknown *)fault->data)->name);
        if (fault) {
            sg_expr_print(fault, pde->names, formula, sizeof formula);
            return sg_refuse_at(reader->error, pde->field[f].origin,
                                "%s is not linear in the noise, and white noise has no value to "
                                "take a function of; use a field that it drives, as in c_t = -c + "
                                "%s",
                                formula, first_noise(pde, fault->fields));
        }
        part->noise[f] = sg_terms_in_noises(reader->forest, part->rate[f], sg_noise_bits(pde));
        part->rate[f] = sg_rewrite(reader->forest, part->rate[f], silenced, pde);
    }
    return SG_OK;
}

static sg_status read_calculus(sg_reader *reader)
{
    sg_pde *pde = reader->pde;
    bool is_given = false;
    for (const sg_entry *e = reader->equation->first; e; e = e->next) {
        if (e->kind != SG_TEXT_CALCULUS)
            continue;
        is_given = true;
        pde->is_ito = strcmp(e->text, "ito") == 0;
        if (!pde->is_ito && strcmp(e->text, "stratonovich") != 0)
            return sg_refuse_at(reader->error, e->origin,
                                "`calculus` is \"%.40s\"; expected \"ito\" or \"stratonovich\"",
                                e->text);
    }
    for (int f = 0; !is_given && pde->noises && f < pde->fields; f++) {
        uint32_t read = pde->whole.noise[f]->fields & ~sg_noise_bits(pde);
        if (read)
            return sg_refuse_at(reader->error, pde->field[f].origin,
                                "a noise multiplies %s, which has two meanings; choose one with "
                                "calculus = \"ito\" or calculus = \"stratonovich\"",
                                pde->names[__builtin_ctz(read)]);
    }
    return SG_OK;
}

/* A condition can get a noise from u_t. */
static sg_status check_elsewhere(const sg_reader *reader)
{
    const sg_pde *pde = reader->pde;
    for (const sg_condition *c = pde->condition; c && c < pde->condition + pde->conditions; c++)
        if (c->data->fields & sg_noise_bits(pde))
            return sg_refuse_at(reader->error, c->origin,
                                "this condition has a rate with noise in it; give it without u_t");
    if (pde->noises && pde->stop_when_steady)
        return sg_refuse_at(reader->error, pde->noise->origin,
                            "noise leaves no steady state to stop at; remove stop = \"steady\"");
    return SG_OK;
}

sg_status sg_separate_noises(sg_reader *reader)
{
    sg_pde *pde = reader->pde;
    sg_status status = check_elsewhere(reader);
    for (const sg_entry *e = reader->equation->first; !status && e; e = e->next)
        status = e->kind == SG_TEXT_SPECTRUM ? read_spectrum(reader, e) : SG_OK;
    for (int i = -1; !status && pde->noises && i < pde->parts; i++)
        status = separate(reader, i < 0 ? &pde->whole : &pde->part[i]);
    /* What a pressure has of the noise is white in time too. */
    for (int i = 0; pde->noises && i < pde->outputs; i++)
        pde->output[i].tree = sg_rewrite(reader->forest, pde->output[i].tree, silenced, pde);
    for (int i = 0; pde->noises && i < pde->diagnostics; i++)
        pde->diagnostic[i].tree =
            sg_rewrite(reader->forest, pde->diagnostic[i].tree, silenced, pde);
    if (pde->noises && pde->stop)
        pde->stop = sg_rewrite(reader->forest, pde->stop, silenced, pde);
    return status ? status : read_calculus(reader);
}

static const sg_expr *held_at_one(sg_forest *f, const sg_expr *e, const void *pde)
{
    if (!(e->fields & sg_noise_bits(pde)))
        return e;
    return e->arity ? NULL : sg_constant(f, 1);
}

const sg_expr *sg_noises_at_one(sg_forest *f, const sg_pde *pde, const sg_expr *e)
{
    return sg_rewrite(f, e, held_at_one, pde);
}

sg_pde sg_with_steady_noises(const sg_pde *pde)
{
    sg_pde steady = *pde;
    for (int f = 0; pde->noises && f < pde->fields; f++)
        steady.whole.rate[f] = sg_add(pde->forest, pde->whole.rate[f],
                                      sg_noises_at_one(pde->forest, pde, pde->whole.noise[f]));
    return steady;
}

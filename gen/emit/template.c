/* Filling in the files of templates/. */
#include "emit/template.h"

#include "emit/attempt.h"
#include "support/memory.h"

#include <assert.h>
#include <math.h>
#include <string.h>

static size_t index_of(const sg_bindings *bindings, const char *key, size_t length)
{
    size_t i = 0;
    while (i < bindings->count &&
           (strncmp(bindings->items[i].key, key, length) != 0 || bindings->items[i].key[length]))
        i++;
    return i;
}

sg_text *sg_bind(sg_bindings *bindings, const char *key)
{
    size_t i = index_of(bindings, key, strlen(key));
    assert(i < SG_COUNT(bindings->items));
    bindings->count += i == bindings->count;
    bindings->items[i].key = key;
    sg_text_free(&bindings->items[i].value);
    return &bindings->items[i].value;
}

const char *sg_bound(const sg_bindings *bindings, const char *key)
{
    size_t i = index_of(bindings, key, strlen(key));
    assert(i < bindings->count);
    return sg_text_string(&bindings->items[i].value);
}

void sg_bind_flag(sg_bindings *bindings, const char *key, bool holds)
{
    sg_text_add(sg_bind(bindings, key), holds ? "yes" : "");
}

void sg_bind_stepper(sg_bindings *bindings, const sg_checked *scheme, const sg_schedule *schedule)
{
    sg_text_add(sg_bind(bindings, "name"), scheme->name);
    sg_text_printf(sg_bind(bindings, "order"), "%d", sg_order_plain(&scheme->order));
    sg_text_printf(sg_bind(bindings, "slots"), "%d", schedule->first_slot[SG_MAX_OPERATORS]);
    sg_bind_flag(bindings, "sum", scheme->traits.is_sum);
    sg_bind_flag(bindings, "joins", schedule->joins);
    sg_bind_flag(bindings, "processed", scheme->form.processor.count > 0);
    sg_bind_flag(bindings, "gradient", scheme->traits.usage[SG_B].gradient);
    sg_bind_flag(bindings, "brackets", scheme->traits.brackets);
    sg_bind_flag(bindings, "loops", schedule->has_loops);
    sg_bind_flag(bindings, "magnus", scheme->traits.magnus);
    sg_bind_flag(bindings, "any", scheme->any_operators);
    sg_bind_flag(bindings, "symmetric", scheme->traits.symmetry == SG_SYMMETRIC);

    int order = sg_order_plain(&scheme->order);
    bool own = sg_has_attempt(scheme);
    sg_bind_flag(bindings, "estimate", own);
    sg_bind_flag(bindings, "imaginary", scheme->estimate == SG_BY_IMAGINARY);
    sg_bind_flag(bindings, "doubling", !own || scheme->estimate == SG_BY_IMAGINARY);
    sg_text_printf(sg_bind(bindings, "error_order"), "%d",
                   own && scheme->error_order ? scheme->error_order : order);
    sg_text_printf(sg_bind(bindings, "noise"), "%.1f", fmax(8, sg_estimate_noise(scheme)));
    /* As in control.h. */
    sg_text_printf(sg_bind(bindings, "halving_gain"), "%d", (1 << (order < 4 ? order : 4)) - 1);
}

void sg_bindings_free(sg_bindings *bindings)
{
    for (size_t i = 0; i < bindings->count; i++)
        sg_text_free(&bindings->items[i].value);
    bindings->count = 0;
}

static const char key_letters[] = "abcdefghijklmnopqrstuvwxyz_";

/* Of the key that starts at `key`; NULL if it is not bound. */
static const char *value_at(const sg_bindings *bindings, const char *key)
{
    size_t i = index_of(bindings, key, strspn(key, key_letters));
    return i < bindings->count ? sg_text_string(&bindings->items[i].value) : NULL;
}

static bool holds(const sg_bindings *bindings, const char *key)
{
    const char *value = value_at(bindings, key);
    return value && *value;
}

static void fill_line(sg_text *out, const char *line, const char *end, const sg_bindings *bindings)
{
    for (const char *c = line; c < end; c++) {
        const char *value = *c == '@' ? value_at(bindings, c + 1) : NULL;
        if (value) {
            sg_text_add(out, value);
            c += strspn(c + 1, key_letters) + 1;
        } else {
            sg_text_add_bytes(out, c, 1);
        }
    }
}

void sg_fill(sg_text *out, const char *template, const sg_bindings *bindings)
{
    int skipped = 0; /* how many of the open conditions are, or lie within, one that failed */
    for (const char *line = template, *end; *line; line = end) {
        end = line + strcspn(line, "\n");
        end += *end == '\n';
        if (strncmp(line, "@if ", 4) == 0)
            skipped += skipped || !holds(bindings, line + 4);
        else if (strncmp(line, "@unless ", 8) == 0)
            skipped += skipped || holds(bindings, line + 8);
        else if (strncmp(line, "@end\n", 5) == 0)
            skipped -= skipped > 0;
        else if (!skipped)
            fill_line(out, line, end, bindings);
    }
}

/* A checked scheme as the JSON object of `check` and `list`. */
#include "cli/facts.h"

#include "support/memory.h"

#include <math.h>

static void append(json_t *array, json_t *item)
{
    if (json_array_append_new(array, item) != 0)
        sg_out_of_memory();
}

json_t *sg_facts_of(const sg_checked *s)
{
    json_t *effective = json_array(), *assume = json_array();
    for (int k = 1; k <= sg_order_length(&s->order); k++)
        append(effective, json_integer(s->order.degree[k]));
    for (int i = 0; i < s->node->assume.count; i++)
        append(assume, json_string(s->node->assume.bracket[i]));
    json_t *facts = json_pack(
        "{ss sb si so si so si si si sb sb so}", "name", s->name, "ok", s->ok, "order",
        sg_order_plain(&s->order), "effective_order", effective, "projected_order",
        s->projected_order, "assume", assume, "operators", s->form.operators, "stages", s->stages,
        "digits", s->digits, "forward", s->traits.forward, "complex", s->traits.nonreal,
        "error_norm", isfinite(s->error_norm) ? json_real(s->error_norm) : json_null());
    if (!facts)
        sg_out_of_memory();
    return facts;
}

void sg_print_json_line(const json_t *object)
{
    if (json_dumpf(object, stdout, JSON_REAL_PRECISION(10)) != 0 && !ferror(stdout))
        sg_out_of_memory();
    putchar('\n');
}

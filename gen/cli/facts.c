/* A checked scheme as the JSON object of `check` and `list`. */
#include "cli/facts.h"

#include "emit/json.h"
#include "support/memory.h"

#include <math.h>

json_t *sg_facts_of(const sg_checked *s)
{
    json_t *effective = json_array(), *assume = sg_json_assumptions(&s->node->assume);
    for (int k = 1; k <= sg_order_length(&s->order); k++)
        sg_json_append(effective, json_integer(s->order.degree[k]));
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

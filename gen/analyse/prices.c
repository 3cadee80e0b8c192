/* What a flow of each operator costs. */
#include "analyse/prices.h"

#include "analyse/facts.h"
#include "emit/json.h"
#include "support/diagnostic.h"
#include "support/flags.h"
#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

static bool read_entry(const char *entry, sg_prices *prices)
{
    int op = entry[0] - 'A';
    if (op < 0 || op >= SG_MAX_OPERATORS || entry[1] != '=') {
        sg_error("--cost takes operators and numbers, as in A=0,B=20,C=1, not '%s'", entry);
        return false;
    }
    if (prices->named >> op & 1) {
        sg_error("--cost names %c twice", entry[0]);
        return false;
    }
    prices->named |= 1U << op;
    return sg_flag_real("--cost", entry + 2, 0, 1e12, &prices->of[op]);
}

bool sg_prices_read_flag(const char *text, sg_prices *prices)
{
    char *copy = sg_strdup(text), *rest = copy;
    bool valid = true;
    while (valid && rest)
        valid = read_entry(strsep(&rest, ","), prices);
    free(copy);
    return valid;
}

void sg_apply_prices(json_t *figures, const sg_prices *prices)
{
    static const char *const scores[] = {"score", "eigenvalue_score", "word_norm", "sweep_score"};
    if (!prices->named)
        return;
    const json_t *evaluations = json_object_get(figures, "evaluations");
    double cost = 0, stages = sg_figure(figures, "cost");
    for (size_t op = 0; op < json_array_size(evaluations) && op < SG_MAX_OPERATORS; op++)
        cost += json_number_value(json_array_get(evaluations, op)) *
                (prices->named >> op & 1 ? prices->of[op] : 1);
    sg_json_set(figures, "cost", sg_json_real(cost));
    for (size_t i = 0; i < SG_COUNT(scores); i++)
        sg_json_set(figures, scores[i],
                    sg_json_real(sg_figure(figures, scores[i]) * cost / stages));
}

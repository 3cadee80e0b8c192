/* Whether the catalogue already has a scheme. */
#include "design/known.h"

#include "load/catalogue.h"
#include "load/load.h"
#include "support/memory.h"

#include <stdlib.h>

/* A minimum is flat, so two searches agree on it to about half their digits. */
static const double SAME_COEFFICIENT = 1e-5;

enum { REVERSED = 1, CONJUGATED = 2, RENAMED = 4, VARIANTS = 8 };

static bool is_variant(const sg_flow_list *ours, const sg_flow_list *theirs, int operators)
{
    sg_flow_list variant = {sg_alloc(ours->count, sizeof *ours->items), ours->count};
    bool same = false;
    for (int change = 0; !same && change < VARIANTS; change++) {
        for (size_t j = 0; j < ours->count; j++) {
            sg_numeric_flow flow = ours->items[change & REVERSED ? ours->count - 1 - j : j];
            if (change & CONJUGATED)
                flow = (sg_numeric_flow){flow.op, conj(flow.step), .gradient = conj(flow.gradient)};
            if (change & RENAMED)
                flow.op = operators - 1 - flow.op;
            variant.items[j] = flow;
        }
        same = sg_flow_list_distance(&variant, theirs) < SAME_COEFFICIENT;
    }
    free(variant.items);
    return same;
}

static bool has_flows(const char *path, const sg_flow_list *flows, int operators)
{
    sg_document *document = sg_load(path, 0);
    bool same = false;
    /* Merging at most halves the flows, so the long recursions need not be lowered. */
    if (document && !document->root->is_sum && !document->root->is_magnus &&
        document->root->flows >= flows->count &&
        (document->root->flows <= 4 * flows->count || document->root->kind == SG_PROCESSED ||
         document->root->embedded)) {
        sg_form form = sg_lower(document->root, document->forest.precision);
        sg_flow_list theirs = sg_flow_list_of(&form.terms[0].sequence);
        same = is_variant(flows, &theirs, operators);
        free(theirs.items);
        sg_form_free(&form);
    }
    sg_document_free(document);
    return same;
}

char *sg_catalogue_name_of(const sg_flow_list *flows, int operators)
{
    char **names = sg_catalogue_names(), *found = NULL;
    for (char **name = names; !found && *name; name++) {
        char *path = sg_catalogue_path(*name);
        if (path && has_flows(path, flows, operators))
            found = sg_strdup(*name);
        free(path);
    }
    sg_catalogue_free_names(names);
    return found;
}

/* A scheme as it was written. */
#include "scheme/tree.h"

#include "support/memory.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char *const sg_kind_names[] = {"splitting", "composition", "extrapolation", "combination",
                                     "processed", "adjoint",     "conjugate",     "magnus",
                                     "nested",    "estimate"};
const char *const sg_estimate_names[] = {"doubling", "tableau", "embedded", "stages",
                                         "adjoint",  "milne",   "imaginary"};

sg_node *sg_forest_node(sg_forest *forest, sg_kind kind, sg_place place)
{
    sg_node *node = sg_alloc(1, sizeof *node);
    node->kind = kind;
    node->operators = 2;
    node->place = place;
    return *SG_APPEND(forest->nodes, forest->node_count) = node;
}

sg_parameter *sg_forest_parameter(sg_forest *forest, sg_place place)
{
    sg_parameter *parameter = sg_alloc(1, sizeof *parameter);
    sg_number_init(&parameter->number, forest->precision);
    parameter->place = place;
    return *SG_APPEND(forest->parameters, forest->parameter_count) = parameter;
}

void sg_forest_free(sg_forest *forest)
{
    for (size_t i = 0; i < forest->node_count; i++) {
        sg_node *node = forest->nodes[i];
        free(node->entries);
        free(node->title);
        free(node->source);
        free(node->file_name);
        free(node);
    }
    for (size_t i = 0; i < forest->parameter_count; i++) {
        sg_number_clear(&forest->parameters[i]->number);
        free(forest->parameters[i]->text);
        free(forest->parameters[i]);
    }
    free(forest->nodes);
    free(forest->parameters);
    *forest = (sg_forest){0};
}

int sg_operators_in(int op, const char *bracket)
{
    int last = op == SG_BRACKET ? 0 : op;
    for (const char *c = bracket; *c; c++)
        if (isupper((unsigned char)*c) && *c - 'A' > last)
            last = *c - 'A';
    return last + 1;
}

const char *sg_obstacle_to_solver(const sg_node *node, int op)
{
    return node->is_magnus         ? "a Magnus scheme has exponentials of sums, and no flows"
           : op >= node->operators ? "the scheme has no such operator"
           : node->kicks >> op & 1
               ? "it has a gradient, so it is a kick, which every method solves exactly"
               : NULL;
}

int sg_inner_operator(const sg_node *nested, int op)
{
    return op == SG_A || op == SG_BRACKET ? op : op + nested->base->operators - 1;
}

void sg_rename_inner_bracket(const sg_node *nested, char *bracket)
{
    for (char *c = bracket; *c; c++)
        if (isupper((unsigned char)*c))
            *c = (char)('A' + sg_inner_operator(nested, *c - 'A'));
}

size_t sg_node_length(const sg_node *node)
{
    return node->mirror.mirrored ? 2 * node->count - !node->mirror.even : node->count;
}

static void visit(sg_nodes *seen, const sg_node *node, bool own_file)
{
    if (!node || (own_file && seen->count > 0 && node->file_name))
        return;
    for (size_t i = 0; i < seen->count; i++)
        if (seen->items[i] == node)
            return;
    *SG_APPEND(seen->items, seen->count) = (sg_node *)node;
    for (size_t i = 0; i < node->count; i++)
        visit(seen, node->entries[i].scheme, own_file);
    visit(seen, node->processor, own_file);
    visit(seen, node->inner, own_file);
    visit(seen, node->base, own_file);
}

sg_nodes sg_node_parts(const sg_node *node, bool with_embedded, bool own_file)
{
    sg_nodes parts = {0};
    visit(&parts, node, own_file);
    if (with_embedded)
        visit(&parts, node->embedded, own_file);
    return parts;
}

static void note(sg_parameters *found, sg_parameter *parameter)
{
    if (parameter && !parameter->is_rest)
        *SG_APPEND(found->items, found->count) = parameter;
}

sg_parameters sg_node_parameters(const sg_node *node, bool with_embedded, bool own_file)
{
    sg_nodes parts = sg_node_parts(node, with_embedded, own_file);
    sg_parameters found = {0};
    for (size_t k = 0; k < parts.count; k++)
        for (size_t i = 0; i < parts.items[k]->count; i++) {
            note(&found, parts.items[k]->entries[i].value);
            note(&found, parts.items[k]->entries[i].gradient);
        }
    free(parts.items);
    return found;
}

const char *sg_node_list_key(const sg_node *node)
{
    static const char *const keys[] = {
        [SG_SPLITTING] = "flows",     [SG_COMPOSITION] = "gamma", [SG_COMBINATION] = "terms",
        [SG_PROCESSED] = "processor", [SG_MAGNUS] = "rows",       [SG_STAGES] = "stages"};
    return node->pattern[0] || node->processor ? NULL
           : node->alternates                  ? "alpha"
                                               : keys[node->kind];
}

int sg_parameter_digits(const sg_parameter *parameter)
{
    return parameter->digits ? parameter->digits : SG_TRUSTED_DIGITS;
}

long double sg_parameter_radius(const sg_parameter *parameter)
{
    return sg_number_radius(&parameter->number, sg_parameter_digits(parameter));
}

sg_place sg_parameter_place(const sg_parameter *parameter)
{
    char key[sizeof parameter->label];
    snprintf(key, sizeof key, "%.*s", (int)strcspn(parameter->label, "["), parameter->label);
    sg_place list = sg_place_of_key(parameter->place, key);
    /* A long number may have been typed in pieces. */
    char start[32];
    snprintf(start, sizeof start, "%s", parameter->text ? parameter->text : "");
    return *start ? sg_place_of_text(list, start) : list;
}

/* A scheme as it was written. */
#include "scheme/tree.h"

#include "support/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char *const sg_kind_names[] = {"splitting", "composition", "extrapolation", "combination",
                                     "processed", "adjoint",     "conjugate"};

sg_node *sg_forest_node(sg_forest *forest, sg_kind kind, sg_place place)
{
    sg_node *node = sg_alloc(1, sizeof *node);
    node->kind = kind;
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

size_t sg_node_length(const sg_node *node)
{
    return node->mirror.mirrored ? 2 * node->count - !node->mirror.even : node->count;
}

typedef struct {
    sg_parameters found;
    const sg_node **seen;
    size_t seen_count;
    bool own_file;
} walk;

static void note(walk *w, sg_parameter *parameter)
{
    if (parameter && !parameter->is_rest)
        *SG_APPEND(w->found.items, w->found.count) = parameter;
}

static void visit(walk *w, const sg_node *node)
{
    if (!node || (w->own_file && w->seen_count > 0 && node->file_name))
        return;
    for (size_t i = 0; i < w->seen_count; i++)
        if (w->seen[i] == node)
            return;
    *SG_APPEND(w->seen, w->seen_count) = node;
    for (size_t i = 0; i < node->count; i++) {
        note(w, node->entries[i].value);
        note(w, node->entries[i].gradient);
        visit(w, node->entries[i].scheme);
    }
    visit(w, node->base);
}

sg_parameters sg_node_parameters(const sg_node *node, bool with_embedded, bool own_file)
{
    walk w = {.own_file = own_file};
    visit(&w, node);
    if (with_embedded)
        visit(&w, node->embedded);
    free(w.seen);
    return w.found;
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

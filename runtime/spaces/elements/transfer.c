/* Between a mesh and its view.
 *
 * No polynomial holds a jump without overshooting it, which a steep diffusivity or a table cannot
 * bear. So a jump starts as the layer that diffusion would make of it a moment later. */
#include "spaces/elements/mesh.h"

#include "spaces/elements/view.h"

#include <stdlib.h>

/* Detail far below the tolerance may seed an instability. It is kept to this share of the error
 * allowed, by elements of at least the second share of the axis. */
static const double SEED_ERROR = 1e-4, SEED_WIDTH = 1.0 / 256, ROUNDING = 1e-13;

static const double LAYERS_TO_VANISH = 6;

typedef struct {
    const double *values; /* of one field, on the view */
    int field;
    const sg_jumps *jumps;
} source;

static bool is_on_wall(const sg_mesh *m, const sg_root *root, int side)
{
    return root == (side ? m->root + m->roots - 1 : m->root);
}

/* It must have died out within its root. */
static double layer_at(const sg_mesh *m, const sg_jumps *jumps, const sg_root *root, int side)
{
    return fmin(is_on_wall(m, root, side) ? jumps->wall_layer[side] : jumps->layer,
                root->width / LAYERS_TO_VANISH);
}

/* What a field lacks at one end of a root, of the value that it is to have there. */
static double lack_at(const sg_mesh *m, const source *s, const sg_root *root, int side)
{
    if (!root->ends_piece[side])
        return 0;
    double own = sg_view_value(m->view, s->values, side ? root->most : root->least);
    double wall = s->jumps->wall[side][s->field];
    if (is_on_wall(m, root, side))
        return isnan(wall) ? 0 : wall - own;
    return (sg_view_value(m->view, s->values, side ? root[1].least : root[-1].most) - own) / 2;
}

static void sample(const sg_mesh *m, const source *s, const sg_element *e, double *values)
{
    const double *x = m->shape[e->shape].x;
    for (size_t j = 0; j < m->nodes; j++)
        values[j] = sg_view_value(m->view, s->values, sg_element_place(e, x[j]));
    for (int side = 0; m->form->diffusion[s->field] >= 0 && side < 2; side++) {
        double lack = lack_at(m, s, e->root, side), layer = layer_at(m, s->jumps, e->root, side);
        double between = (double)(side ? ((uint64_t)1 << e->level) - 1 - e->index : e->index);
        for (size_t j = 0; lack != 0 && j < m->nodes; j++)
            values[j] +=
                lack * erfc(e->width * (between + (1 + (side ? -x[j] : x[j])) / 2) / layer);
    }
}

/* The end of the run of the view's points, from this one on, that lie in an element. */
static size_t past_element(const sg_mesh *m, const sg_element *e, size_t from)
{
    size_t past = m->view->points;
    if (e + 1 == m->element + m->count)
        return past;
    double upper = e[1].root->lower + e[1].width * (double)e[1].index;
    while (from < past) {
        size_t middle = (from + past) / 2;
        if (m->view->coordinate[0][middle] < upper)
            from = middle + 1;
        else
            past = middle;
    }
    return past;
}

void sg_mesh_store(const sg_mesh *m, const double *v, double *values)
{
    const sg_grid *view = m->view;
    size_t from = 0;
    for (const sg_element *e = m->element; e < m->element + m->count; e++, v += m->nodes) {
        size_t past = past_element(m, e, from);
        for (size_t f = 0; f < (size_t)view->fields && from < past; f++)
            sg_shape_sample(&m->shape[e->shape], v + f * m->points,
                            e->root->lower + e->width * ((double)e->index + 0.5), e->width / 2,
                            past - from, view->coordinate[0] + from,
                            values + f * view->stride + from);
        from = past;
    }
}

/* An element's own points may miss a peak that the view's see. At a layer its tail decides. */
static void split_where_unlike(sg_mesh *m, const double *values, const double *copy,
                               const sg_jumps *jumps, const sg_mesh_goal *goal)
{
    const sg_grid *view = m->view;
    const double *x = view->coordinate[0], length = view->length[0];
    size_t from = 0;
    for (sg_element *e = m->element; e < m->element + m->count; e++) {
        size_t past = past_element(m, e, from);
        double least = e->root->least + LAYERS_TO_VANISH * layer_at(m, jumps, e->root, 0);
        double most = e->root->most - LAYERS_TO_VANISH * layer_at(m, jumps, e->root, 1);
        for (size_t f = 0; past > from + m->nodes && f < (size_t)view->fields; f++) {
            for (size_t i = from; i < past; i++) {
                double given = values[f * view->stride + i], allowed = goal->error[f];
                if (e->width > SEED_WIDTH * length)
                    allowed = SEED_ERROR * allowed + ROUNDING * fabs(given);
                if (fabs(copy[f * view->stride + i] - given) > allowed && x[i] > least &&
                    x[i] < most)
                    e->fate = SG_SPLIT;
            }
        }
        from = past;
    }
}

sg_status sg_mesh_reset(sg_mesh *m, sg_failure *error)
{
    free(m->element);
    free(m->values);
    m->values = NULL;
    m->count = m->roots;
    m->element = malloc(m->count * sizeof *m->element);
    if (!m->element)
        return SG_NO_MEMORY;
    for (size_t e = 0; e < m->count; e++)
        m->element[e] = (sg_element){&m->root[e], .width = m->root[e].width};
    m->element[0].shape = m->form->singular[0] ? SG_OPEN_BELOW : SG_CLOSED;
    m->element[m->count - 1].shape = m->form->singular[1] ? SG_OPEN_ABOVE : SG_CLOSED;
    return sg_mesh_change(m, error);
}

sg_status sg_mesh_load(sg_mesh *m, const double *values, const sg_jumps *jumps,
                       const sg_mesh_goal *goal, sg_failure *error)
{
    const sg_grid *view = m->view;
    double *copy = malloc(view->doubles * sizeof *copy);
    sg_status status = copy ? sg_mesh_reset(m, error) : SG_NO_MEMORY;
    while (!status) {
        for (size_t f = 0; f < (size_t)view->fields; f++) {
            bool diffuses = m->form->diffusion[f] >= 0;
            source s = {values + f * view->stride, (int)f, jumps};
            double *own = m->values + f * m->points;
            for (size_t e = 0; e < m->count; e++, own += m->nodes) {
                sample(m, &s, &m->element[e], own);
                if (e > 0 && diffuses)
                    own[0] = own[-1];
            }
        }
        sg_mesh_store(m, m->values, copy);
        split_where_unlike(m, values, copy, jumps, goal);
        if (!sg_mesh_review(m, m->values, goal, false))
            break;
        status = sg_mesh_change(m, error);
    }
    free(copy);
    return status;
}

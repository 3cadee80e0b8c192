/* An element splits when its last coefficients pass the error allowed. */
#include "spaces/elements/mesh.h"

#include "spaces/elements/view.h"
#include "spaces/walls/axis.h"

#include <stdlib.h>
#include <string.h>

enum { DEEPEST = 46, MOST_VALUES = 1 << 19 };

/* Along the axis. With the first so many, some point sees any peak that has no elements of its own.
 * The phase adds up to the second, and a source that moves may call for the third. */
static const double FEWEST_ROOTS = 20, PHASED_ROOTS = 7, MOST_ROOTS = 1000;

/* Of an element's width over its neighbour's. A far wider one would soak up a front unseen. */
static const double MOST_CONTRAST = 2.5;

/* Of the error allowed: what two halves may have each, and what their parent may, for a merger. */
static const double QUIET_HALF = 0.03, QUIET_PARENT = 0.25;

/* Where a flow prevails, the steps leave ripples at their own tolerance that nothing smooths. The
 * error allowed is so many times larger there, or the mesh would chase them. */
static const double OVER_RIPPLES = 8;

static double error_allowed(const sg_mesh *m, const sg_mesh_goal *goal, int field, size_t e)
{
    bool flows = goal->damping && goal->damping[(size_t)field * m->count + e] > 0;
    return goal->error[field] * (flows ? OVER_RIPPLES : 1);
}

static void release(void *mesh)
{
    sg_mesh *m = mesh;
    free(m->element);
    free(m->values);
}

static double roots_along(const sg_pde *pde)
{
    const double HALF_WIDTHS_IN_ROOT = 8;
    double roots = FEWEST_ROOTS, length = pde->axis->upper - pde->axis->lower;
    for (size_t i = 0; sg_uses_of(pde, pde->whole.rate) & SG_USES_TIME && i < pde->feature_count;
         i++)
        if (pde->features[i].field < 0)
            roots = fmax(roots, length / (HALF_WIDTHS_IN_ROOT * pde->features[i].half_width[0]));
    return fmin(roots, MOST_ROOTS);
}

sg_mesh *sg_mesh_create(const sg_grid *view, const sg_parabolic_form *form, size_t degree,
                        double phase, size_t vectors, size_t kept)
{
    const sg_axis *axis = view->pde->axis;
    double edge[SG_MAX_PIECES + 1], wanted = roots_along(view->pde) + PHASED_ROOTS * phase;
    size_t pieces = sg_find_pieces(view->pde, 0, edge);
    sg_root *root = SG_TAKE(view->pool, (size_t)wanted + 2 * pieces + 1, sg_root);
    sg_mesh *m = sg_pool_adopt(view->pool, SG_TAKE(view->pool, 1, sg_mesh), release);
    if (!m || !root)
        return NULL;
    *m = (sg_mesh){view, form, .nodes = degree + 1, .root = root, .vectors = vectors, kept};
    sg_make_shapes(degree, m->shape);
    for (size_t i = 0; i < pieces; i++) {
        double length = edge[i + 1] - edge[i];
        size_t count = (size_t)ceil(wanted * length / (axis->upper - axis->lower));
        for (size_t k = 0; k < count; k++)
            root[m->roots++] = (sg_root){edge[i] + length * (double)k / (double)count,
                                         length / (double)count,
                                         edge[i] + sg_nudge_from(axis, edge[i]),
                                         edge[i + 1] - sg_nudge_from(axis, edge[i + 1]),
                                         {k == 0, k + 1 == count}};
    }
    return m;
}

double sg_element_place(const sg_element *e, double x)
{
    double place = e->root->lower + e->width * ((double)e->index + (1 + x) / 2);
    return place < e->root->least ? e->root->least : place > e->root->most ? e->root->most : place;
}

static int shape_of_parent(const sg_element *first)
{
    return first[0].shape != SG_CLOSED ? first[0].shape : first[1].shape;
}

static void merge_values(const sg_shape *parent, const double *halves, double *values)
{
    sg_nodal second;
    sg_shape_apply(parent->n, parent->merge[0], 1, halves, values);
    sg_shape_apply(parent->n, parent->merge[1], 1, halves + parent->n, second);
    for (size_t j = 0; j < parent->n; j++)
        values[j] += second[j];
}

/* The halves of a field that does not diffuse may have a jump between them. */
static bool parent_would_do(const sg_mesh *m, size_t e, const double *v, const sg_mesh_goal *goal)
{
    const sg_shape *parent = &m->shape[shape_of_parent(&m->element[e])];
    for (int f = 0; f < m->view->fields; f++) {
        const double *halves = v + (size_t)f * m->points + e * m->nodes;
        sg_nodal merged, again;
        for (size_t side = 0; side < 2; side++)
            if (sg_shape_tail(&m->shape[m->element[e + side].shape], halves + side * m->nodes) >
                QUIET_HALF * error_allowed(m, goal, f, e))
                return false;
        merge_values(parent, halves, merged);
        double worst = sg_shape_tail(parent, merged);
        for (size_t side = 0; side < 2; side++) {
            sg_shape_apply(m->nodes, parent->split[side], 1, merged, again);
            for (size_t j = 0; j < m->nodes; j++)
                worst = fmax(worst, fabs(again[j] - halves[side * m->nodes + j]));
        }
        if (!(worst <= QUIET_PARENT * error_allowed(m, goal, f, e)))
            return false;
    }
    return true;
}

/* The widest that an element may be beside this one, once that has met its fate. */
static double allowed_beside(const sg_mesh *m, size_t e)
{
    return e >= m->count
               ? INFINITY
               : MOST_CONTRAST * m->element[e].width / (1 + (m->element[e].fate == SG_SPLIT));
}

static bool can_merge(const sg_mesh *m, size_t e, const sg_mesh_goal *goal)
{
    const sg_element *own = &m->element[e];
    double width = 2 * own->width;
    return own->level > 0 && own->index % 2 == 0 && own[1].level == own->level &&
           own->fate == SG_KEEP && own[1].fate == SG_KEEP && width <= allowed_beside(m, e - 1) &&
           width <= allowed_beside(m, e + 2) &&
           (!goal->widest || 1.5 * width <= fmin(goal->widest[e], goal->widest[e + 1]));
}

bool sg_mesh_review(sg_mesh *m, const double *v, const sg_mesh_goal *goal, bool may_merge)
{
    bool changes = false;
    for (size_t e = 0; e < m->count; e++) {
        sg_element *own = &m->element[e];
        bool splits = own->fate == SG_SPLIT || own->width > allowed_beside(m, e - 1) ||
                      (goal->widest && own->width > goal->widest[e]);
        for (int f = 0; !splits && f < m->view->fields; f++)
            splits =
                sg_shape_tail(&m->shape[own->shape], v + (size_t)f * m->points + e * m->nodes) >
                error_allowed(m, goal, f, e);
        own->fate = splits && own->level < DEEPEST ? SG_SPLIT : SG_KEEP;
    }
    for (size_t e = m->count; e-- > 0;) {
        sg_element *own = &m->element[e];
        own->fate = own->width > allowed_beside(m, e + 1) ? SG_SPLIT : own->fate;
        changes |= own->fate == SG_SPLIT;
    }
    for (size_t e = 0; may_merge && e + 1 < m->count; e++) {
        if (can_merge(m, e, goal) && parent_would_do(m, e, v, goal)) {
            m->element[e].fate = SG_MERGE;
            changes = true;
        }
    }
    return changes;
}

static void carry_over(const sg_mesh *m, const double *old, double *values)
{
    size_t n = m->nodes;
    for (const sg_element *e = m->element; e < m->element + m->count; e++, old += n, values += n) {
        if (e->fate == SG_KEEP) {
            memcpy(values, old, n * sizeof *old);
        } else if (e->fate == SG_MERGE) {
            merge_values(&m->shape[shape_of_parent(e++)], old, values);
            old += n;
        } else {
            sg_shape_apply(n, m->shape[e->shape].split[0], 1, old, values);
            sg_shape_apply(n, m->shape[e->shape].split[1], 1, old, values += n);
            values[0] = values[-1];
        }
    }
}

sg_status sg_mesh_change(sg_mesh *m, sg_failure *error)
{
    size_t count = 0, fields = (size_t)m->view->fields;
    sg_element *made = malloc(2 * m->count * sizeof *made);
    for (const sg_element *e = m->element; made && e < m->element + m->count; e++) {
        if (e->fate == SG_KEEP)
            made[count++] = *e;
        for (int half = 0; e->fate == SG_SPLIT && half < 2; half++)
            made[count++] = (sg_element){e->root,      2 * e->index + (uint64_t)half,
                                         e->level + 1, sg_shape_of_half(e->shape, half),
                                         e->width / 2, SG_KEEP};
        if (e->fate == SG_MERGE) {
            made[count++] = (sg_element){
                e->root, e->index / 2, e->level - 1, shape_of_parent(e), 2 * e->width, SG_KEEP};
            e++;
        }
    }
    size_t points = count * m->nodes;
    bool fits = points * fields * fields <= MOST_VALUES * 4 && points <= MOST_VALUES;
    double *values = made && fits ? calloc(m->vectors * fields * points + 1, sizeof *values) : NULL;
    if (!values) {
        free(made);
        return fits ? SG_NO_MEMORY
                    : SG_FAIL(error, SG_UNREACHABLE, "the solution needs more than %zu points",
                              m->points);
    }
    for (size_t k = 0; m->values && k < m->kept * fields; k++)
        carry_over(m, m->values + k * m->points, values + k * points);
    release(m);
    m->element = made, m->values = values;
    m->count = count, m->points = points;
    return SG_OK;
}

/* What a run has given so far, but for the fields themselves. */
#include "solve/output/results.h"

#include "support/memory.h"
#include "support/text.h"

#include <stdlib.h>
#include <string.h>

sg_results sg_results_for(const sg_layout *layout)
{
    sg_results r = {.layout = layout,
                    .members = sg_alloc(layout->member_count, sizeof(sg_member_results))};
    for (const sg_field_label *f = layout->fields; f < layout->fields + layout->field_count; f++) {
        *SG_APPEND(r.part_names, r.part_count) =
            sg_format("%s%s", f->name, f->is_complex ? "_re" : "");
        if (f->is_complex)
            *SG_APPEND(r.part_names, r.part_count) = sg_format("%s_im", f->name);
    }
    return r;
}

void sg_results_free(sg_results *r)
{
    for (size_t i = 0; i < r->part_count; i++)
        free(r->part_names[i]);
    for (size_t i = 0; i < r->layout->member_count; i++) {
        free(r->members[i].times);
        free(r->members[i].diagnostics);
    }
    free(r->part_names);
    free(r->members);
    free(r->final_state.values);
}

double *sg_final_coordinates(const sg_results *r, int axis)
{
    const sg_layout *l = r->layout;
    size_t points = r->final_state.shape[axis];
    double *x = sg_alloc(points, sizeof *x);
    for (size_t i = 0; i < points; i++)
        x[i] = l->lower[axis] + (double)i * (l->upper[axis] - l->lower[axis]) /
                                    (double)(points - !l->periodic[axis]);
    return x;
}

size_t sg_description_bytes(const sg_results *r)
{
    const sg_layout *l = r->layout;
    size_t numbers = l->shape[0] + l->shape[1] + l->shape[2] + l->member_count * l->parameter_count;
    for (const sg_member_results *m = r->members; m < r->members + l->member_count; m++)
        numbers += m->frames + m->rows * (l->diagnostic_count + 1);
    return strlen(l->problem_text) + numbers * sizeof(double);
}

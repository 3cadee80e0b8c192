/* A linear map whose operands do not vary along some axes, such as the field of a density, is
 * applied on one section across those. */
#include "core/sweep.h"
#include "spaces/fourier/fourier.h"

#include <string.h>

typedef struct {
    sg_linear_map base;
    const sg_grid *whole, *section;
    sg_linear_map *map;
    size_t count;
    double **operand, *result;
} section_map;

static void apply(sg_linear_map *base, const double *const *operand, double *result)
{
    const section_map *self = (const section_map *)base;
    const size_t *n = self->whole->shape, *m = self->section->shape, width = self->whole->width;
    for (size_t i = 0; i < self->count; i++) {
        double *to = self->operand[i];
        for (size_t row = 0; row < m[0] * m[1]; row++, to += m[2] * width)
            memcpy(to, operand[i] + (row / m[1] * n[1] + row % m[1]) * n[2] * width,
                   m[2] * width * sizeof *to);
    }
    self->map->apply(self->map, (const double *const *)self->operand, self->result);
    int last = self->whole->dims - 1;
    size_t middle = last == 2 ? n[1] : 1, own_middle = last == 2 ? m[1] : 1, row = n[last] * width;
    for (size_t i = 0; i < n[0] * middle; i++, result += row) {
        const double *from =
            self->result + (i / middle % m[0] * own_middle + i % own_middle) * m[last] * width;
        if (m[last] > 1)
            memcpy(result, from, row * sizeof *result);
        else
            sg_fill_points(n[last], width, from, result);
    }
}

sg_status sg_section_map(sg_grid *grid, const sg_linear_form *form, unsigned axes,
                         sg_linear_map **map, sg_failure *error)
{
    sg_pool *pool = grid->forest->pool;
    sg_grid_request request = {grid->pde, grid->forest, .width = grid->width,
                               .complex_fields = grid->complex_fields, .threads = grid->threads};
    for (int d = 0; d < SG_MAX_DIMS; d++)
        request.resolution[d] = axes >> d & 1 ? grid->shape[d] : 1;
    sg_grid *section;
    sg_status status = sg_fourier_space.create(&request, &section, error);
    if (status)
        return status;
    section_map self = {{apply},
                        grid,
                        section,
                        NULL,
                        form->count,
                        SG_TAKE(pool, form->count, double *),
                        SG_TAKE(pool, section->stride, double)};
    for (size_t i = 0; self.operand && i < form->count; i++)
        self.operand[i] = SG_TAKE(pool, section->stride, double);
    status = sg_fourier_linear_map(section, form, &self.map, error);
    *map = sg_pool_copy(pool, &self, 1, sizeof self);
    return status || *map ? status : SG_NO_MEMORY;
}

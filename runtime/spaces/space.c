/* The table of spaces. */
#include "spaces/space.h"

static const sg_space_kind *const spaces[] = {&sg_point_space, &sg_fourier_space, &sg_wall_space};

sg_status sg_choose_space(const sg_pde *pde, const sg_space_kind **space, sg_failure *error)
{
    for (size_t i = 0; i < sizeof spaces / sizeof(const sg_space_kind *); i++) {
        sg_status status = spaces[i]->applies(pde, error);
        *space = spaces[i];
        if (status != SG_UNSUITED)
            return status;
    }
    return SG_FAIL(error, SG_UNSUITED, "no space can hold this equation and its walls");
}

sg_grid sg_grid_for(const sg_grid_request *request, const sg_grid_kind *kind)
{
    const sg_pde *pde = request->pde;
    sg_grid grid = {kind,
                    pde,
                    request->forest,
                    request->forest->pool,
                    pde->dims,
                    pde->fields,
                    .shape = {1, 1, 1},
                    .width = request->width,
                    .complex_fields = request->complex_fields,
                    .threads = request->threads,
                    .cluster = request->cluster,
                    .noise = request->noise,
                    .time = pde->start};
    for (int d = 0; d < pde->dims; d++) {
        grid.origin[d] = pde->axis[d].lower;
        grid.length[d] = pde->axis[d].upper - pde->axis[d].lower;
    }
    return grid;
}

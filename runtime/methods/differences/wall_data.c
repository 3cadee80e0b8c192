/* Evaluates what plain walls prescribe. */
#include "methods/differences/wall_data.h"

#include "equation/boundary.h"

sg_plain_walls sg_plain_walls_of(const sg_grid *grid)
{
    sg_plain_walls walls;
    for (int side = 0; side < 2; side++) {
        const sg_condition *c = grid->pde->wall[side];
        walls.is_neumann[side] = sg_condition_order(c) == 1;
        walls.varies[side] = !sg_is_static(c->data);
        walls.data[side] = sg_kernel_create(grid->forest, &c->data, 1,
                                            &(sg_kernel_options){.width = 2, .threads = 1});
    }
    return walls;
}

sg_status sg_wall_datum(const sg_plain_walls *walls, int side, double t, double complex *datum,
                        sg_failure *error)
{
    *datum = 0;
    sg_status status = sg_kernel_run(walls->data[side], (double[SG_SCALARS]){[SG_TIME] = t}, 1,
                                     (double *[]){(double *)datum}, error);
    if (!status && !isfinite(cabs(*datum)))
        return SG_FAIL(error, SG_UNUSABLE, "the %s wall is not finite at t = %g",
                       sg_face_names[0][side], t);
    return status;
}

/* Between values on a grid, and numbers or the caller's arrays. */
#include "spaces/functional.h"

#include "core/random.h"
#include "core/sweep.h"

#include <string.h>

SG_VECTOR static void sum_row(size_t count, size_t width, const double *weight, const double *v,
                              double sum[2])
{
    double re = width == 1 ? sg_dot(count, weight, v) : 0, im = 0;
#pragma omp simd reduction(+ : re, im)
    for (size_t i = 0; i < (width - 1) * count; i++)
        re += weight[i] * v[2 * i], im += weight[i] * v[2 * i + 1];
    sum[0] = re, sum[1] = im;
}

void sg_weighted_sum(const sg_grid *grid, const double *const *weight, const double *values,
                     double result[2])
{
    result[0] = result[1] = 0;
    int last = grid->dims ? grid->dims - 1 : 0;
    size_t row = grid->shape[last], width = grid->width;
    for (size_t from = 0; from < grid->points; from += row) {
        double factor = 1;
        size_t index = (grid->first + from) / row;
        for (int d = last - 1; d >= 0; index /= grid->shape[d--])
            factor *= weight[d][index % grid->shape[d]];
        double sum[2];
        sum_row(row, width, weight[last], values + from * width, sum);
        result[0] += factor * sum[0], result[1] += factor * sum[1];
    }
    sg_grid_reduce(grid, result, 2, SG_SUM);
}

void sg_apply_functional(const sg_grid *grid, sg_functional how, const double *values,
                         const double *x, double *work, double result[2])
{
    const double one = 1, *weight[SG_MAX_DIMS] = {&one, &one, &one};
    double volume = 1;
    for (int d = 0; d < grid->dims; work += grid->shape[d++]) {
        weight[d] = how == SG_AT ? work : grid->weight[d];
        volume *= how == SG_MEAN ? grid->length[d] : 1;
        if (how == SG_AT)
            grid->kind->interpolation(grid, d, x[d], work);
    }
    sg_weighted_sum(grid, weight, values, result);
    result[0] /= volume;
    result[1] /= volume;
}

void sg_average_along(const sg_grid *grid, unsigned axes, const double *values, double *work,
                      double *result)
{
    const size_t doubles = grid->points * grid->width;
    for (int d = grid->dims - 1; d >= 0; d--) {
        if (!(axes >> d & 1))
            continue;
        size_t plane = sg_points_between(grid, d), inner = plane * grid->width;
        size_t n = d ? grid->shape[d] : grid->points / plane,
               blocks = d ? doubles / (n * inner) : 1;
        const double *weight = grid->weight[d] + (d || !n ? 0 : grid->first / plane);
        for (size_t at = 0; blocks-- > 0; at += n * inner) {
            memset(work, 0, inner * sizeof *work);
            if (inner == 1)
                *work = sg_dot(n, weight, values + at);
            for (size_t i = 0; inner > 1 && i < n; i++)
                for (size_t j = 0; j < inner; j++)
                    work[j] += weight[i] * values[at + i * inner + j];
            if (d == 0)
                sg_grid_reduce(grid, work, (int)inner, SG_SUM);
            for (size_t j = 0; j < inner; j++)
                work[j] /= grid->length[d];
            sg_fill_points(n, inner, work, result + at);
        }
        values = result;
    }
}

static sg_status read_array(const sg_array *array, const sg_lattice *lattice, size_t width,
                            double *values, sg_failure *error)
{
    enum { RUN = 1024 };
    for (size_t from = 0; from < lattice->points; from += RUN) {
        size_t count = lattice->points - from < RUN ? lattice->points - from : RUN;
        sg_complex run[RUN] = {{0}};
        if (array->reader && array->reader(array->ctx, lattice->first + from, count, run))
            return SG_FAIL(error, SG_FAILED, "%s reported an error", array->name);
        for (size_t i = 0; i < count; i++) {
            double *value = values + (from + i) * width;
            value[0] =
                array->reader ? run[i].re : sg_normal(array->stream, lattice->first + from + i);
            if (array->is_complex)
                value[1] = run[i].im;
        }
    }
    return SG_OK;
}

sg_status sg_sample_array(sg_grid *grid, const sg_array *array, double *values, sg_failure *error)
{
    size_t shape[SG_MAX_DIMS];
    for (int d = 0; d < grid->dims; d++) {
        const sg_axis *axis = &grid->pde->axis[d];
        shape[d] = array->reader ? array->shape[d] : axis->cells + !axis->periodic;
    }
    sg_lattice lattice = sg_lattice_of(grid->dims, shape, grid->cluster);
    sg_pool scratch = {0};
    double *given = SG_TAKE(&scratch, lattice.points * grid->width, double);
    sg_status status =
        given ? read_array(array, &lattice, grid->width, given, error) : SG_NO_MEMORY;
    status = (sg_status)sg_grid_agree(grid, (int)status);
    if (!status)
        status = grid->kind->from_lattice(grid, &lattice, given, values);
    sg_pool_free(&scratch);
    return status;
}

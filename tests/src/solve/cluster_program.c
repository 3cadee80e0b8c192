/* A user of splitgen/mpi.h, for mpirun: the ranks split into two teams, and each solves
 * u_t = u_xx/10 - u_x - 2 u_y. MPI is started without threads, though the simulation asks for two.
 */
#include "splitgen/mpi.h"

#include <math.h>
#include <stdbool.h>
#include <stdio.h>

typedef struct {
    sg_simulation *simulation;
    double error;
} comparison;

static int compare(void *ctx, const sg_view *view)
{
    comparison *c = ctx;
    size_t first = (size_t)sg_simulation_get(c->simulation, SG_GET_FIRST_POINT, 0);
    size_t points = (size_t)sg_simulation_get(c->simulation, SG_GET_POINTS, 0);
    size_t width = sg_simulation_get(c->simulation, SG_GET_FIELD_IS_COMPLEX, 0) > 0 ? 2 : 1;
    double t = sg_view_time(view);
    c->error = 0;
    for (size_t i = 0; i < points; i++) {
        double x = sg_simulation_coordinate(c->simulation, 0, (first + i) / 14) - t;
        double y = sg_simulation_coordinate(c->simulation, 1, (first + i) % 14) - 2 * t;
        c->error += fabs(sg_view_field(view, 0)[i * width] - exp(-0.4 * t) * cos(2 * x + 3 * y));
    }
    return 0;
}

static double error_on(const sg_cluster *cluster, const char *initial)
{
    sg_equation *equation = sg_equation_create();
    sg_equation_axis(equation, 0, 2 * M_PI, 11);
    sg_equation_axis(equation, 0, 2 * M_PI, 14);
    sg_equation_state(equation, SG_TEXT_EQUATION, NULL, "u_t = u_xx/10 - u_x - 2*u_y");
    sg_equation_state(equation, SG_TEXT_INITIAL, NULL, initial);
    sg_equation_times(equation, 0, (double[]){1}, 1);
    comparison c = {sg_simulation_create(equation), NAN};
    sg_simulation_use_cluster(c.simulation, cluster);
    sg_simulation_set(c.simulation, SG_SET_THREADS, 2);
    sg_simulation_observe(c.simulation, SG_ON_OUTPUT, compare, &c);
    sg_status status = sg_simulation_run(c.simulation, NULL);
    sg_simulation_free(c.simulation);
    sg_equation_free(equation);
    return status ? NAN : c.error;
}

int main(int argc, char **argv)
{
    int rank, level;
    MPI_Comm team;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_SINGLE, &level);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_split(MPI_COMM_WORLD, rank > 0, 0, &team);
    sg_cluster *cluster = sg_cluster_create(team);
    double error = error_on(cluster, "cos(2*x + 3*y)") + error_on(cluster, "exp(i*(2*x + 3*y))");
    bool ok = error < 1e-9 && sg_cluster_allows_threads(cluster) == (level > MPI_THREAD_SINGLE);
    printf("rank %d errs by %g\n", rank, error);
    sg_cluster_free(cluster);
    MPI_Comm_free(&team);
    MPI_Finalize();
    return !ok;
}

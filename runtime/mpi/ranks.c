/* A cluster of MPI's processes, and its reductions. */
#include "mpi/ranks.h"

#include <stdlib.h>

static void reduce(void *ctx, double *values, int count, sg_reduction how)
{
    const sg_ranks *ranks = ctx;
    MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, how == SG_SUM ? MPI_SUM : MPI_MAX,
                  ranks->communicator);
}

static void exchange(void *ctx, const double *sent, double *received, size_t block)
{
    const sg_ranks *ranks = ctx;
    MPI_Alltoall(sent, (int)block, MPI_DOUBLE, received, (int)block, MPI_DOUBLE,
                 ranks->communicator);
}

sg_cluster *sg_cluster_create(MPI_Comm communicator)
{
    sg_ranks *ranks = malloc(sizeof *ranks);
    int failed = !ranks, level;
    MPI_Allreduce(MPI_IN_PLACE, &failed, 1, MPI_INT, MPI_MAX, communicator);
    if (failed || !ranks) {
        free(ranks);
        return NULL;
    }
    MPI_Query_thread(&level);
    *ranks = (sg_ranks){.cluster = {.transform = sg_slab_transform,
                                    .reduce = reduce,
                                    .ctx = ranks,
                                    .exchange = exchange,
                                    .single_threaded = level < MPI_THREAD_FUNNELED}};
    MPI_Comm_dup(communicator, &ranks->communicator);
    MPI_Comm_rank(communicator, &ranks->cluster.rank);
    MPI_Comm_size(communicator, &ranks->cluster.size);
    return &ranks->cluster;
}

void sg_cluster_free(sg_cluster *cluster)
{
    if (!cluster)
        return;
    sg_ranks *ranks = cluster->ctx;
    MPI_Comm_free(&ranks->communicator);
    free(ranks);
}

int sg_cluster_allows_threads(const sg_cluster *cluster)
{
    return !cluster || !cluster->single_threaded;
}

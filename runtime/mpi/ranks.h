/* The inside of a cluster of MPI's processes. */
#ifndef SG_MPI_RANKS_H
#define SG_MPI_RANKS_H

#include "spaces/cluster.h"
#include "splitgen/mpi.h"

typedef struct {
    sg_cluster cluster;
    MPI_Comm communicator;
} sg_ranks;

/* slabs.c, for sg_cluster.transform: of a grid that the ranks share in slabs along x. */
sg_transform *sg_slab_transform(void *ctx, sg_pool *pool, int dims, const size_t *shape, bool real,
                                int threads);

#endif

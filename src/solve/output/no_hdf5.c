/* What stands for HDF5 output in a build without that library. */
#include "solve/output/format.h"
#include "support/diagnostic.h"

static bool refuse(sg_writer *w)
{
    sg_error("cannot write %s: this build has no %sHDF5; write .csv, or install it and build again",
             w->job->options.output, w->job->grid->cluster ? "parallel " : "");
    return false;
}

static bool close_nothing(sg_writer *w, bool abandoned)
{
    (void)w;
    return abandoned;
}

const sg_format_kind sg_hdf5_format = {refuse, refuse, close_nothing};

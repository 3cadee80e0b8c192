/* The XDMF file through which ParaView opens our HDF5 output. */
#include "common/results.h"
#include "solve/output/format.h"

#include <stdlib.h>
#include <string.h>

static char *as_xml(const char *string)
{
    sg_text xml = {0};
    char *plain = sg_plain(string);
    for (const char *c = plain; *c; c++) {
        if (strchr("&<>\"'", *c))
            sg_text_printf(&xml, "&#%d;", *c);
        else
            sg_text_add_bytes(&xml, c, 1);
    }
    free(plain);
    return sg_text_take(&xml);
}

static void add_item(sg_text *xml, const char *shape, const char *file, const char *dataset)
{
    sg_text_printf(xml,
                   "        <DataItem Dimensions=\"%s\" NumberType=\"Float\" Precision=\"8\" "
                   "Format=\"HDF\">%s:/%s</DataItem>\n",
                   shape, file, dataset);
}

/* XDMF has no 1D mesh, so a line is a 2D one of a single row. */
static void add_frame(sg_text *xml, const sg_job *job, const char *file, size_t frame)
{
    const sg_grid *grid = job->grid;
    char shape[80] = "1", word[40];
    for (int d = grid->dims - 1, used = grid->dims == 1; d >= 0; d--)
        used += snprintf(shape + used, sizeof shape - used, used ? " %zu" : "%zu", grid->shape[d]);
    sg_text_printf(xml,
                   "    <Grid Name=\"frame%zu\" GridType=\"Uniform\">\n"
                   "      <Time Value=\"%s\"/>\n"
                   "      <Topology TopologyType=\"%dDRectMesh\" Dimensions=\"%s\"/>\n"
                   "      <Geometry GeometryType=\"VXVY%s\">\n",
                   frame, sg_exactly(job->run.times[frame]).text, grid->dims == 3 ? 3 : 2, shape,
                   grid->dims == 3 ? "VZ" : "");
    for (int d = 0; d < grid->dims; d++) {
        snprintf(word, sizeof word, "%zu", grid->shape[d]);
        add_item(xml, word, file, (char[]){"xyz"[d], '\0'});
    }
    if (grid->dims == 1)
        sg_text_add(xml, "        <DataItem Dimensions=\"1\" Format=\"XML\">0</DataItem>\n");
    sg_text_add(xml, "      </Geometry>\n");
    for (size_t part = 0; part < job->width; part++) {
        const char *name = sg_part_name(job, part);
        sg_text_printf(
            xml, "      <Attribute Name=\"%s\" AttributeType=\"Scalar\" Center=\"Node\">\n", name);
        snprintf(word, sizeof word, "%s/%zu", name, frame);
        add_item(xml, shape, file, word);
        sg_text_add(xml, "      </Attribute>\n");
    }
    sg_text_add(xml, "    </Grid>\n");
}

int sg_xdmf_write(const sg_job *job, size_t frames)
{
    const char *output = job->options.output, *slash = strrchr(output, '/');
    char *file = as_xml(slash ? slash + 1 : output);
    char *path = sg_format("%.*s.xdmf", (int)(strrchr(output, '.') - output), output);
    sg_text xml = {0};
    sg_text_add(&xml,
                "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<Xdmf Version=\"2.0\">\n<Domain>\n"
                "  <Grid Name=\"u\" GridType=\"Collection\" CollectionType=\"Temporal\">\n");
    for (size_t frame = 0; frame < frames; frame++)
        add_frame(&xml, job, file, frame);
    sg_text_add(&xml, "  </Grid>\n</Domain>\n</Xdmf>\n");
    int status = sg_file_write(path, &xml);
    sg_text_free(&xml);
    free(path);
    free(file);
    return status;
}

/* Checks before a run that each of its files can be written. */
#include "common/gnuplot.h"
#include "solve/libraries/loader.h"
#include "solve/output/format.h"
#include "solve/output/picture.h"
#include "solve/output/record.h"
#include "solve/world/world.h"
#include "support/diagnostic.h"
#include "support/memory.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static bool names_are_distinct(const sg_layout *layout, const sg_format_kind *format,
                               const char *path)
{
    sg_results r = sg_results_for(layout);
    const char **names = NULL, *clash = NULL;
    size_t count = 0;
    *SG_APPEND(names, count) = "t";
    for (int d = 0; format->add && d < layout->dims; d++)
        *SG_APPEND(names, count) = sg_axis_name(d);
    for (size_t i = 0; format->add && i < r.part_count; i++)
        *SG_APPEND(names, count) = r.part_names[i];
    for (size_t i = 0; i < layout->parameter_count; i++)
        *SG_APPEND(names, count) = layout->parameters[i];
    for (size_t i = 0; format->reserved && format->reserved[i]; i++)
        *SG_APPEND(names, count) = format->reserved[i];
    for (size_t i = 0; format != &sg_csv_format && i < layout->diagnostic_count; i++)
        *SG_APPEND(names, count) = layout->diagnostics[i];
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < i; j++)
            clash = strcmp(names[i], names[j]) == 0 ? names[i] : clash;
    if (clash)
        sg_error("%s would have two things named `%s`; rename the field, parameter or diagnostic",
                 path, clash);
    free(names);
    sg_results_free(&r);
    return !clash;
}

static bool names_are_usable(const sg_layout *layout, const sg_format_kind *format,
                             const char *path)
{
    for (size_t i = 0; format->fault_in_name && i < layout->diagnostic_count; i++) {
        const char *fault = format->fault_in_name(layout, layout->diagnostics[i]);
        if (fault) {
            sg_error("%s cannot hold the diagnostic `%s`: %s; rename it", path,
                     layout->diagnostics[i], fault);
            return false;
        }
    }
    return names_are_distinct(layout, format, path);
}

static bool load_library(const sg_format_kind *format, const char *path)
{
    sg_libraries_lock();
    bool loaded = !format->load || format->load(path);
    sg_libraries_unlock();
    return loaded;
}

static bool output_is_usable(const char *path, const sg_layout *layout)
{
    const sg_format_kind *format = sg_format_of(path);
    if (!format)
        sg_error("cannot tell what kind of output '%s' is: its name must end in .csv, .h5 or .nc",
                 path);
    return format && (sg_world_rank() > 0 || load_library(format, path)) &&
           (!layout || names_are_usable(layout, format, path));
}

static bool diagnostics_are_usable(const char *path, const sg_layout *layout)
{
    if (!sg_path_has_extension(path, ".csv"))
        sg_error("--diagnostics writes CSV, so '%s' must end in .csv", path);
    else if (layout && layout->diagnostic_count == 0)
        sg_error("there is nothing to write to %s: the problem has no `diagnostics`", path);
    else
        return !layout || names_are_usable(layout, &sg_diagnostics_format, path);
    return false;
}

static bool same_place(const char *a, const char *b)
{
    char *folder_a = sg_path_folder(a), *folder_b = sg_path_folder(b);
    const char *name_a = strrchr(a, '/'), *name_b = strrchr(b, '/');
    bool same =
        sg_path_same(a, b) || (strcmp(name_a ? name_a + 1 : a, name_b ? name_b + 1 : b) == 0 &&
                               sg_path_same(folder_a, folder_b));
    free(folder_a);
    free(folder_b);
    return same;
}

/* A long run should not find out at its end that it has nowhere to write. To try a pipe would end
 * its reader's input. */
static bool all_are_writable(const sg_destinations *d)
{
    const char *paths[2 * SG_MOST_DESTINATIONS + 1];
    size_t count = 0;
    for (size_t i = 0; i < d->output_count + d->plot_count; i++)
        paths[count++] = i < d->output_count ? d->outputs[i] : d->plots[i - d->output_count];
    if (d->diagnostics)
        paths[count++] = d->diagnostics;
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < i; j++) {
            if (same_place(paths[i], paths[j])) {
                sg_error("%s is to be written twice; give each file a name of its own", paths[i]);
                return false;
            }
        }
        struct stat about;
        sg_output trial = {0};
        if ((stat(paths[i], &about) != 0 || !S_ISFIFO(about.st_mode)) &&
            !sg_output_open(&trial, paths[i]))
            return false;
        sg_output_abandon(&trial);
    }
    return true;
}

int sg_record_check(const sg_destinations *d, const sg_layout *layout)
{
    bool ok = d->output_count <= SG_MOST_DESTINATIONS && d->plot_count <= SG_MOST_DESTINATIONS;
    if (!ok)
        sg_error("past the limit of %d outputs, or of as many plots", SG_MOST_DESTINATIONS);
    for (size_t i = 0; ok && i < d->output_count; i++)
        ok = output_is_usable(d->outputs[i], layout);
    for (size_t i = 0; ok && i < d->plot_count && sg_world_rank() == 0; i++)
        ok = sg_plot_can_draw(d->plots[i]) &&
             (!layout || sg_picture_check(d->plots[i], d->show, d->axes, layout));
    ok = ok && (!d->diagnostics || diagnostics_are_usable(d->diagnostics, layout)) &&
         (sg_world_rank() > 0 || all_are_writable(d));
    return sg_world_agree(ok ? SG_EXIT_DONE : SG_EXIT_UNUSABLE);
}

/* HDF5 files: plain datasets, our own groups of frames, and NetCDF-4, whose dimensions are HDF5's
 * dimension scales. */
#include "solve/libraries/hdf5.h"

#include "solve/data/container.h"
#include "support/memory.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    sg_container base;
    hid_t file;
    char *frames; /* the last group of frames that was listed, with its slash */
} archive;

/* An attribute that is open. If it is absent, the calls on it fail, and it has no values. */
typedef struct {
    hid_t id, space, type;
    size_t count;
} attribute;

static attribute open_attribute(hid_t place, const char *object, const char *name)
{
    attribute a = {-1, -1, -1, 0};
    if (h5.H5Aexists_by_name(place, object, name, H5P_DEFAULT) <= 0)
        return a;
    a.id = h5.H5Aopen_by_name(place, object, name, H5P_DEFAULT, H5P_DEFAULT);
    a.space = h5.H5Aget_space(a.id), a.type = h5.H5Aget_type(a.id);
    hssize_t count = h5.H5Sget_simple_extent_npoints(a.space);
    a.count = count > 0 ? (size_t)count : 0;
    return a;
}

static void close_attribute(attribute a)
{
    if (a.id < 0)
        return;
    h5.H5Tclose(a.type);
    h5.H5Sclose(a.space);
    h5.H5Aclose(a.id);
}

/* Fills in a string from malloc for each of its values, if they are strings. */
static void read_strings(attribute a, char **strings)
{
    if (a.count == 0 || h5.H5Tget_class(a.type) != H5T_STRING)
        return;
    bool is_variable = h5.H5Tis_variable_str(a.type) > 0;
    size_t size = is_variable ? sizeof(char *) : h5.H5Tget_size(a.type);
    void *bytes = sg_alloc(a.count, size);
    bool ok = h5.H5Aread(a.id, a.type, bytes) >= 0;
    for (size_t i = 0; ok && i < a.count; i++) {
        const char *text = is_variable ? ((char **)bytes)[i] : (char *)bytes + i * size;
        strings[i] = sg_format("%.*s", is_variable ? -1 : (int)size, text ? text : "");
    }
    if (ok && is_variable)
        h5.H5Dvlen_reclaim(a.type, a.space, H5P_DEFAULT, bytes);
    free(bytes);
}

static sg_attribute attribute_at(hid_t place, const char *object, const char *name)
{
    sg_attribute found = {0};
    attribute a = open_attribute(place, object, name);
    H5T_class_t class = a.count ? h5.H5Tget_class(a.type) : H5T_NO_CLASS;
    char *text = NULL;
    if (a.count == 1)
        read_strings(a, &text);
    snprintf(found.text, sizeof found.text, "%s", text ? text : "");
    free(text);
    found.is_floating = class == H5T_FLOAT;
    if ((class == H5T_FLOAT || class == H5T_INTEGER) &&
        (a.count > SG_MOST_ATTRIBUTE_VALUES ||
         h5.H5Aread(a.id, *h5.H5T_NATIVE_DOUBLE_g, found.values) >= 0))
        found.count = a.count;
    close_attribute(a);
    return found;
}

static sg_attribute attribute_of(const sg_container *c, const sg_variable *v, const char *name)
{
    return attribute_at(((const archive *)c)->file, v->dataset, name);
}

/* h5py, MATLAB and others store a complex number as a struct. NULL if the type is no such. */
static const char *const *members_of(hid_t type)
{
    static const char *const members[][2] = {{"r", "i"}, {"real", "imag"}, {"re", "im"}};
    for (size_t i = 0; h5.H5Tget_class(type) == H5T_COMPOUND && i < SG_COUNT(members); i++)
        if (h5.H5Tget_member_index(type, members[i][0]) >= 0 &&
            h5.H5Tget_member_index(type, members[i][1]) >= 0)
            return members[i];
    return NULL;
}

static bool explain_failure(const sg_stored_array *array, const sg_variable *v, hid_t dataset)
{
    hid_t how = h5.H5Dget_create_plist(dataset);
    char name[64] = "";
    H5Z_filter_t missing = 0;
    for (int i = 0; !missing && i < h5.H5Pget_nfilters(how); i++) {
        H5Z_filter_t filter =
            h5.H5Pget_filter2(how, (unsigned)i, NULL, NULL, NULL, sizeof name - 1, name, NULL);
        missing = h5.H5Zfilter_avail(filter) > 0 ? 0 : filter;
    }
    h5.H5Pclose(how);
    return missing ? sg_stored_fail(
                         array,
                         "`%s` is compressed with the filter %s (number %d), which this HDF5 "
                         "lacks; save it with gzip, or put that plug-in on HDF5_PLUGIN_PATH",
                         v->path, name, missing)
                   : sg_stored_fail(array, "the values of `%s` are damaged", v->path);
}

static bool read_hdf5(const sg_stored_array *array, const sg_variable *v, int part,
                      const size_t *start, const size_t *count, double *values)
{
    hsize_t from[SG_MOST_AXES], extent[SG_MOST_AXES];
    for (int i = 0; i < v->rank; i++)
        from[i] = start[i], extent[i] = count[i];
    hid_t dataset = h5.H5Oopen(((const archive *)array->file)->file, v->dataset, H5P_DEFAULT);
    hid_t stored = h5.H5Dget_type(dataset), space = h5.H5Dget_space(dataset),
          memory = h5.H5Screate_simple(v->rank, extent, NULL);
    const char *const *members = members_of(stored);
    hid_t type =
        members ? h5.H5Tcreate(H5T_COMPOUND, sizeof(double)) : h5.H5Tcopy(*h5.H5T_NATIVE_DOUBLE_g);
    if (members)
        h5.H5Tinsert(type, members[part], 0, *h5.H5T_NATIVE_DOUBLE_g);
    bool ok = ((v->rank == 0 ||
                h5.H5Sselect_hyperslab(space, H5S_SELECT_SET, from, NULL, extent, NULL) >= 0) &&
               h5.H5Dread(dataset, type, memory, space, H5P_DEFAULT, values) >= 0) ||
              explain_failure(array, v, dataset);
    h5.H5Tclose(type);
    h5.H5Tclose(stored);
    h5.H5Sclose(memory);
    h5.H5Sclose(space);
    h5.H5Oclose(dataset);
    return ok;
}

static void describe_values(const archive *a, hid_t dataset, sg_variable *v)
{
    hid_t type = h5.H5Dget_type(dataset), space = h5.H5Dget_space(dataset),
          how = h5.H5Dget_create_plist(dataset);
    hsize_t shape[H5S_MAX_RANK] = {0};
    int rank = h5.H5Sget_simple_extent_dims(space, shape, NULL);
    H5T_class_t class = h5.H5Tget_class(type);
    if (rank > 0 ? rank <= SG_MOST_AXES
                 : rank == 0 && h5.H5Sget_simple_extent_npoints(space) == 1) {
        for (v->rank = 0; v->rank < rank; v->rank++)
            v->shape[v->rank] = shape[v->rank];
        if (class == H5T_INTEGER || class == H5T_ENUM) /* h5py's bool is an enum */
            v->kind = h5.H5Tget_sign(type) == H5T_SGN_NONE ? SG_UNSIGNED : SG_SIGNED;
        else
            v->kind = class == H5T_FLOAT ? SG_FLOATING
                      : members_of(type) ? SG_PAIRS
                                         : SG_NOT_NUMBERS;
    }
    v->bits = (int)(8 * h5.H5Tget_size(type) & 0xFFFF);
    /* Bytes need all their values, so their writer may turn the default off. */
    H5D_fill_time_t fills = H5D_FILL_TIME_IFSET;
    h5.H5Pget_fill_time(how, &fills);
    v->is_prefilled = a->base.is_netcdf && (v->bits > 8 || fills != H5D_FILL_TIME_NEVER);
    h5.H5Pclose(how);
    h5.H5Sclose(space);
    h5.H5Tclose(type);
}

static void describe_axes(hid_t dataset, sg_variable *v)
{
    attribute labels = open_attribute(dataset, ".", "DIMENSION_LABELS"),
              scales = open_attribute(dataset, ".", "DIMENSION_LIST");
    if (labels.count == (size_t)v->rank)
        read_strings(labels, v->label);
    hvl_t lists[SG_MOST_AXES] = {0};
    hid_t type = h5.H5Tvlen_create(*h5.H5T_STD_REF_OBJ_g);
    if (v->rank > 0 && scales.count == (size_t)v->rank && h5.H5Aread(scales.id, type, lists) >= 0) {
        for (int i = 0; i < v->rank; i++) {
            char path[1024];
            hid_t scale = lists[i].len
                              ? h5.H5Rdereference2(dataset, H5P_DEFAULT, H5R_OBJECT, lists[i].p)
                              : -1;
            if (h5.H5Iget_name(scale, path, sizeof path) > 0)
                v->dimension[i] = sg_strdup(path + 1);
            h5.H5Oclose(scale);
        }
        h5.H5Dvlen_reclaim(type, scales.space, H5P_DEFAULT, lists);
    } else if (v->rank == 1 &&
               strcmp(attribute_at(dataset, ".", "CLASS").text, "DIMENSION_SCALE") == 0) {
        v->dimension[0] = sg_strdup(v->path);
    }
    h5.H5Tclose(type);
    close_attribute(labels);
    close_attribute(scales);
}

/* Lists the dataset at `where` as the variable `path`. */
static void add_dataset(archive *a, const char *path, const char *where, double time)
{
    static const char BARE_DIMENSION[] = "This is a netCDF dimension but not",
                      RENAMED[] = "_nc4_non_coord_";
    hid_t dataset = h5.H5Oopen(a->file, where, H5P_DEFAULT);
    if (h5.H5Iget_type(dataset) == H5I_DATASET &&
        !strstr(attribute_at(dataset, ".", "NAME").text, BARE_DIMENSION)) {
        const char *base = sg_base_name(path);
        sg_variable *v = SG_APPEND(a->base.variables, a->base.count);
        v->path = sg_format("%.*s%s", (int)(base - path), path,
                            base + (strstr(base, RENAMED) == base ? strlen(RENAMED) : 0));
        v->dataset = sg_strdup(where);
        v->time = time;
        describe_values(a, dataset, v);
        describe_axes(dataset, v);
    }
    h5.H5Oclose(dataset);
}

/* The list t beside a group, for the caller to free; or NULL. */
static double *times_beside(const archive *a, const char *group, size_t *count)
{
    char *path = sg_format("%.*st", (int)(sg_base_name(group) - group), group);
    hid_t dataset = h5.H5Oopen(a->file, path, H5P_DEFAULT), space = h5.H5Dget_space(dataset);
    hssize_t points = h5.H5Sget_simple_extent_npoints(space);
    double *times =
        points > 0 && points <= 1 << 27 ? sg_alloc(*count = (size_t)points, sizeof *times) : NULL;
    if (times &&
        h5.H5Dread(dataset, *h5.H5T_NATIVE_DOUBLE_g, H5S_ALL, H5S_ALL, H5P_DEFAULT, times) < 0) {
        free(times);
        times = NULL;
    }
    h5.H5Sclose(space);
    h5.H5Oclose(dataset);
    free(path);
    return times;
}

static H5I_type_t type_at(const archive *a, const char *path)
{
    hid_t object = h5.H5Oopen(a->file, path, H5P_DEFAULT);
    H5I_type_t type = h5.H5Iget_type(object);
    h5.H5Oclose(object);
    return type;
}

static bool is_number(const char *name)
{
    return *name && !name[strspn(name, "0123456789")];
}

/* A group with a dataset for each of the times stands for its last. */
static void add_frames(archive *a, const char *group)
{
    size_t count = 0, earlier = a->base.count;
    double *times = times_beside(a, group, &count);
    char *last = sg_format("%s/%zu", group, count - 1);
    if (times)
        add_dataset(a, group, last, times[count - 1]);
    if (a->base.count > earlier) {
        free(a->frames);
        a->frames = sg_format("%s/", group);
    }
    free(last);
    free(times);
}

static herr_t add_link(hid_t root, const char *path, const H5L_info_t *link, void *ctx)
{
    (void)root, (void)link;
    archive *a = ctx;
    if (a->frames && strstr(path, a->frames) == path && is_number(path + strlen(a->frames)))
        return 0;
    if (type_at(a, path) == H5I_GROUP)
        add_frames(a, path);
    else
        add_dataset(a, path, path, NAN);
    return 0;
}

/* The walk passes over single frames, and over what lies behind a link to a group. */
static void add_typed(archive *a, const char *path)
{
    const char *base = sg_base_name(path);
    char *group = sg_format("%.*s", (int)(base - path) - (base > path), path);
    size_t count = 0, frame = strtoul(base, NULL, 10);
    double *times = base > path && is_number(base) ? times_beside(a, group, &count) : NULL;
    if (!sg_container_find(&a->base, path))
        add_dataset(a, path, path, times && frame < count ? times[frame] : NAN);
    free(times);
    free(group);
}

static void close_hdf5(sg_container *c)
{
    archive *a = (archive *)c;
    h5.H5Fclose(a->file);
    free(a->frames);
}

bool sg_stored_hdf5(sg_stored_array *array)
{
    if (!sg_hdf5_load(array->path))
        return false;
    archive *a = sg_alloc(1, sizeof *a);
    *a = (archive){{.attribute = attribute_of, .read = read_hdf5, .close = close_hdf5},
                   .file = h5.H5Fopen(array->path, SG_H5F_READ_ONLY, H5P_DEFAULT)};
    sg_container_attach(array, &a->base);
    const char *typed = array->request->variable;
    if (a->file < 0)
        return sg_stored_fail(
            array,
            "HDF5 cannot open it: it is damaged or cut short, or another program is writing it");
    if (!typed && type_at(a, "members") == H5I_GROUP && type_at(a, "parameters") == H5I_GROUP)
        return sg_stored_fail(
            array, "it holds a sweep; pick a member's field, as in variable = \"members/0/u\"");
    a->base.is_netcdf = h5.H5Aexists_by_name(a->file, ".", "_NCProperties", H5P_DEFAULT) > 0;
    if (h5.H5Lvisit(a->file, H5_INDEX_NAME, H5_ITER_INC, add_link, a) < 0)
        return sg_stored_fail(array, "its list of datasets is damaged");
    if (typed)
        add_typed(a, typed + (*typed == '/'));
    /* Before version 4.4.1, NetCDF left only its dimensions as a sign. */
    for (size_t i = 0; !a->base.is_netcdf && i < a->base.count; i++)
        a->base.is_netcdf = attribute_of(&a->base, &a->base.variables[i], "_Netcdf4Dimid").count;
    return sg_container_choose(array);
}

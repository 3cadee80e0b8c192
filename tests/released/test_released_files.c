/* Each checkpoint that a release stored resumes, and gives the CSV and HDF5 that it gave then. */
#include "solving.h"

#include <string.h>

typedef struct {
    const char *release, *name, *scheme;
    double accuracy; /* of the stored run's steps; where they are equal, only rounding may differ */
} stored_run;

static const char *stored(const stored_run *r, const char *extension)
{
    return formatted(SOURCE_FOLDER "/tests/released/%s/checkpoints/%s.%s", r->release, r->name,
                     extension);
}

#if HDF5
#include <hdf5.h>

typedef struct {
    hid_t now;
    double accuracy;
    int datasets;
} comparison;

static const void *values_of(hid_t dataset, hid_t type, size_t count)
{
    void *values = (void *)keep(sg_alloc(count + 1, H5Tget_size(type)));
    assert_true(H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0);
    return values;
}

static herr_t compare_object(hid_t file, const char *name, const H5L_info_t *link, void *ctx)
{
    (void)link;
    comparison *c = ctx;
    hid_t then = H5Oopen(file, name, H5P_DEFAULT), now = H5Oopen(c->now, name, H5P_DEFAULT);
    assert_int_equal(H5Iget_type(now), H5Iget_type(then));
    if (H5Iget_type(then) != H5I_DATASET)
        return 0;
    hid_t type = H5Dget_type(then), space = H5Dget_space(then);
    assert_true(H5Tequal(type, H5Dget_type(now)) > 0);
    assert_true(H5Sextent_equal(space, H5Dget_space(now)) > 0);
    size_t count = (size_t)H5Sget_simple_extent_npoints(space);
    const void *a = values_of(now, type, count), *b = values_of(then, type, count);
    if (H5Tget_class(type) != H5T_FLOAT)
        assert_memory_equal(a, b, count * H5Tget_size(type));
    for (size_t i = 0; H5Tget_class(type) == H5T_FLOAT && i < count; i++)
        assert_near(((const double *)a)[i], ((const double *)b)[i],
                    strchr(name, '/') ? c->accuracy : 1e-14);
    c->datasets++;
    return 0;
}

static void compare_hdf5(const stored_run *r, const char *path)
{
    comparison c = {H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT), r->accuracy, 0};
    hid_t then = H5Fopen(stored(r, "h5"), H5F_ACC_RDONLY, H5P_DEFAULT);
    assert_true(c.now >= 0 && then >= 0);
    assert_true(H5Lvisit(then, H5_INDEX_NAME, H5_ITER_INC, compare_object, &c) >= 0);
    assert_true(c.datasets >= 8);
    H5close();
    assert_contains(contents_of(scratch_path("resumed.xdmf")), ">resumed.h5:/x<");
}
#endif

static void checkpoint_resumes(void **state)
{
    const stored_run *r = *state;
    const char *csv = scratch_path("resumed.csv");
    solution now = read_solution(run("splitsolve", stored(r, "lua"), "--resume", stored(r, "save"),
                                     "--json", "--output", csv),
                                 csv);
    solution then = read_solution(now.result, stored(r, "csv"));
    assert_near(difference_of(&now, &then), 0, r->accuracy);
    assert_contains(now.result.out, formatted("\"scheme\": \"%s\"", r->scheme));
#if HDF5
    const char *h5 = scratch_path("resumed.h5");
    assert_status(
        run("splitsolve", stored(r, "lua"), "--resume", stored(r, "save"), "--output", h5), 0);
    compare_hdf5(r, h5);
#endif
}

TEST(stored_netcdf_starts_a_run)
{
    if (!NETCDF)
        skip();
    solution now = solve(stored(&(stored_run){"0.2.0", .name = "restart"}, "lua"), "");
    solution then =
        read_solution(now.result, stored(&(stored_run){"0.2.0", .name = "system"}, "csv"));
    then.cells += 2 * now.rows * now.columns;
    then.rows /= 3;
    assert_near(difference_of(&now, &then), 0, 1e-13);
}

int main(void)
{
    static stored_run runs[] = {{"c30e2f0", "periodic", "sm4", 1e-10},
                                {"c30e2f0", "walls", "ext6", 1e-9},
                                {"c30e2f0", "complex_2d", "milne_2_2_rational", 1e-7},
                                {"0.2.0", "system", "exponential_adams", 3e-6},
                                {"0.2.0", "layers", "exponential_adams", 3e-7},
                                {"b54a917", "robin", "exponential_adams", 3e-8},
                                {"b54a917", "system", "exponential_adams", 1e-7},
                                {"b54a917", "trap", "blanes_moan_srkn11b", 3e-8},
                                {"0.3.0", "answering", "exponential_adams", 3e-8},
                                {"0.3.0", "checking", "exponential_adams", 3e-8}};
    struct CMUnitTest tests[SG_COUNT(runs) + 1] = {
        [SG_COUNT(runs)] = cmocka_unit_test(stored_netcdf_starts_a_run)};
    for (size_t i = 0; i < SG_COUNT(runs); i++)
        tests[i] = (struct CMUnitTest){runs[i].name, checkpoint_resumes, .initial_state = &runs[i]};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

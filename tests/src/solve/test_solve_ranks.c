/* 2D and 3D, on threads and on MPI ranks, with checkpoints. RANKS is 0 in a build without MPI, and
 * then every run is one of splitsolve. */
#include "solving.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define ON(ranks) (RANKS ? (ranks) : 0)

/* A Burgers wave along (1, 2), with c . k = 2, |k|^2 = 5, and a mean that carries it. */
static const char FRONT[] = "function exact(x, y, t) local p, e = x + 2 * y - t, exp(-0.25 * t) "
                            "return 0.5 + 0.25 * e * sin(p) / (4 + e * cos(p)) end";
#define FRONT_ENTRIES                                                                              \
    "domain = {{0, 2 * pi}, {0, pi}}, grid = {37, 40}, initial = function(x, y) return exact(x, "  \
    "y, 0) end, "                                                                                  \
    "A = advection {direction = {1, 0.5}}, B = linear {laplacian = 0.05}, "

/* Each is exact(x, y, z, t), and the entries of its problem. */
static const char *const SOLIDS[][2] = {
    {"function exact(x, y, z, t) local r, p = exp(cos(x) + sin(2 * z) / 2), y - 1.5 * t return r * "
     "cos(p), r * sin(p) end",
     "grid = {25, 4, 20}, B = linear {laplacian = '0.5i'}, A = cubic {coefficient = '-0.1i'} + "
     "potential {coefficient = '-i', v = function(x, y, z) return 1 + (sin(x) ^ 2 - cos(x) + cos(2 "
     "* z) ^ 2 "
     "- 2 * sin(2 * z)) / 2 - 0.1 * exp(2 * cos(x) + sin(2 * z)) end}"},
    /* Two planes of x leave the third rank with no points, and one of y leaves two with no modes.
     */
    {"function exact(x, y, z, t) local e = exp(-0.4 * t) return -0.4 * e * sin(2 * z) / (4 - e * "
     "cos(2 * z)) end",
     "grid = {2, 1, 36}, A = advection {}, B = linear {uzz = 0.1, uxx = 1}"},
    {"function exact(x, y, z, t) return sin(x + t) * cos(y) * sin(2 * z) end",
     "grid = {7, 5, 6}, B = linear {laplacian = 0.1, ux = 1}, A = reaction {u2 = 1} + "
     "source {f = function(...) local u = exact(...) return 0.6 * u - u * u end}"},
};

static const char *solid_file(size_t index)
{
    return problem_file(
        SOLIDS[index][0],
        formatted("domain = {{0, 2 * pi}, {0, 2 * pi}, {0, pi}}, times = {0.1, 0.3}, "
                  "initial = function(x, y, z) return exact(x, y, z, 0) end, %s",
                  SOLIDS[index][1]));
}

static void check_on_all(const char *file, const char *prelude)
{
    solution alone = solve(file, "");
    assert_true(error_from(&alone, prelude) < 1e-8);
    for (int ranks = 1; RANKS && ranks <= 3; ranks++) {
        solution shared = solve_on(ranks, file, "");
        assert_near(difference_of(&alone, &shared), 0, 1e-12);
        assert_int_equal(occurrences(shared.result.out, "\n"), 1);
    }
}

TEST(ranks_agree_with_each_other_and_with_closed_forms)
{
    check_on_all(problem_file(FRONT, FRONT_ENTRIES "times = {0.5, 1}"), FRONT);
    for (size_t i = 0; i < SG_COUNT(SOLIDS); i++)
        check_on_all(solid_file(i), SOLIDS[i][0]);
}

TEST(threads_change_nothing_but_rounding)
{
    const char *file = problem_file(FRONT, FRONT_ENTRIES
                                    "times = 0.05, C = reaction {u3 = -1}, grid = {200, 180}");
    solution one = solve(file, "--steps 1"), two = solve(file, "--steps 1 --threads 2");
    assert_near(difference_of(&one, &two), 0, 1e-12);
}

TEST(one_rank_s_failure_ends_the_run_with_one_message)
{
    static const char *const faults[][2] = {
        {"initial = function(x) return sqrt(5 - x) end", "`initial` returns NaN"},
        {"C = potential {v = function(x) return sqrt(5 - x) end}", "`v` returns NaN"},
        {"C = source {f = function(x, y, t) return sqrt(6.2 - x - t) end}", "`f` returns NaN"},
        {"C = reaction {u2 = 20}", "blew up"},
        {"tiems = 1", "did you mean"},
    };
    for (size_t i = 0; i < SG_COUNT(faults); i++) {
        const char *entries = formatted(FRONT_ENTRIES "times = 1, %s", faults[i][0]);
        solution s = solve_on(ON(3), problem_file(FRONT, entries), "--steps 10");
        assert_status(s.result, strstr(faults[i][1], "blew") ? 1 : 2);
        assert_int_equal(occurrences(s.result.err, faults[i][1]), 1);
    }
    if (RANKS) {
        solution line = solve_on(2, SOURCE_FOLDER "/examples/problems/example1.lua", "");
        assert_status(line.result, 2);
        assert_int_equal(occurrences(line.result.err, "a 1D problem"), 1);
    }
}

/* Starts a run, waits until it has saved, and sends it a signal. Gives its status from waitpid. */
static int interrupt(int ranks, const char *file, const char *flags, const char *save, int signal)
{
    unlink(save);
    const char **argv = command_for(
        ranks, file, formatted("%s --checkpoint %s --checkpoint-every 0.02", flags, save));
    const char *log = scratch_path("interrupted.log");
    pid_t child = fork();
    if (child == 0) {
        dup2(open(log, O_WRONLY | O_CREAT | O_TRUNC, 0600), STDERR_FILENO);
        sigaction(SIGHUP, &(struct sigaction){.sa_handler = SIG_DFL}, NULL); /* undoes nohup */
        execvp(argv[0], (char **)argv);
        _exit(127);
    }
    int status = 0;
    struct stat about;
    /* More than one field, so an output is in it. */
    while ((stat(save, &about) != 0 || about.st_size < 2 * 37 * 40 * 8) &&
           waitpid(child, &status, WNOHANG) == 0)
        usleep(1000);
    kill(child, signal);
    waitpid(child, &status, 0);
    return status;
}

TEST(a_killed_run_resumes_on_another_number_of_ranks)
{
    const char *file = problem_file(FRONT, FRONT_ENTRIES "times = {0.01, 0.5, 1}");
    const char *save = scratch_path("run.save");
    static const struct {
        int before, signal, after;
        const char *flags;
    } runs[] = {{0, SIGKILL, 2, "--scheme strang --steps 4000"},
                {0, SIGTERM, 1, "--scheme strang --tol 2e-11"},
                {2, SIGUSR1, 0, "--scheme strang --steps 4000"}};
    for (size_t i = 0; i < SG_COUNT(runs); i++) {
        solution whole = solve(file, runs[i].flags);
        int status = interrupt(ON(runs[i].before), file, runs[i].flags, save, runs[i].signal);
        if (runs[i].signal == SIGKILL) {
            assert_true(WIFSIGNALED(status));
        } else {
            assert_int_equal(WEXITSTATUS(status), 1);
            assert_contains(contents_of(scratch_path("interrupted.log")), "carry on with --resume");
        }
        solution resumed = solve_on(ON(runs[i].after), file, formatted("--resume %s", save));
        assert_near(difference_of(&whole, &resumed), 0, 1e-12);
    }
}

TEST(an_interrupt_leaves_the_earlier_output_and_a_checkpoint)
{
    const char *file = problem_file(FRONT, FRONT_ENTRIES "times = {0.001, 1}");
    const char *output = scratch_file("kept.csv", "earlier"), *save = scratch_path("kept.save");
    int status = interrupt(0, file, formatted("--steps 5000 --output %s", output), save, SIGHUP);
    assert_true(WIFSIGNALED(status));
    assert_contains(contents_of(scratch_path("interrupted.log")), "interrupted");
    assert_string_equal(contents_of(output), "earlier");
    assert_int_equal(access(save, R_OK), 0);
}

TEST(a_foreign_or_damaged_checkpoint_is_refused)
{
    const char *file = problem_file(FRONT, FRONT_ENTRIES "times = {0.5, 1}");
    const char *save = scratch_path("sound.save"), *resume = formatted("--resume %s", save);
    solution whole = solve(file, formatted("--checkpoint %s", save)), again = solve(file, resume);
    assert_near(difference_of(&whole, &again), 0, 0);
    assert_contains(solve(solid_file(2), resume).result.err, "another problem");
    assert_contains(solve(file, formatted("%s --steps 5", resume)).result.err, "the same flags");

    int descriptor = open(save, O_RDWR);
    off_t size = lseek(descriptor, 0, SEEK_END);
    const off_t places[] = {0, 30, 300, 340, size / 2, size - 1};
    for (size_t i = 0; i <= SG_COUNT(places); i++) {
        unsigned char byte = 0;
        if (i == SG_COUNT(places)) {
            assert_int_equal(ftruncate(descriptor, size - 8), 0);
        } else {
            assert_int_equal(pread(descriptor, &byte, 1, places[i]), 1);
            assert_int_equal(pwrite(descriptor, &(unsigned char){byte ^ 1}, 1, places[i]), 1);
        }
        solution s = solve(file, resume);
        assert_status(s.result, 2);
        assert_contains(s.result.err, "damaged");
        if (i < SG_COUNT(places))
            assert_int_equal(pwrite(descriptor, &byte, 1, places[i]), 1);
    }
    close(descriptor);
}

#if HDF5
#include <hdf5.h>

static const void *dataset_of(hid_t file, const char *name, size_t bytes)
{
    hid_t dataset = H5Dopen2(file, name, H5P_DEFAULT), type = H5Dget_type(dataset);
    size_t size = H5Dget_storage_size(dataset);
    assert_true(size > 0 && (bytes == 0 || size == bytes));
    void *data = (void *)keep(sg_alloc(size, 1));
    assert_true(H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data) >= 0);
    H5Tclose(type);
    H5Dclose(dataset);
    return data;
}

TEST(hdf5_holds_what_csv_does)
{
    static const size_t shapes[][3] = {{25, 4, 20}, {2, 1, 36}};
    for (size_t i = 0; i < 4; i++) {
        const char *problem = solid_file(i % 2), *path = scratch_path("a<&b.h5");
        size_t nx = shapes[i % 2][0], ny = shapes[i % 2][1], nz = shapes[i % 2][2],
               n = nx * ny * nz;
        solution s = solve(problem, "");
        assert_status(
            run_argv(command_for(ON(i < 2 ? 0 : 3), problem, formatted("--output %s", path))), 0);
        hid_t file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
        const double *u = dataset_of(file, i % 2 ? "u/1" : "u_im/1", 8 * n);
        const double *z = dataset_of(file, "z", 8 * nz), *t = dataset_of(file, "t", 16);
        for (size_t p = 0; p < n; p++) {
            assert_true(t[1] == cell_of(&s, n + p, 0) && z[p % nz] == cell_of(&s, n + p, 3));
            assert_near(u[(p % nz * ny + p / nz % ny) * nx + p / nz / ny],
                        cell_of(&s, n + p, s.columns - 1), 1e-12);
        }
        assert_string_equal(dataset_of(file, "problem", 0), contents_of(problem));
        assert_contains(s.result.out, dataset_of(file, "scheme", 0));
        assert_int_equal(*(const int *)dataset_of(file, "format_version", sizeof(int)), 1);
        H5Fclose(file);
        const char *xdmf = contents_of(scratch_path("a<&b.xdmf"));
        assert_contains(xdmf, formatted("Dimensions=\"%zu %zu %zu\"", nz, ny, nx));
        assert_contains(xdmf, ">a&#60;&#38;b.h5:/z<");
    }
}
#else
TEST(hdf5_holds_what_csv_does)
{
    skip();
}
#endif

TEST(a_slice_is_drawn_alike_on_any_number_of_ranks)
{
    const char *file = solid_file(0), *plot = scratch_path("slice.svg");
    assert_status(solve(file, formatted("--plot %s", plot)).result, 0);
    const char *alone = contents_of(plot);
    assert_contains(alone, "t = 0.3, z = 1.571");
    assert_status(solve_on(ON(2), file, formatted("--plot %s", plot)).result, 0);
    assert_true(strcmp(contents_of(plot), alone) == 0);
}

int main(void)
{
    /* As root, on however few cores, and within this machine. Open MPI itself leaks. */
    static const char *const settings[][2] = {{"OMPI_ALLOW_RUN_AS_ROOT", "1"},
                                              {"OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"},
                                              {"OMPI_MCA_rmaps_base_oversubscribe", "1"},
                                              {"OMPI_MCA_hwloc_base_binding_policy", "none"},
                                              {"OMPI_MCA_mpi_yield_when_idle", "1"},
                                              {"OMPI_MCA_odls_base_sigkill_timeout", "0"},
                                              {"OMPI_MCA_pml", "ob1"},
                                              {"OMPI_MCA_btl", "self,vader"},
                                              {"OMPI_MCA_btl_vader_single_copy_mechanism", "none"},
                                              {"OMPI_MCA_oob_tcp_if_include", "lo"},
                                              {"OMPI_MCA_plm", "isolated"},
                                              {"OMP_WAIT_POLICY", "passive"},
                                              {"ASAN_OPTIONS", "detect_leaks=0"}};
    for (size_t i = 0; i < SG_COUNT(settings); i++)
        setenv(settings[i][0], settings[i][1], 1);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ranks_agree_with_each_other_and_with_closed_forms),
        cmocka_unit_test(threads_change_nothing_but_rounding),
        cmocka_unit_test(one_rank_s_failure_ends_the_run_with_one_message),
        cmocka_unit_test(a_killed_run_resumes_on_another_number_of_ranks),
        cmocka_unit_test(an_interrupt_leaves_the_earlier_output_and_a_checkpoint),
        cmocka_unit_test(a_foreign_or_damaged_checkpoint_is_refused),
        cmocka_unit_test(hdf5_holds_what_csv_does),
        cmocka_unit_test(a_slice_is_drawn_alike_on_any_number_of_ranks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

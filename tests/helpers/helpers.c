/* What every test program needs. */
#include "helpers.h"

#include "support/file.h"
#include "support/process.h"

#include <ftw.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char **kept;
static size_t kept_count;
static char *scratch_folder;

const char *keep(char *string)
{
    return *SG_APPEND(kept, kept_count) = string;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

static void remove_scratch(void)
{
    nftw(scratch_folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

const char *scratch_path(const char *name)
{
    if (!scratch_folder) {
        const char *parent = getenv("TMPDIR");
        scratch_folder = sg_format("%s/splitgen-test-XXXXXX", parent ? parent : "/tmp");
        assert_non_null(mkdtemp(scratch_folder));
        atexit(remove_scratch);
    }
    return formatted("%s/%s", scratch_folder, name);
}

const char *scratch_file(const char *name, const char *contents)
{
    const char *path = scratch_path(name);
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    fputs(contents, file);
    assert_int_equal(fclose(file), 0);
    return path;
}

static const char *read_and_close(FILE *file)
{
    sg_text text = {0};
    char block[4096];
    rewind(file);
    for (size_t count; (count = fread(block, 1, sizeof block, file)) > 0;)
        sg_text_add_bytes(&text, block, count);
    fclose(file);
    return keep(sg_text_take(&text));
}

const char *contents_of(const char *path)
{
    FILE *file = fopen(path, "rb");
    return file ? read_and_close(file) : NULL;
}

outcome run_argv(const char *const *argv)
{
    size_t count = 0;
    while (argv[count])
        count++;
    const char **words = memcpy(sg_alloc(count + 1, sizeof *words), argv, count * sizeof *words);
    const char *ours = formatted("%s/bin/%s", BUILD_FOLDER, argv[0]);
    if (access(ours, X_OK) == 0)
        words[0] = ours;
    sg_streams streams = {tmpfile(), tmpfile(), tmpfile()};
    assert_true(streams.in && streams.out && streams.err);
    int status = sg_process_run(words, streams);
    free(words);
    fclose(streams.in);
    return (outcome){status, read_and_close(streams.out), read_and_close(streams.err)};
}

double random_unit(uint64_t *state)
{
    unsigned short parts[3] = {(unsigned short)*state, (unsigned short)(*state >> 16),
                               (unsigned short)(*state >> 32)};
    double value = erand48(parts);
    *state = parts[0] | (uint64_t)parts[1] << 16 | (uint64_t)parts[2] << 32;
    return value;
}

void check_near(double actual, double expected, double tolerance, const char *file, int line)
{
    if (fabs(actual - expected) <= tolerance)
        return;
    print_error("%.17g is not within %g of %.17g\n", actual, tolerance, expected);
    _fail(file, line);
}

void check_contains(const char *text, const char *part, const char *file, int line)
{
    if (text && strstr(text, part))
        return;
    print_error("expected \"%s\" in:\n%s\n", part, text ? text : "(nothing)");
    _fail(file, line);
}

void check_status(outcome result, int status, const char *file, int line)
{
    if (result.status == status)
        return;
    print_error("exit status %d, not %d:\n%s%s\n", result.status, status, result.err, result.out);
    _fail(file, line);
}

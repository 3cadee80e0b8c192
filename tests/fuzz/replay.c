/* Runs a fuzzer's entry point on each file of a folder, without libFuzzer. */
#include "fuzz.h"
#include "helpers.h"

#include <glob.h>
#include <stdio.h>

static const char *folder;

TEST(kept_inputs_pass)
{
    glob_t files;
    assert_int_equal(glob(formatted("%s/*", folder), 0, NULL, &files), 0);
    for (size_t i = 0; i < files.gl_pathc; i++) {
        static uint8_t data[1 << 16];
        FILE *file = fopen(files.gl_pathv[i], "rb");
        assert_non_null(file);
        size_t size = fread(data, 1, sizeof data, file);
        fclose(file);
        print_message("%s\n", files.gl_pathv[i]);
        assert_int_equal(LLVMFuzzerTestOneInput(data, size), 0);
    }
    globfree(&files);
}

int main(int argc, char **argv)
{
    folder = argv[argc - 1];
    const struct CMUnitTest tests[] = {cmocka_unit_test(kept_inputs_pass)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

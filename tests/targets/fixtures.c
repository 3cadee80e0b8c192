/* A scheme of every kind, and how the tests of the targets emit one. */
#include "fixtures.h"

#include <unistd.h>

const kind kinds[] = {
    {"lie", 1, 2, .steps = 64},
    {"cancelling", 1, 2, .steps = 128},
    {"ml62", 2, 2, .steps = 16},
    {"3jump", 4, 2, .steps = 16},
    {"three", 4, 3, .steps = 16},
    {"ext6", 6, 2, .steps = 8},
    {"rc4", 4, 2, .steps = 16, .nonreal = true},
    {"complex_sum", 4, 2, .steps = 16, .nonreal = true},
    {"gradient", 4, 2, .steps = 16, .gradient = true},
    {"complex_gradient", 5, 2, .steps = 8, .nonreal = true, .gradient = true},
    {"processed", 2, 2, .steps = 16, .processed = true},
    {"processed_sum", 1, 2, .steps = 128, .processed = true},
    {0},
};

bool suits_sundials(const kind *k)
{
    return !k->nonreal && !k->gradient && !k->processed;
}

const char *scheme_argument(const char *name)
{
    const char *path = formatted("%s/tests/targets/schemes/%s.lua", SOURCE_FOLDER, name);
    return access(path, F_OK) == 0 ? path : name;
}

const char *emit(const char *scheme, const char *target, const char *precision, const char *file)
{
    const char *path = scratch_path(file);
    output_of("splitgen", "emit", scheme_argument(scheme), "--target", target, "-o", path,
              precision ? "--precision" : NULL, precision);
    return path;
}

const char *output_of_argv(const char *const *argv)
{
    outcome result = run_argv(argv);
    assert_status(result, 0);
    assert_string_equal(result.err, "");
    return result.out;
}

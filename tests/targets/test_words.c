/* A title, a source or a file name stays text in every target, however long or odd it is. */
#include "fixtures.h"

#include <jansson.h>
#include <string.h>

/* Wherever the word BROKEN got out of a comment, the file would not compile. */
static const char *awkward_scheme(void)
{
    return scratch_file("9 é*\"'$%.lua",
                        "local words = 'coding: utf-7 +AAo-BROKEN */ BROKEN /* ?\?/\\nBROKEN\\r "
                        "BROKEN \"\"\" BROKEN '\n"
                        "  .. '} \\\\input{BROKEN} % $ & # ^^5c _ ~ @name@ @if sum \\xff \\u{2028} "
                        "\\u{202E} 中 ğ \\\\'\n"
                        "return splitting {order = 2, title = words,\n"
                        "  source = words .. ('é'):rep(300) .. ('\\\\'):rep(300) .. (' "
                        "BROKEN'):rep(100) .. '\\\\',\n"
                        "  flows = {{'A', '1/2'}, {'B', '(1\\n)'}, {'A', '1/2'}}}\n");
}

TEST(in_c)
{
    emit(awkward_scheme(), "c", NULL, "awkward.h");
    const char *source = scratch_file(
        "main.c", "#include \"awkward.h\"\n"
                  "int main(void) { return sg_9________scheme()->order - SG_9________ORDER; }\n");
    output_of("gcc", "-std=c99", "-Wall", "-Wextra", "-pedantic", "-fsyntax-only", source);
    output_of("clang", "-std=c99", "-Wall", "-Wextra", "-pedantic", "-fsyntax-only", source);

    /* With its comments gone, the header for SUNDIALS holds none of the words. */
    const char *header = emit(awkward_scheme(), "sundials", NULL, "sundials.h");
    assert_null(strstr(output_of("gcc", "-E", "-fpreprocessed", "-P", header), "BROKEN"));
}

static void assert_compiles_as_fortran(const char *scheme, const char *precision)
{
    const char *path = emit(scheme, "fortran", precision, "module.f90");
    for (const char *line = contents_of(path); *line; line += strcspn(line, "\n") + 1)
        assert_in_range(strcspn(line, "\n"), 0, 132);
    for (int preprocessed = 0; preprocessed < 2; preprocessed++)
        output_of("gfortran", "-std=f2008", "-Wall", "-Wextra", "-pedantic", "-fsyntax-only",
                  preprocessed ? "-cpp" : "-nocpp", "-J", scratch_path("."), path);
}

TEST(in_fortran)
{
    assert_compiles_as_fortran(awkward_scheme(), NULL);
}

TEST(fortran_has_room_for_the_longest_name_the_most_operators_and_many_flows)
{
    const char *widest = scratch_file(
        formatted("%047d.lua", 0),
        "local flows = {}\n"
        "for op in ('ACDEFGH'):gmatch('.') do flows[#flows + 1] = {op, 1} end\n"
        "flows[#flows + 1] = {'B', 1, gradient = '1/7 + i/3'}\n"
        "return processed {kernel = splitting {flows = flows}, processor = {{'A', '1/3 + i/7'}}}");
    assert_compiles_as_fortran(widest, "quad");
    assert_compiles_as_fortran("suzuki_8", "quad");
}

TEST(in_python)
{
    const char *module = emit(awkward_scheme(), "python", NULL, "awkward.py");
    output_of("python3", "-S", "-W", "error", module);
    /* These open with the same lines, but import their packages. */
    output_of("python3", "-W", "error", "-m", "ast",
              emit(awkward_scheme(), "jax", NULL, "jax_.py"));
    output_of("python3", "-W", "error", "-m", "ast",
              emit(awkward_scheme(), "numba", NULL, "numba_.py"));
}

TEST(in_cpp)
{
    emit(awkward_scheme(), "cpp", NULL, "awkward.hpp");
    emit(scratch_file("new.lua", "return use 'lie'"), "cpp", NULL, "keyword.hpp");
    const char *source = scratch_file(
        "main.cpp",
        "#include \"awkward.hpp\"\n#include \"keyword.hpp\"\n"
        "static_assert(sg::scheme_9_______::order == 2 && sg::scheme_new::order == 1);\n");
    output_of("g++", "-std=c++17", "-Wall", "-Wextra", "-pedantic", "-fsyntax-only", source);
}

TEST(in_json)
{
    json_t *object = json_load_file(emit(awkward_scheme(), "json", NULL, "awkward.json"), 0, NULL);
    assert_contains(json_string_value(json_object_get(object, "title")),
                    "\"\"\" BROKEN } \\input{BROKEN}");
    json_decref(object);
}

TEST(in_latex)
{
    const char *text = contents_of(emit(awkward_scheme(), "latex", NULL, "awkward.tex"));
    assert_contains(text, "\\} \\textbackslash{}input\\{BROKEN\\} \\% \\$ \\& \\# "
                          "\\textasciicircum{}\\textasciicircum{}5c \\_ \\textasciitilde{} @name@");
    assert_contains(text, "[U+4E2D] ğ \\textbackslash{}}: order 2");
    assert_null(strstr(text, "\\input{"));
    assert_null(strstr(text, "\nBROKEN"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(in_c),
        cmocka_unit_test(in_fortran),
        cmocka_unit_test(fortran_has_room_for_the_longest_name_the_most_operators_and_many_flows),
        cmocka_unit_test(in_python),
        cmocka_unit_test(in_cpp),
        cmocka_unit_test(in_json),
        cmocka_unit_test(in_latex)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

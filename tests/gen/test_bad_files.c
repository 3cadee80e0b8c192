/* A file that cannot be used gets exit 2, its line and the cause. One that is merely saved in
 * another way is read. */
#include "fixtures.h"

#include <string.h>

TEST(each_mistake_is_named_at_its_line)
{
    /* Each mistake stands on line 2. */
    static const char *const cases[][2] = {
        {"splitting {\norder = = 2}", "unexpected symbol"},
        {"splitting {\nodrer = 2}", "no key `odrer`; did you mean `order`?"},
        {"splitting {\nzeta = 2}", "it takes flows, pattern"},
        {"\nspliting {}", "did you mean `splitting`?"},
        {"\nsplitting {pattern = 'AB', a = {rest}, b = {1}}", "put it in quotes"},
        {"\nsplitting {pattern = 'AB', a = {sqrt(1)}, b = {1}}", "`math.sqrt`"},
        {"splitting {pattern = 'BAB', b = {0.5, 0.5},\na = {0.5, 0.5}}",
         "a has 2 entries and b has 2"},
        {"splitting {pattern = 'ABA', symmetric = true, a = {0.5},\nb = {1, 1}}",
         "as many as a, or one fewer"},
        {"\nsplitting {pattern = 'AB', a = {1}}", "needs the list `b`"},
        {"splitting {pattern = 'AB', a = {1}, b = {1},\nc = {1}}", "no use for the list c"},
        {"splitting {\npattern = 'AAB'}", "pattern is \"AAB\""},
        {"splitting {pattern = 'AB', b = {1, 1, 1},\na = {1, nil, 1}}", "has a gap"},
        {"splitting {pattern = 'AB', b = {1},\na = {}}", "a is empty"},
        {"splitting {pattern = 'AB', b = {1},\na = 1}", "must be a list"},
        {"splitting {pattern = 'ABA', b = {1},\na = {0,5, 0,5}}", "decimal comma"},
        {"splitting {pattern = 'ABA', b = {1}, a = {0.5,\n'0,5'}}", "a[2] = \"0,5\" has a comma"},
        {"splitting {\nflows = {{'A', 0,5}}}", "not a comma"},
        {"splitting {\nflows = {{'A', \u22120.5}}}", "plain quotes"},
        {"splitting {\nflows = {{'A', 0/0}}}", "not a finite number"},
        {"splitting {\nflows = {{'I', 1}}}", "\"A\" to \"H\""},
        {"splitting {\nflows = {{'A', 1, gradient = 1}}}", "only a kick"},
        {"splitting {\nflows = {{'B', 1, gradeint = 1}}}", "no key `gradeint`"},
        {"splitting {\nflows = {{'A', 'rest'}, {'A', 'rest'}}}", "both \"rest\""},
        {"splitting {flows = {{'A', 1}},\norder = 2.5}", "whole numbers"},
        {"splitting {flows = {{'A', 1}},\neffective_order = {2, 4}}", "must not increase"},
        {"splitting {flows = {{'A', 1}},\nsymmetric = 'yes'}", "symmetric takes"},
        {"splitting {flows = {{'A', 1}},\nassume = {'[B,[B,A]'}}", "not a commutator"},
        {"splitting {flows = {{'A', 1}},\nassume = {'[A,[B,B]]'}}", "always 0"},
        {"splitting {flows = {{'A', 1}},\ntitle = {}}", "must be a string"},
        {"splitting {flows = {{'A', 1}, {'B', 1}},\nembedded = use 'lie'}", "the scheme itself"},
        {"composition {gamma = {1},\nbase = 'strang'}", "such as use \"strang\""},
        {"composition {gamma = {1},\nbase = use 'ext4'}", "cannot take a weighted sum"},
        {"composition {gamma = {1},\nbase = use 'strnag'}", "did you mean strang?"},
        {"\nuse '../schemes/strang'", "no path"},
        {"combination {\nterms = {{1, use 'lie'}, {0, magnus {nodes = {0}, rows = {{1}}}}}}",
         "Magnus"},
        {"extrapolation {base = use 'lie',\nsubsteps = {1, 2, 2}}", "has 2 twice"},
        {"processed {kernel = use 'lie',\nprocessor = {{'A', 'rest'}}}", "no fixed sum"},
        {"\nfamily.triple_jump {order = 5}", "reaches the orders 4, 6"},
        {"\nfamily.triple_jump {order = 4, base = use 'lie'}", "symmetric base"},
        {"\nfamily.gauss {stages = 2, titel = ''}", "did you mean `title`?"},
        {"family.suzuki {base = splitting {flows = {{'A', 1}, {'B', 1}},\norder = 2}, order = 6}",
         "this base claims order 2, but has order 1"},
        {"\nnum(1) / 0", "division by zero"},
        {"\nerror({})", "raises an error"},
    };
    for (size_t i = 0; i < SG_COUNT(cases); i++) {
        outcome result = check(cases[i][0]);
        assert_status(result, 2);
        assert_contains(result.err, cases[i][1]);
        assert_contains(result.err, formatted("%s:2: ", scratch_path("scheme.lua")));
        assert_string_equal(result.out, "");
    }
    assert_contains(check("{order = 2}").err, "must return a scheme");
}

TEST(a_file_reaches_nothing_outside)
{
    static const char *const names[] = {
        "io",   "os",       "package", "debug",        "require",      "coroutine",
        "load", "loadfile", "dofile",  "setmetatable", "getmetatable", "collectgarbage"};
    for (size_t i = 0; i < SG_COUNT(names); i++) {
        outcome result = check(names[i]);
        assert_status(result, 2);
        assert_contains(result.err, "a file can only describe");
    }
    assert_status(check("not string.dump and not ('').dump and not rawget(_G, 'os') and use 'lie'"),
                  0);
    assert_contains(run("splitgen", "check", scratch_file("code.lua", "\x1BLuaT")).err,
                    "compiled Lua");
    outcome printing = check("print('a\\27[2Jb') or use 'lie'");
    assert_contains(printing.err, "a [2Jb");
    assert_null(strstr(printing.out, "2J"));
}

TEST(use_looks_beside_the_file_and_finds_cycles)
{
    scratch_file("ruth_3.lua", "splitting = nil return use 'strang'");
    const json_t *facts = facts_of("composition {base = use 'ruth_3', gamma = {1}}");
    assert_int_equal(integer_fact(facts, "order"), 2);
    scratch_file("two.lua", "\n\nreturn use 'one'");
    outcome cycle = run("splitgen", "check", scratch_file("one.lua", "return use 'two'"));
    assert_status(cycle, 2);
    assert_contains(cycle.err, "two.lua:3: this is a cycle");
}

TEST(files_are_read_however_they_were_saved)
{
    const char *path = scratch_file(
        "mon sch\u00E9ma 2.lua", "\xEF\xBB\xBF-- caf\xE9\r\nreturn splitting {\r\n\u00A0 pattern = "
                                 "'ABA', b = {1},\r  a = {'\u22120.5 + 1', '5.0D-1'}}\r\n");
    const json_t *facts = facts_of_file(path);
    assert_string_equal(json_string_value(json_object_get(facts, "name")), "mon_sch_ma_2");
    assert_int_equal(integer_fact(facts, "order"), 2);

    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    fputs("\xFF\xFE", file);
    for (const char *c = "return use 'rc4'\r\n"; *c; c++)
        fprintf(file, "%c%c", *c, 0);
    fclose(file);
    assert_int_equal(integer_fact(facts_of_file(path), "order"), 4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_mistake_is_named_at_its_line),
        cmocka_unit_test(a_file_reaches_nothing_outside),
        cmocka_unit_test(use_looks_beside_the_file_and_finds_cycles),
        cmocka_unit_test(files_are_read_however_they_were_saved),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

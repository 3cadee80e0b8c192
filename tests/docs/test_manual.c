/* The README and docs/ are true. Each page is followed from top to bottom in a folder of its own:
 *
 *  - a code block whose first line is a comment with just a file name is saved under that name;
 *  - any other Lua block that returns something must be a valid scheme or problem;
 *  - in a `console` block each "$ " line is run, and must succeed unless it ends in "# fails".
 *    The lines shown after it must appear in its output, but for "..." and for timings;
 *  - a link to a file must lead somewhere. */
#include "helpers.h"

#include "support/file.h"

#include <glob.h>
#include <regex.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static int commands_run;

/* The first group of the match, or NULL. */
static const char *match(const char *text, const char *pattern, const char **rest)
{
    regex_t compiled;
    regmatch_t found[2];
    assert_int_equal(regcomp(&compiled, pattern, REG_EXTENDED), 0);
    int status = regexec(&compiled, text, 2, found, 0);
    regfree(&compiled);
    if (status != 0)
        return NULL;
    if (rest)
        *rest = text + found[0].rm_eo;
    return formatted("%.*s", (int)(found[1].rm_eo - found[1].rm_so), text + found[1].rm_so);
}

static const char *next_line(const char **text)
{
    int length = (int)strcspn(*text, "\n");
    const char *line = formatted("%.*s", length, *text);
    *text += length + ((*text)[length] == '\n');
    return line;
}

static void save(const char *name, const char *contents)
{
    sg_text text = {0};
    sg_text_add(&text, contents);
    assert_int_equal(sg_file_write(name, &text), 0);
    sg_text_free(&text);
}

static bool is_stable(const char *shown, const char *command)
{
    bool timed = strstr(command, "bench") || strstr(command, "splitsolve");
    return !strstr(shown, "...") && !(timed && strpbrk(shown, "0123456789"));
}

static void run_console(const char *block)
{
    const char *command = "", *output = "";
    while (*block) {
        const char *line = next_line(&block);
        if (strncmp(line, "$ ", 2) != 0) {
            if (is_stable(line, command))
                assert_contains(output, line);
            continue;
        }
        for (command = line + 2; command[strlen(command) - 1] == '\\';)
            command = formatted("%s\n%s", command, next_line(&block));
        print_message("$ %s\n", command);
        outcome result = run("sh", "-c", command);
        if (strstr(command, "# fails"))
            assert_in_range(result.status, 1, 2);
        else
            assert_status(result, 0);
        output = formatted("%s%s", result.err, result.out);
        commands_run++;
    }
}

static void follow_block(const char *language, const char *block)
{
    const char *name = match(block, "^[-/*#!%]+ ([A-Za-z0-9_/]+\\.[a-z0-9]+)( \\*/)?\n", NULL);
    if (name) {
        save(name, block);
    } else if (strcmp(language, "console") == 0) {
        run_console(block);
    } else if (strcmp(language, "lua") == 0 && match(block, "(^|\n)return ", NULL)) {
        save("shown.lua", block);
        assert_status(strstr(block, "return problem") ? run("splitsolve", "shown.lua")
                                                      : run("splitgen", "check", "shown.lua"),
                      0);
    }
}

static void follow_page(const char *path)
{
    print_message("%s\n", path);
    const char *folder = scratch_path(strrchr(path, '/') + 1), *page = contents_of(path), *found;
    assert_int_equal(mkdir(folder, 0777) || chdir(folder), 0);
    assert_status(run("cp", "-R", SOURCE_FOLDER "/schemes", SOURCE_FOLDER "/examples", "."), 0);
    for (const char *at = page; (found = match(at, "\\]\\(([^):#]+)(#[^)]*)?\\)", &at));)
        if (strpbrk(found, "./") && access(keep(sg_path_beside(path, found)), F_OK) != 0)
            fail_msg("%s links to %s, which is not there", path, found);
    for (const char *at = page; (found = match(at, "\n```([a-z+]*)\n", &at));) {
        const char *end = strstr(at, "\n```");
        assert_non_null(end);
        follow_block(found, formatted("%.*s", (int)(end - at) + 1, at));
        at = end + 4;
    }
}

TEST(every_page_can_be_followed)
{
    setenv("PATH", formatted(BUILD_FOLDER "/bin:%s", getenv("PATH")), 1);
    glob_t pages;
    assert_int_equal(glob(SOURCE_FOLDER "/README.md", 0, NULL, &pages), 0);
    assert_int_equal(glob(SOURCE_FOLDER "/docs/*.md", GLOB_APPEND, NULL, &pages), 0);
    const char *readme = contents_of(pages.gl_pathv[0]);
    for (size_t i = 0; i < pages.gl_pathc; i++) {
        follow_page(pages.gl_pathv[i]);
        if (i > 0)
            assert_contains(readme, formatted("(docs%s)", strrchr(pages.gl_pathv[i], '/')));
    }
    globfree(&pages);
    assert_true(commands_run >= 20);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_page_can_be_followed)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

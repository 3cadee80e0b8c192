/* Pictures, drawn by gnuplot from a script that carries its own data. */
#include "common/gnuplot.h"

#include "support/diagnostic.h"
#include "support/file.h"
#include "support/process.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

bool sg_plot_path_is_usable(const char *path)
{
    if (sg_path_has_extension(path, ".svg") || sg_path_has_extension(path, ".png"))
        return true;
    sg_error("cannot tell what kind of picture '%s' is: its name must end in .svg or .png", path);
    return false;
}

/* Nothing is substituted between single quotes. A quote itself becomes a typographic one, because
 * gnuplot misreads a doubled quote at the start of a string. */
void sg_plot_quote(sg_text *script, const char *string)
{
    char *plain = sg_plain(string);
    sg_text_add(script, "'");
    for (const char *c = plain; *c; c++) {
        if (*c == '\'')
            sg_text_add(script, "\u2019");
        else if (*c == '\\') /* gnuplot's check for backquotes takes it as an escape */
            sg_text_add(script, "\u2216");
        else
            sg_text_add_bytes(script, c, 1);
    }
    sg_text_add(script, "'");
    free(plain);
}

/* gnuplot ignores a failed write, so its picture comes back through us. */
static bool run_gnuplot(FILE *script, sg_text *picture)
{
    FILE *drawn = tmpfile();
    const char *const argv[] = {"gnuplot", "--default-settings", NULL};
    int status = drawn ? sg_process_run(argv, (sg_streams){.in = script, .out = drawn}) : -1;
    if (status < 0)
        sg_error("cannot run gnuplot, which draws the plots: %s", strerror(errno));
    else if (status > 0)
        sg_error("gnuplot failed with status %d", status);
    if (!drawn)
        return false;
    char block[8192];
    rewind(drawn);
    for (size_t count; status == 0 && (count = fread(block, 1, sizeof block, drawn)) > 0;)
        sg_text_add_bytes(picture, block, count);
    fclose(drawn);
    return status == 0;
}

static bool is_whole(const sg_text *picture, bool png)
{
    if (picture->length < 16)
        return false;
    const char *end = picture->data + picture->length;
    return png ? memcmp(end - 8, "IEND", 4) == 0 : strstr(end - 16, "</svg>") != NULL;
}

int sg_plot_draw(const char *path, int width, int height, const sg_text *script)
{
    if (!sg_plot_path_is_usable(path))
        return SG_EXIT_UNUSABLE;
    bool png = sg_path_has_extension(path, ".png");
    FILE *input = tmpfile();
    if (input)
        fprintf(input, "set encoding utf8\nset terminal %s size %d,%d background 'white'\n%s\n",
                png ? "pngcairo font 'DejaVu Sans,10'" : "svg font 'DejaVu Sans,13'", width, height,
                sg_text_string(script));
    sg_text picture = {0};
    int status = SG_EXIT_FAILED;
    if (!input || fflush(input) || ferror(input)) {
        sg_error("cannot write a script for gnuplot: %s", strerror(errno));
    } else if (run_gnuplot(input, &picture)) {
        if (is_whole(&picture, png))
            status = sg_file_write(path, &picture);
        else
            sg_error("gnuplot left its picture unfinished; is the temporary folder full?");
    }
    if (input)
        fclose(input);
    sg_text_free(&picture);
    return status;
}

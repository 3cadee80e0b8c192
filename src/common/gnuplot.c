/* Pictures, drawn by gnuplot from a script that carries its own data. */
#include "common/gnuplot.h"

#include "support/diagnostic.h"
#include "support/file.h"
#include "support/memory.h"
#include "support/process.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { PIXELS_PER_INCH = 100 };

typedef struct {
    const char *extension, *terminal;
    const char *ending; /* among the last bytes of a whole picture */
    bool movie, encoded;
} picture_kind;

static const picture_kind KINDS[] = {
    {".svg", "svg font 'DejaVu Sans,13'", "</svg>", false, false},
    {".png", "pngcairo font 'DejaVu Sans,10'", "IEND", false, false},
    {".pdf", "pdfcairo font 'DejaVu Sans,10' fontscale 0.5", "%%EOF", false, false},
    {".gif", "gif animate delay 8 loop 0 font 'DejaVu Sans,10'", ";", true, false},
    {".mp4", "pngcairo font 'DejaVu Sans,10'", "IEND", true, true},
};

static const picture_kind *kind_of(const char *path)
{
    for (size_t i = 0; i < SG_COUNT(KINDS); i++)
        if (sg_path_has_extension(path, KINDS[i].extension))
            return &KINDS[i];
    return NULL;
}

bool sg_plot_is_movie(const char *path)
{
    return kind_of(path) && kind_of(path)->movie;
}

static bool is_usable(const char *path, bool movies)
{
    const picture_kind *kind = kind_of(path);
    if (!kind || (kind->movie && !movies)) {
        sg_error("cannot tell what kind of picture '%s' is: its name must end in .svg, .png%s",
                 path, movies ? ", .pdf, .gif or .mp4" : " or .pdf");
        return false;
    }
    return true;
}

bool sg_plot_path_is_usable(const char *path)
{
    return is_usable(path, false);
}

bool sg_plot_can_draw(const char *path)
{
    if (!is_usable(path, true))
        return false;
    if (!sg_process_can_run("gnuplot"))
        sg_error("cannot run gnuplot, which draws the plots: it is not on PATH");
    else if (kind_of(path)->encoded && !sg_process_can_run("ffmpeg"))
        sg_error("%s needs ffmpeg, which is not on PATH; install it, or ask for a .gif", path);
    else
        return true;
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

static bool scratch_failed(void)
{
    sg_error("cannot write a temporary file in %s: %s; TMPDIR can name another folder",
             sg_scratch_folder(), strerror(errno));
    return false;
}

/* A tool that met a full disk may have said nothing, so we try to write on where it stopped. */
static bool read_back(FILE *file, sg_text *contents)
{
    char block[8192] = {0};
    fseek(file, 0, SEEK_END);
    long length = ftell(file);
    if (!fwrite(block, sizeof block, 1, file) || fflush(file))
        return scratch_failed();
    rewind(file);
    for (size_t count; (count = fread(block, 1, sizeof block, file)) > 0;)
        sg_text_add_bytes(contents, block, count);
    contents->length = (size_t)length;
    return true;
}

/* Without a UTF-8 locale, gnuplot warns of a degree sign that we never draw. */
static bool is_noise(const char *line)
{
    return !line[strspn(line, " \n")] || strstr(line, "in animation sequence") ||
           strstr(line, "convert degree sign");
}

static void pass_on_messages(FILE *messages)
{
    char line[400];
    rewind(messages);
    for (int count = 0; count < 20 && fgets(line, sizeof line, messages); count++)
        if (!is_noise(line))
            sg_note("%.*s", (int)strcspn(line, "\n"), line);
}

/* gnuplot ignores a failed write, so what a tool makes comes back through us. */
static bool run_tool(const char *const *argv, const sg_text *input, sg_text *output)
{
    sg_streams s = {sg_scratch_file(), sg_scratch_file(), sg_scratch_file()};
    bool ok =
        (s.in && s.out && s.err && fwrite(input->data, input->length, 1, s.in) && !fflush(s.in)) ||
        scratch_failed();
    int status = ok ? sg_process_run(argv, s) : 0;
    if (status < 0)
        sg_error("cannot run %s, which draws the plots: %s", argv[0], strerror(errno));
    else if (status > 0)
        sg_error("%s failed with status %d", argv[0], status);
    if (ok)
        pass_on_messages(s.err);
    ok = ok && status == 0 && read_back(s.out, output);
    FILE *const files[] = {s.in, s.out, s.err};
    for (size_t i = 0; i < SG_COUNT(files); i++)
        if (files[i])
            fclose(files[i]);
    return ok;
}

static bool is_whole(const sg_text *picture, const char *ending)
{
    size_t length = strlen(ending), slack = length > 1 ? 8 : 0;
    for (size_t back = 0; picture->data && back <= slack && length + back <= picture->length;
         back++)
        if (memcmp(picture->data + picture->length - length - back, ending, length) == 0)
            return true;
    sg_error("gnuplot left its picture unfinished; is %s full?", sg_scratch_folder());
    return false;
}

/* gnuplot escapes < and & in text, but not the > of ]]>, which XML forbids there too. */
static void escape_section_ends(sg_text *svg)
{
    sg_text escaped = {0};
    const char *rest = svg->data;
    for (const char *found; (found = strstr(rest, "]]>")); rest = found + 3)
        sg_text_printf(&escaped, "%.*s]]&gt;", (int)(found - rest), rest);
    sg_text_add(&escaped, rest);
    sg_text_free(svg);
    *svg = escaped;
}

/* A fragmented MP4 needs no seeking back, so it can go to standard output. */
static bool encode(sg_text *frames)
{
    static const char *const argv[] = {"ffmpeg",
                                       "-loglevel",
                                       "error",
                                       "-f",
                                       "image2pipe",
                                       "-framerate",
                                       "12.5",
                                       "-i",
                                       "-",
                                       "-pix_fmt",
                                       "yuv420p",
                                       "-movflags",
                                       "frag_keyframe+delay_moov",
                                       "-f",
                                       "mp4",
                                       "-",
                                       NULL};
    sg_text movie = {0};
    bool ok = run_tool(argv, frames, &movie);
    sg_text_free(frames);
    *frames = movie;
    return ok;
}

int sg_plot_draw(const char *path, int width, int height, const sg_text *script)
{
    if (!is_usable(path, true))
        return SG_EXIT_UNUSABLE;
    const picture_kind *kind = kind_of(path);
    double unit = strcmp(kind->extension, ".pdf") == 0 ? PIXELS_PER_INCH : 1;
    sg_text input = {0}, picture = {0};
    sg_text_printf(&input,
                   "set encoding utf8\nset terminal %s size %g,%g background '#ffffff'\n%s\n",
                   kind->terminal, width / unit, height / unit, sg_text_string(script));
    bool ok =
        run_tool((const char *const[]){"gnuplot", "--default-settings", NULL}, &input, &picture) &&
        is_whole(&picture, kind->ending) && (!kind->encoded || encode(&picture));
    if (ok && strcmp(kind->extension, ".svg") == 0)
        escape_section_ends(&picture);
    int status = ok ? sg_file_write(path, &picture) : SG_EXIT_FAILED;
    sg_text_free(&input);
    sg_text_free(&picture);
    return status;
}

/* splitsolve as a user runs it. */
#include "ours.h"

#include "common/clock.h"
#include "support/file.h"
#include "support/memory.h"
#include "support/process.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

sg_text problem_text(const problem_file *file, double time)
{
    char *source = sg_format(SOURCE_FOLDER "/%s/%s.lua",
                             file->folder ? file->folder : "examples/problems", file->example);
    sg_text text = {0};
    if (sg_file_read_text(source, 1 << 20, &text) == 0) {
        text.length = (size_t)(strrchr(text.data, '}') - text.data);
        sg_text_printf(&text, "%s times = {%.17g}, diagnostics = {}}\n", file->keys, time);
    }
    free(source);
    return text;
}

static bool write_problem(const problem_file *file, double time, const char *path)
{
    sg_text text = problem_text(file, time);
    bool ok = text.length > 0 && sg_file_write(path, &text) == 0;
    sg_text_free(&text);
    return ok;
}

double cpu_seconds_in(const char *summary)
{
    const char *member = strstr(summary, "\"cpu_seconds\": ");
    return member ? strtod(strchr(member, ' '), NULL) : NAN;
}

static bool read_fields(const problem_file *file, const char *path, double complex *u)
{
    sg_text text = {0};
    char *at = sg_file_read_text(path, (size_t)1 << 30, &text) ? NULL : strchr(text.data, '\n');
    for (size_t i = 0; at && i < file->points; i++) {
        for (int column = 0; column <= file->dims; column++)
            strtod(at + 1, &at);
        for (size_t f = 0; f < (size_t)file->fields; f++) {
            u[f * file->points + i] = strtod(at + 1, &at);
            if (file->is_complex)
                u[f * file->points + i] += strtod(at + 1, &at) * I;
        }
    }
    bool whole = at && strcmp(at, "\n") == 0;
    sg_text_free(&text);
    return whole;
}

static double run_once(const char *const *argv, bool may_warn)
{
    char line[2048] = "";
    FILE *out = tmpfile(), *warnings = tmpfile();
    if (out && warnings && sg_process_run(argv, (sg_streams){.out = out, .err = warnings}) == 0 &&
        fseek(warnings, 0, SEEK_END) == 0 && (may_warn || ftell(warnings) == 0)) {
        rewind(out);
        line[fread(line, 1, sizeof line - 1, out)] = '\0';
    }
    if (out)
        fclose(out);
    if (warnings)
        fclose(warnings);
    return cpu_seconds_in(line);
}

double run_splitsolve(const problem_file *file, double time, const char *flag, double value,
                      double complex *u)
{
    char *problem = sg_format("race_%d.lua", (int)getpid()),
         *output = sg_format("race_%d.csv", (int)getpid());
    char *setting = sg_format("%s=%.17g", flag, value);
    const char *program = BUILD_FOLDER "/bin/splitsolve";
    const char *check = file->is_unchecked ? "--no-check" : "--json";
    char *scheme = file->scheme ? sg_format("--scheme=%s", file->scheme) : sg_format("--json");
    const char *argv[] = {program,  problem,    setting, check, scheme,
                          "--json", "--output", output,  NULL};
    double end = sg_wall_seconds() + 0.3;
    double least =
        write_problem(file, time, problem) ? run_once(argv, time == 0 || file->may_warn) : NAN;
    least = isnan(least) || read_fields(file, output, u) ? least : NAN;
    argv[6] = NULL;
    for (int i = 0; time > 0 && !isnan(least) && (i == 0 || (i < 6 && sg_wall_seconds() < end));
         i++)
        least = fmin(least, run_once(argv, file->may_warn));
    unlink(problem);
    unlink(output);
    free(scheme);
    free(setting);
    free(output);
    free(problem);
    return least;
}

double relative_error(const problem_file *file, const double complex *u,
                      const double complex *exact)
{
    double worst = 0;
    for (size_t first = 0; first < (size_t)file->fields * file->points; first += file->points) {
        double error = 0, size = 0;
        for (size_t i = first; i < first + file->points; i++) {
            error = isfinite(cabs(u[i] - exact[i])) ? fmax(error, cabs(u[i] - exact[i])) : INFINITY;
            size = fmax(size, cabs(exact[i]));
        }
        worst = isfinite(error) ? fmax(worst, error / size) : INFINITY;
    }
    return worst;
}

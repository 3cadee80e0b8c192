/* Runs the paper's comparison, and writes its figures, their data and a page into a folder. */
#include "bench/measure.h"
#include "catalogue.h"
#include "paper/figures.h"
#include "support/diagnostic.h"
#include "support/flags.h"
#include "support/memory.h"
#include "support/program.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static const char *const PAPERS_SCHEMES[] = {"strang", "ml62", "rc4",  "o4",
                                             "sm4",    "sm64", "ext4", "ext6"};

/* The paper's schemes, then those that were designed here. */
typedef struct {
    const sg_scheme **all;
    size_t count;
} scheme_list;

static scheme_list gather_schemes(void)
{
    scheme_list r = {sg_alloc(sg_catalogue_size() + SG_COUNT(PAPERS_SCHEMES), sizeof(sg_scheme *)),
                     0};
    for (size_t i = 0; i < SG_COUNT(PAPERS_SCHEMES); i++) {
        r.all[r.count] = sg_catalogue_find(PAPERS_SCHEMES[i]);
        if (!r.all[r.count++]) {
            sg_error("the catalogue has no scheme '%s', which the paper needs", PAPERS_SCHEMES[i]);
            exit(SG_EXIT_UNUSABLE);
        }
    }
    for (size_t i = 0; i < sg_catalogue_size(); i++)
        if (strncmp(sg_catalogue_at(i)->name, "opt_", 4) == 0)
            r.all[r.count++] = sg_catalogue_at(i);
    return r;
}

static void announce(const char *name)
{
    static int done;
    fprintf(stderr, "[%d/8] %s\n", ++done, name);
}

/* Viscosity falls from left to right, and time grows downward, as in the paper. */
static int draw_example(sg_page *page, const scheme_list *schemes, int example, bool papers_method)
{
    bool periodic = example == 1;
    char *name = sg_format("figure%d%s", example, papers_method ? "_paper" : "");
    const char *method = periodic ? "one RK4 step for each advection flow. Runs that it makes "
                                    "unstable are left out"
                                  : "its row of differences at the walls, which the complex "
                                    "schemes cannot use";
    char *caption = papers_method ? sg_format("The paper's method: %s.", method)
                                  : sg_format("Our defaults: %s.",
                                              periodic ? "advection by series" : "odd reflection");
    sg_figure figure = {name, caption, .schemes = schemes->all, .count = SG_COUNT(PAPERS_SCHEMES),
                        .by_time = !papers_method};
    for (int i = 0; i < SG_PANELS; i++) {
        sg_settings s = {.nu = periodic ? (i % 2 ? 0.003 : 0.03) : (i % 2 ? 0.01 : 0.1),
                         .time = i < 2      ? 1
                                 : periodic ? 2 * M_PI
                                            : 3,
                         .advection = papers_method && periodic ? SG_BY_RK4 : 0,
                         .closure = papers_method && !periodic ? SG_PAPER : 0};
        figure.panels[i] = (sg_panel){sg_benchmarks[example - 1], s};
    }
    announce(name);
    int status = sg_draw_convergence(page, &figure);
    free(caption);
    free(name);
    return status;
}

/* Overrules the runtime's refusal, to see whether the paper is right about its own closure. */
static void try_complex_schemes(sg_page *page, const scheme_list *schemes)
{
    sg_case problem;
    if (sg_case_set(&problem, &sg_example2, &(sg_settings){.nu = 0.1, .closure = SG_PAPER},
                    schemes->all[0], NULL))
        return;
    sg_case_solve(&problem);
    sg_text_add(&page->html, "<p>The complex schemes, made to take 4 steps with the paper's row at "
                             "&nu; = 0.1:</p>\n<ul>\n");
    for (size_t i = 0; i < SG_COUNT(PAPERS_SCHEMES); i++) {
        sg_scheme disguised = *schemes->all[i];
        if (!disguised.usage[1].nonreal)
            continue;
        disguised.usage[1].argument = 0;
        sg_trial trial;
        sg_result result;
        sg_failure error;
        if (!sg_trial_open(&trial, &problem, &disguised, 1, &error) &&
            !sg_trial_run(&trial, 4, 0, 0, &result, &error))
            snprintf(error.message, sizeof error.message, "the error is %.1e", result.error);
        sg_text_printf(&page->html, "<li>%s: %s</li>\n", schemes->all[i]->name, error.message);
        sg_trial_close(&trial);
    }
    sg_text_add(&page->html, "</ul>\n");
    sg_case_free(&problem);
}

static int draw_designed(sg_page *page, const scheme_list *schemes)
{
    sg_figure figure = {"designed",
                        "The opt_ schemes beside the paper's eight.",
                        {{&sg_example1, {.nu = 0.03, .time = 2 * M_PI}},
                         {&sg_example1, {.nu = 0.003, .time = 2 * M_PI, .grid = 2048}},
                         {&sg_example2, {.nu = 0.1, .time = 1, .space = SG_SPECTRAL}},
                         {&sg_example2, {.nu = 0.01, .time = 3, .space = SG_SPECTRAL}}},
                        schemes->all,
                        schemes->count,
                        true};
    sg_page_section(page, "Designed schemes",
                    "Found by <code>splitgen design</code>, and run on grids fine enough to show "
                    "their errors.");
    announce(figure.name);
    return sg_draw_convergence(page, &figure);
}

static int draw_all(sg_page *page, const scheme_list *schemes)
{
    static const char *const sections[][2] = {
        {"Figure 1: Example 1", "Periodic, from 1/2 + sin(x)/4. The paper's two panels are the "
                                "upper ones; its text speaks of t = 2&pi;, so that is below."},
        {"Figure 2: Example 2", "Between zero walls, from sin(&pi;x)/5."},
        {"Figure 3: Example 3", "Between zero walls, from x(1 &minus; x)/2."}};
    sg_page_section(page, "The solutions",
                    "u<sub>t</sub> + (u²/2)<sub>x</sub> = &nu; u<sub>xx</sub>");
    announce("solutions");
    int status = sg_draw_solutions(page);
    for (int example = 1; !status && example <= 3; example++) {
        sg_page_section(page, sections[example - 1][0], sections[example - 1][1]);
        status = draw_example(page, schemes, example, true);
        if (!status && example == 2)
            try_complex_schemes(page, schemes);
        if (!status)
            status = draw_example(page, schemes, example, false);
    }
    if (!status)
        status = draw_designed(page, schemes);
    return status ? status : sg_page_finish(page);
}

static int run(int argc, char **argv)
{
    static const struct option flags[] = {
        {"help", no_argument, NULL, 'h'}, {"version", no_argument, NULL, 'v'}, {0}};
    int letter = sg_flag_next(argc, argv, ":h", flags);
    if (letter == 'h')
        printf("Usage: %s FOLDER\nRedraws the paper's figures there; `make paper` runs this.\n\n"
               "Example:\n  %s build/paper\n",
               sg_program_name(), sg_program_name());
    if (letter == 'v')
        sg_print_version();
    if (letter != -1)
        return letter == '?' ? SG_EXIT_UNUSABLE : SG_EXIT_DONE;
    if (optind + 1 != argc) {
        sg_error("expected one folder to write into; see --help");
        return SG_EXIT_UNUSABLE;
    }
    sg_page page = {.folder = argv[optind]};
    if (mkdir(page.folder, 0777) && errno != EEXIST) {
        sg_error("cannot make the folder '%s': %s", page.folder, strerror(errno));
        return SG_EXIT_UNUSABLE;
    }
    scheme_list schemes = gather_schemes();
    int status = draw_all(&page, &schemes);
    if (!status)
        printf("%s/index.html\n", page.folder);
    free(schemes.all);
    sg_text_free(&page.html);
    return status;
}

int main(int argc, char **argv)
{
    sg_program_start(argv[0]);
    return sg_program_finish(run(argc, argv));
}

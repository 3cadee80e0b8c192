/* splitgen design */
#include "cli/commands.h"

#include "cli/request_flags.h"
#include "design/design.h"
#include "support/file.h"

#include <math.h>
#include <signal.h>
#include <unistd.h>

enum { RANKS_SHOWN = 10 };

/* Seconds between reports of progress. In a log they double, so that it stays short. */
static const double TERMINAL_INTERVAL = 0.2, FIRST_LOG_INTERVAL = 1, LAST_LOG_INTERVAL = 60;

static atomic_bool interrupted;

static void on_interrupt(int number)
{
    (void)number;
    interrupted = true;
}

static bool show_progress(void *context, const sg_progress *p)
{
    double *shown_at = context;
    bool terminal = isatty(STDERR_FILENO);
    double in_log = fmin(fmax(*shown_at, FIRST_LOG_INTERVAL), LAST_LOG_INTERVAL);
    if (p->seconds < *shown_at + (terminal ? TERMINAL_INTERVAL : in_log))
        return true;
    *shown_at = p->seconds;
    fprintf(stderr, "%ld starts in %.0f s; ", p->starts, p->seconds);
    if (p->roots > 0)
        fprintf(stderr, "the least error is %.3e", p->least_error);
    else
        fputs("no root yet", stderr);
    fputc(terminal ? '\r' : '\n', stderr);
    return true;
}

static void show_ranking(const sg_request *request, const sg_design_result *result)
{
    if (result->root_count > 0)
        fprintf(stderr, "%5s  %14s  %12s  %16s%s\n", "root",
                request->sampling > 0 ? "rho" : "weighted error", "longest step",
                "largest argument", isatty(STDERR_FILENO) ? "\033[K" : "");
    for (size_t i = 0; i < result->root_count && i < RANKS_SHOWN; i++)
        fprintf(stderr, "%5zu  %14.3e  %12.4f  %16.1f\n", i + 1, result->ranking[i].error,
                result->ranking[i].longest_step, result->ranking[i].largest_argument);
    if (result->root_count > RANKS_SHOWN)
        fprintf(stderr, "and %zu more\n", result->root_count - RANKS_SHOWN);
    if (result->file && request->prices.named)
        fprintf(stderr,
                isnan(result->score) ? "a step costs %.6g\n"
                                     : "a step costs %.6g, and its score is %.4f\n",
                result->cost, result->score);
    if (result->known_as)
        fprintf(stderr, "the catalogue has this scheme, as %s\n", result->known_as);
}

static int design(sg_request *request, const char *path)
{
    /* A path that cannot be written should not cost a whole search. */
    sg_output output = {.stream = stdout};
    if (path && !sg_output_open(&output, path))
        return SG_EXIT_UNUSABLE;
    /* A second interrupt is not caught. */
    struct sigaction action = {.sa_handler = on_interrupt,
                               .sa_flags = (int)SA_RESETHAND | SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);

    double shown_at = 0;
    sg_design_result result;
    int status = sg_design(request, &(sg_watcher){&interrupted, show_progress, &shown_at}, &result);
    show_ranking(request, &result);
    if (result.file)
        fputs(result.file, output.stream);
    if (path && !result.file)
        sg_output_abandon(&output);
    else if (path && !sg_output_commit(&output))
        status = SG_EXIT_FAILED;
    if (result.interrupted && status == SG_EXIT_DONE) {
        sg_error("interrupted; wrote the best scheme so far");
        sg_note("to carry on, give that file to --from");
        status = SG_EXIT_FAILED;
    }
    sg_design_result_free(&result);
    return status;
}

static bool read_output(void *context, int letter)
{
    (void)letter;
    *(const char **)context = optarg;
    return true;
}

static int run(int argc, char **argv)
{
    static const struct option own[] = {{"output", required_argument, NULL, 'o'}, {0}};
    const char *path = NULL;
    sg_request request = sg_request_default();
    int status = sg_read_request(argc, argv, &request, own, read_output, &path)
                     ? design(&request, path)
                     : SG_EXIT_UNUSABLE;
    sg_request_free(&request);
    return status;
}

const sg_command sg_design_command = {
    "design", "search for a new scheme",
    "Usage: splitgen design --pattern P --stages M (--order N | --effective-order N1,N2,...)\n"
    "                       [FLAG...]\n"
    "       splitgen design --from SCHEME [FLAG...]\n\n"
    "Solves the order conditions from many starts, spends spare coefficients on a smaller\n"
    "error, and writes the best as a scheme file. Interrupted, it writes the best so far.\n\n"
    "The kind of scheme:\n"
    "  --pattern P       ABA, BAB, AB, BA, composition (of Strang's scheme) or magnus\n"
    "  --base P          that of a composition's Strang steps: BAB (the default) or ABA\n"
    "  --stages M        A flows in each step of a long run\n"
    "  --nodes K         Gauss's nodes of a Magnus scheme (default: half the order)\n"
    "  --operators N     from 2 (the default) to 8\n"
    "  --symmetric S     true (the default), conjugate or none\n"
    "  --assume BRACKET  a commutator that vanishes, such as '[B,[B,[B,A]]]'; may be repeated\n"
    "  --gradient        each flow of B has a force gradient\n"
    "  --hessian-free    the same, with the order kept when each is a shifted force\n"
    "  --solver B=NAME   keep the order with that method for B's flow; see `splitgen check "
    "--help`\n"
    "  --processed       a kernel with its processor\n"
    "  --embedded        with an error estimate that costs no flow\n"
    "  --a RANGE         equal, positive, real (the default) or complex\n"
    "  --b RANGE         positive, real (the default) or complex; also a composition's steps\n"
    "  --forward         no step with a negative real part\n"
    "  --max-argument D  no step more than D degrees, at most 90, off the positive axis\n"
    "  --hold LIST       coefficients to keep, such as a1,b2=1/6,gradient1=0 or gamma1\n\n"
    "The search:\n"
    "  --from SCHEME     start from this scheme, which also gives the flags left out\n"
    "  --minimise KEY    weighted_error (the default), error_norm, word_norm, score,\n"
    "                    eigenvalue_score, both_scores, sweep_score or rho\n"
    "  --sampling H      for rho: the longest step\n"
    "  --cost LIST       report the result's cost and score at these, such as A=0,B=20,C=1\n"
    "  --step H          also count the next error terms, at a step of H for each stage\n"
    "                    (default 0.25 for weighted_error, and else 0)\n"
    "  --epsilon E       weigh the error for a B that is E times the size of A (default 1)\n"
    "  --starts N        the budget (default 1000)\n"
    "  --seconds S       a budget of time\n"
    "  --seed N          the same seed gives the same file (default 1)\n"
    "  --root K          write the root ranked K, not the best\n"
    "  -o FILE           write there instead of to standard output\n\n"
    "Example:\n  splitgen design --pattern BAB --stages 4 --order 4 --a equal --b complex\n",
    run};

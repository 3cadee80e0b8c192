/* Solves the problem that its arguments state through <splitgen/simulation.h>, so many times or for
 * a second, and prints the least CPU time. features.py gives the arguments, as KEY NAME TEXT in
 * threes. */
#include <math.h>
#include <splitgen/simulation.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MOST_TIMES = 1000 };

static double cpu_seconds(void)
{
    return (double)clock() / CLOCKS_PER_SEC;
}

static int reaction(void *ctx, size_t count, const double *const *u, sg_complex *values)
{
    (void)ctx;
    for (size_t i = 0; i < count; i++)
        values[i] = (sg_complex){u[0][i] - u[0][i] * u[0][i] * u[0][i], 0};
    return 0;
}

static int ignore_output(void *ctx, const sg_view *view)
{
    (void)ctx, (void)view;
    return 0;
}

static void state(sg_equation *equation, const char *key, const char *name, const char *text)
{
    static const char *const keys[] = {
        [SG_TEXT_EQUATION] = "equations", [SG_TEXT_INITIAL] = "initial",
        [SG_TEXT_BOUNDARY] = "boundary",  [SG_TEXT_DIAGNOSTIC] = "diagnostics",
        [SG_TEXT_GROUND_STATE] = "norm",  [SG_TEXT_STOP] = "stop",
        [SG_TEXT_OUTPUT] = "outputs"};
    double number = strtod(text, NULL), times[MOST_TIMES];
    size_t count = strtoul(name, NULL, 10);
    if (strcmp(key, "axis") == 0) {
        sg_equation_axis(equation, 0, number, count);
    } else if (strcmp(key, "times") == 0 && count <= MOST_TIMES) {
        for (size_t i = 0; i < count; i++)
            times[i] = number * (double)(i + 1) / (double)count;
        sg_equation_times(equation, 0, times, count);
    } else if (strcmp(name, "every") == 0) {
        sg_equation_diagnose_every(equation, number);
    } else if (strcmp(key, "functions") == 0) {
        sg_equation_function(equation, name, 1, 0, reaction, NULL);
    } else {
        for (size_t kind = 0; kind < sizeof keys / sizeof *keys; kind++)
            if (keys[kind] && strcmp(key, keys[kind]) == 0)
                sg_equation_state(equation, (sg_statement)kind, *name ? name : NULL, text);
    }
}

int main(int argc, char **argv)
{
    if (argc < 3)
        return fputs("usage: library ROUNDS TOLERANCE [KEY NAME TEXT]...\n", stderr), 2;
    double least = INFINITY;
    for (long round = strtol(argv[1], NULL, 10); round > 0 && cpu_seconds() < 1; round--) {
        double began = cpu_seconds();
        sg_equation *equation = sg_equation_create();
        for (int i = 3; i + 2 < argc; i += 3)
            state(equation, argv[i], argv[i + 1], argv[i + 2]);
        sg_simulation *simulation = sg_simulation_create(equation);
        sg_simulation_set(simulation, SG_SET_TOLERANCE, strtod(argv[2], NULL));
        sg_simulation_observe(simulation, SG_ON_OUTPUT, ignore_output, NULL);
        sg_failure error;
        sg_status status = sg_simulation_run(simulation, &error);
        sg_simulation_free(simulation);
        sg_equation_free(equation);
        if (status)
            return fprintf(stderr, "%s\n", error.message), 1;
        least = fmin(least, cpu_seconds() - began);
    }
    printf("%g\n", least);
    return 0;
}

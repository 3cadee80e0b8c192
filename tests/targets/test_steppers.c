/* Every target that steps is compiled and run, with every kind of scheme, on q'' = -q + t^2, whose
 * solution is cos t + t^2 - 2. A is the drift, and B the kick, which reads A's clock. With three
 * operators the forcing is C, on its own clock. Plain runs go from t = 0.5 to 2.5, and projected
 * ones go back. Each run prints "LABEL PROJECTS STEPS: ERROR TRACE", where the trace is a checksum
 * of the calls' order, clocks and slots. */
#include "fixtures.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char drivers[] = SOURCE_FOLDER "/tests/targets/drivers";

typedef struct {
    const char *name, *prefix, *type;
    int digits;
    double agreement; /* with double */
    /* ext12, in so many steps, has an error below this. */
    long steps;
    double reach;
} precision;

static const precision precisions[] = {{"float", "sgf_", "float", 6, 1e-4, 2, 1e-4},
                                       {"double", "sg_", "double", 15, 1e-13, 8, 1e-13},
                                       {"long-double", "sgl_", "long double", 18, 1e-13, 8, 1e-16},
                                       {"quad", "sgq_", "sgq_real", 33, 1e-13, 128, 1e-28}};
static const precision *const in_double = &precisions[1];

typedef struct {
    double error, trace;
} row;

static row row_of(const char *output, const char *prefix, const char *name, int projects, long n)
{
    const char *key = formatted("%s%s %d %ld:", prefix, name, projects, n);
    assert_contains(output, key);
    char *rest;
    double error = strtod(strstr(output, key) + strlen(key), &rest);
    return (row){error, strtod(rest, NULL)};
}

static void assert_order(const char *output, const char *prefix, const kind *k, int projects)
{
    double order = log2(row_of(output, prefix, k->name, projects, k->steps).error /
                        row_of(output, prefix, k->name, projects, 2 * k->steps).error);
    /* Taking the real part may add one. */
    if (!(order > k->order - 0.2 && order < k->order + 0.3 + (projects && k->nonreal)))
        fail_msg("%s%s shows order %g, not %d", prefix, k->name, order, k->order);
}

/* Has `add_run` write the code for each run of this kind. */
typedef void run_writer(sg_text *code, const precision *p, const kind *k, int projects, long n);

static void add_runs(sg_text *code, const precision *p, const kind *k, run_writer *add_run)
{
    for (int run = 0; run < 4; run++)
        add_run(code, p, k, run / 2, k->steps << run % 2);
}

static const kind ext12 = {"ext12", 12, 2, .steps = 0};

static void add_c_run(sg_text *code, const precision *p, const kind *k, int projects, long n)
{
    sg_text_printf(code, "    RUN(%s, %s%s, %d, %ld)\n", p->prefix, p->prefix, k->name, projects,
                   n);
}

static void include_c(sg_text *code, const precision *p, const kind *k)
{
    sg_text_printf(code, "#include \"%s\"\n",
                   emit(k->name, "c", p->name, formatted("%s%s.h", p->prefix, k->name)));
}

/* One program with every kind in every precision. */
static const char *c_source(void)
{
    static const char *path;
    if (path)
        return path;
    sg_text code = {0}, runs = {0};
    for (const precision *p = precisions; p < precisions + SG_COUNT(precisions); p++) {
        for (const kind *k = kinds; k->name; k++) {
            include_c(&code, p, k);
            add_runs(&runs, p, k, add_c_run);
        }
        include_c(&code, p, &ext12);
        add_c_run(&runs, p, &ext12, 0, p->steps);
        sg_text_printf(&code,
                       "#define REAL %s\n#define P(name) %s##name\n#include \"oscillator.h\"\n"
                       "#undef REAL\n#undef P\n",
                       p->type, p->prefix);
    }
    sg_text_printf(&code,
                   "#define RUN(prefix, name, projects, n) { prefix##trial r; \\\n"
                   "    prefix##begin(&r, name##_scheme()->operators, projects, n); \\\n"
                   "    prefix##finish(&r, #name, \\\n"
                   "        name##_scheme()->steps(&r.system, &r.u, r.t, r.h, n)); }\n"
                   "int main(void)\n{\n%s}\n",
                   sg_text_string(&runs));
    sg_text_free(&runs);
    return path = scratch_file("main.c", keep(sg_text_take(&code)));
}

static const char *c_output(const char *compiler, const char *optimisation)
{
    bool plus = strchr(compiler, '+');
    const char *program = scratch_path("main");
    output_of(compiler, "-x", plus ? "c++" : "c", plus ? "-std=c++17" : "-std=c99", optimisation,
              "-Wall", "-Wextra", "-pedantic", "-Wconversion", "-Wshadow", "-I", drivers,
              c_source(), "-o", program, "-lm");
    return output_of(program);
}

static const char *reference(void)
{
    static const char *output;
    return output ? output : (output = c_output("gcc", "-O2"));
}

/* Each kind shows its order, and makes the calls that it makes in double-precision C. */
static void check_output(const char *output, const precision *p)
{
    for (const kind *k = kinds; k->name; k++)
        for (int projects = 0; projects < 2; projects++) {
            row ours = row_of(output, p->prefix, k->name, projects, k->steps);
            row theirs = row_of(reference(), in_double->prefix, k->name, projects, k->steps);
            assert_near(ours.error, theirs.error, p->agreement);
            assert_near(ours.trace / theirs.trace, 1, p->agreement);
            if (p->digits > 6)
                assert_order(output, p->prefix, k, projects);
        }
    assert_near(row_of(output, p->prefix, "ext12", 0, p->steps).error, 0, p->reach);
}

TEST(c_and_cpp_compile_without_a_warning_and_keep_their_order_in_every_precision)
{
    const char *outputs[] = {reference(), c_output("g++", "-O0"), c_output("clang", "-O0"),
                             c_output("clang++", "-O0")};
    for (size_t i = 0; i < SG_COUNT(outputs); i++)
        for (size_t p = 0; p < SG_COUNT(precisions); p++)
            check_output(outputs[i], &precisions[p]);
    print_message("quad: error %.1e\n",
                  row_of(reference(), "sgq_", "ext12", 0, precisions[3].steps).error);
}

TEST(a_stepper_can_be_called_through_a_pointer_at_every_optimisation_level)
{
    sg_text code = {0};
    include_c(&code, in_double, &(kind){.name = "processed"});
    include_c(&code, in_double, &(kind){.name = "suzuki_8"});
    sg_text_add(&code,
                "static int flow(void *ctx, void *u, const sg_stage *stage)\n"
                "{ (void)ctx; *(double *)u += stage->dt; return 0; }\n"
                "static int wrong(int (*steps)(const sg_system *, void *, double, double, long))\n"
                "{ double u = 0;\n"
                "  return steps(&(sg_system){.flow = {flow, flow}}, &u, 0, 1, 3) || u < 5.9; }\n"
                "int main(void)\n"
                "{ return wrong(sg_processed_steps) + wrong(sg_processed_kernel) +\n"
                "         wrong(sg_suzuki_8_steps); }\n");
    const char *source = scratch_file("pointer.c", keep(sg_text_take(&code)));
    for (const char *level = "0g123s"; *level; level++) {
        output_of("gcc", "-std=c99", formatted("-O%c", *level), "-Wall", "-Wextra", "-pedantic",
                  source, "-o", scratch_path("pointer"));
        output_of(scratch_path("pointer"));
    }
}

static const char *fortran_flows(const kind *k)
{
    return k->gradient ? "kick, kick" : k->operators == 3 ? "kick, push" : "kick";
}

static void add_fortran_run(sg_text *code, const precision *p, const kind *k, int projects, long n)
{
    sg_text_printf(code,
                   "call begin(%d, %d, %ld)\n"
                   "call %s%s_steps(drift, %s, u, t, h, n, status, project)\n"
                   "call finish('%s%s')\n",
                   k->operators, projects, n, p->prefix, k->name, fortran_flows(k), p->prefix,
                   k->name);
}

/* A status stops the step at once, no steps make no call, and a processed scheme's three parts
 * make up its step. */
static void add_fortran_checks(sg_text *code, const precision *p, const kind *k)
{
    const char *name = formatted("%s%s", p->prefix, k->name), *flows = fortran_flows(k);
    const char *refusing = k->operators == 3 || k->gradient ? "refuse, refuse" : "refuse";
    sg_text_printf(code,
                   "call begin(%d, 0, 3)\n"
                   "call %s_steps(refuse, %s, u, t, h, 0, status)\n"
                   "if (status /= 0 .or. calls > 0 .or. %s_order /= %d) error stop 2\n"
                   "call %s_step(refuse, %s, u, t, h, status)\n"
                   "if (status /= 7 .or. nint(calls) /= 1) error stop 3\n",
                   k->operators, name, refusing, name, k->order, name, refusing);
    if (k->processed)
        sg_text_printf(code,
                       "call begin(2, 0, 3)\n"
                       "call %s_preprocess(drift, %s, u, t, h, status)\n"
                       "call %s_kernel(drift, %s, u, t, h, 3, status)\n"
                       "call %s_postprocess(drift, %s, u, t + 3 * h, h, status)\n"
                       "whole = exact(t)\n"
                       "call %s_steps(drift, %s, whole, t, h, 3, status)\n"
                       "if (any(abs(u - whole) > 10 * epsilon(t))) error stop 4\n",
                       name, flows, name, flows, name, flows, name, flows);
}

static void add_fortran_module(sg_text *modules, sg_text *uses, const precision *p, const kind *k)
{
    const char *name = formatted("%s%s", p->prefix, k->name);
    sg_text_add(modules, contents_of(emit(k->name, "fortran", p->name, "module.f90")));
    sg_text_printf(uses, "use %s\n", name);
}

static const char *fortran_output(const precision *p)
{
    sg_text code = {0}, uses = {0}, runs = {0};
    for (const kind *k = kinds; k->name; k++) {
        add_fortran_module(&code, &uses, p, k);
        add_runs(&runs, p, k, add_fortran_run);
        add_fortran_checks(&runs, p, k);
    }
    add_fortran_module(&code, &uses, p, &ext12);
    add_fortran_run(&runs, p, &ext12, 0, p->steps);
    sg_text_printf(&code,
                   "module working\nuse %slie, only: stage => %sstage\n"
                   "integer, parameter :: wp = selected_real_kind(%d)\nend module\n%s"
                   "program main\nuse oscillator\n%simplicit none\ncomplex(wp) :: whole(2)\n"
                   "%send program\n",
                   p->prefix, p->prefix, p->digits,
                   contents_of(formatted("%s/oscillator.f90", drivers)), keep(sg_text_take(&uses)),
                   keep(sg_text_take(&runs)));
    const char *program = scratch_path("fortran");
    output_of("gfortran", "-std=f2008", "-Wall", "-Wextra", "-pedantic", "-fcheck=bounds", "-J",
              scratch_path("."), scratch_file("main.f90", keep(sg_text_take(&code))), "-o",
              program);
    return output_of(program);
}

TEST(fortran_keeps_its_order_in_every_precision)
{
    for (size_t p = 0; p < SG_COUNT(precisions); p++)
        check_output(fortran_output(&precisions[p]), &precisions[p]);
}

static void add_python_run(sg_text *code, const precision *p, const kind *k, int projects, long n)
{
    sg_text_printf(code, "report('%s%s', %s%s, %d, %d, %d, %ld)\n", p->prefix, k->name, p->prefix,
                   k->name, k->operators, k->gradient, projects, n);
}

static void import_python(sg_text *code, const char *name)
{
    emit(name, "python", NULL, formatted("sg_%s.py", name));
    sg_text_printf(code, "import sg_%s\n", name);
}

static outcome run_python(sg_text *code)
{
    scratch_file("oscillator.py", contents_of(formatted("%s/oscillator.py", drivers)));
    /* -S leaves only the standard library. */
    return run("python3", "-S", "-W", "error", scratch_file("main.py", keep(sg_text_take(code))));
}

TEST(python_keeps_its_order)
{
    sg_text code = {0};
    sg_text_add(&code, "from oscillator import *\n");
    for (const kind *k = kinds; k->name; k++) {
        import_python(&code, k->name);
        add_runs(&code, in_double, k, add_python_run);
        sg_text_printf(&code, "assert sg_%s.ORDER == %d\n", k->name, k->order);
    }
    import_python(&code, "ext12");
    add_python_run(&code, in_double, &ext12, 0, in_double->steps);
    sg_text_add(&code, "flows, m = Oscillator(2).flows, sg_processed_sum\n"
                       "u = m.kernel(flows, m.preprocess(flows, exact(1), 1, 0.5), 1, 0.5, 1)\n"
                       "u = m.postprocess(flows, u, 1.5, 0.5)\n"
                       "assert vars(u) == vars(m.step(flows, exact(1), 1, 0.5))\n"
                       "assert m.steps(flows, 'untouched', 1, 0.5, 0) == 'untouched'\n");
    outcome result = run_python(&code);
    assert_status(result, 0);
    check_output(result.out, in_double);
}

TEST(python_names_a_callback_that_is_wrong)
{
    static const char *const cases[][2] = {
        {"sg_lie.step([keep], 1.0, 0, 1)", "lie takes 2 flows, but got 1"},
        {"sg_lie.step([keep, None], 1.0, 0, 1)", "needs a function for the B flow"},
        {"sg_gradient.step([keep, keep], 1.0, 0, 1)", "needs a function for the gradient flow"},
        {"sg_lie.step([lambda u, stage: None, keep], 1.0, 0, 1)", "A callback returned None"}};
    for (size_t i = 0; i < SG_COUNT(cases); i++) {
        sg_text code = {0};
        import_python(&code, "lie");
        import_python(&code, "gradient");
        sg_text_printf(&code, "keep = lambda u, stage: u\n%s\n", cases[i][0]);
        assert_contains(run_python(&code).err, cases[i][1]);
    }
}

TEST(sundials_keeps_its_order)
{
    if (!*SUNDIALS_PREFIX) {
        print_message("skipped: there is no SUNDIALS 7.2 or later; .ci/sundials installs one\n");
        skip();
    }
    sg_text code = {0}, runs = {0};
    for (const kind *k = kinds; k->name; k++) {
        if (!suits_sundials(k))
            continue;
        /* The C header of the same scheme may stand beside it. */
        include_c(&code, in_double, k);
        sg_text_add(&code, contents_of(emit(k->name, "sundials", NULL, "sundials.h")));
        for (long n = k->steps; n <= 2 * k->steps; n *= 2)
            sg_text_printf(&runs, "report(\"sg_%s\", sg_%s_coefficients(), %ld);\n", k->name,
                           k->name, n);
    }
    sg_text_printf(&code, "#include \"splitting_step.h\"\nint main(void)\n{\n%s}\n",
                   keep(sg_text_take(&runs)));
    const char *source = scratch_file("sundials.c", keep(sg_text_take(&code)));
    const char *program = scratch_path("sundials");
    for (int plus = 0; plus < 2; plus++) {
        output_of(plus ? "clang++" : "gcc", "-x", plus ? "c++" : "c",
                  plus ? "-std=c++17" : "-std=c99", "-Wall", "-Wextra", "-pedantic", "-I", drivers,
                  formatted("-isystem%s/include", SUNDIALS_PREFIX), source, "-o", program,
                  formatted("-L%s/lib", SUNDIALS_PREFIX),
                  formatted("-Wl,-rpath,%s/lib", SUNDIALS_PREFIX), "-lsundials_arkode",
                  "-lsundials_nvecserial", "-lsundials_core", "-lm");
        const char *output = output_of(program);
        for (const kind *k = kinds; k->name; k++)
            if (suits_sundials(k)) {
                assert_order(output, "sg_", k, 0);
                assert_near(row_of(output, "sg_", k->name, 0, k->steps).trace, k->order, 0);
            }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(
            c_and_cpp_compile_without_a_warning_and_keep_their_order_in_every_precision),
        cmocka_unit_test(a_stepper_can_be_called_through_a_pointer_at_every_optimisation_level),
        cmocka_unit_test(fortran_keeps_its_order_in_every_precision),
        cmocka_unit_test(python_keeps_its_order),
        cmocka_unit_test(python_names_a_callback_that_is_wrong),
        cmocka_unit_test(sundials_keeps_its_order)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

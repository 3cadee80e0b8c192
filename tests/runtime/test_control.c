/* The controller on q' = p, p' = -q + cos 2t, with q = (4 cos t - cos 2t) / 3. */
#include "catalogue.h"
#include "helpers.h"
#include "splitgen/control.h"

#include <stdbool.h>
#include <string.h>

typedef struct {
    double q, p;
} point;

typedef struct {
    double longest; /* a longer drift asks for a shorter step */
    double wall;    /* kicks from this time on give NaN */
    int failure;    /* what a kick returns */
} limits;

static int drift(void *ctx, void *u, const sg_stage *stage)
{
    ((point *)u)->q += stage->dt * ((point *)u)->p;
    return fabs(stage->dt) > ((limits *)ctx)->longest ? SG_ETOOLONG : 0;
}

static int kick(void *ctx, void *u, const sg_stage *stage)
{
    const limits *l = ctx;
    point *y = u;
    y->p += stage->t_a >= l->wall ? NAN : stage->dt * (cos(2 * stage->t_a) - y->q);
    return l->failure;
}

static int axpby(void *ctx, double a, const void *x, double b, void *y)
{
    (void)ctx;
    const point from = *(const point *)x, to = b == 0 ? (point){0} : *(point *)y;
    *(point *)y = (point){a * from.q + b * to.q, a * from.p + b * to.p};
    return 0;
}

static double norm(void *ctx, const void *error, const void *u)
{
    (void)ctx, (void)u;
    return hypot(((const point *)error)->q, ((const point *)error)->p);
}

static point exact(double t)
{
    return (point){(4 * cos(t) - cos(2 * t)) / 3, (2 * sin(2 * t) - 4 * sin(t)) / 3};
}

static const limits NONE = {INFINITY, INFINITY, 0};

/* Runs from the exact solution at *t, and checks that the result belongs to the new *t. */
static int advance(sg_control *control, const sg_scheme *scheme, limits l, double *t, double end)
{
    point spare[8], u = exact(*t);
    void *work[8];
    for (int i = 0; i < 8; i++)
        work[i] = i < (scheme->work ? scheme->work : 1) + SG_CONTROL_STATES ? &spare[i] : NULL;
    sg_system system = {.flow = {drift, kick}, .ctx = &l, .axpby = axpby, .work = work};
    control->norm = norm;
    int status = sg_control_advance(control, scheme, &system, &u, t, end);
    /* An embedded pair's estimate misses whatever error its two members share. */
    double slack = scheme->weight[scheme->terms - 1] == 0 ? 10 : 2;
    assert_near(hypot(u.q - exact(*t).q, u.p - exact(*t).p), 0, slack * control->tolerance);
    return status;
}

static bool applies(const sg_scheme *s)
{
    return s->operators == 2 && !s->gradient && !s->usage[0].nonreal && !s->usage[1].nonreal &&
           s->order >= 2 && s->usage[0].flows < 200;
}

/* The catalogue has tableaus, embedded pairs, processed schemes, and plain ones for doubling. */
TEST(every_real_scheme_meets_the_tolerance_in_both_directions)
{
    int estimated = 0, doubled = 0;
    for (size_t i = 0; i < sg_catalogue_size(); i++) {
        const sg_scheme *scheme = sg_catalogue_at(i);
        if (!applies(scheme))
            continue;
        estimated += scheme->error_order > 0, doubled += scheme->error_order == 0;
        for (int variant = 0; variant < 4; variant++) {
            sg_control control = {.tolerance = variant / 2 ? 1e-8 : 1e-4};
            double t = 0.3, end = variant % 2 ? -7.1 : 9.7;
            assert_int_equal(advance(&control, scheme, NONE, &t, end), 0);
            assert_true(t == end);
            assert_true(control.error <= 1.2 * control.tolerance);
            assert_true(control.rejected <= 5 + control.accepted / 3);
        }
    }
    assert_true(estimated > 0 && doubled > 0);
}

TEST(the_last_steps_are_never_slivers)
{
    uint64_t seed = 5;
    for (int trial = 0; trial < 1000; trial++) {
        sg_control control = {.tolerance = 1e-6, .h = 0.1};
        double t = 0, h = 0, end = 0.1 * (1 + trial % 9) + pow(10, -16 * random_unit(&seed)) / 10;
        while (t != end) {
            assert_int_equal(sg_control_propose(&control, 2, t, end, &h), 0);
            assert_near(h, 0.078, 0.027);
            t = h == end - t ? end : t + h;
        }
    }
}

TEST(estimates_that_are_only_rounding_reach_the_end)
{
    for (int order = 2; order <= 12; order++) {
        sg_control control = {.tolerance = 1e-15, .span = 100, .h = 0.9, .trend = 3};
        double t = 0, h = 0;
        while (t != 1 && control.accepted < 4) {
            assert_int_equal(sg_control_propose(&control, order, t, 1, &h), 0);
            assert_true(sg_control_judge(&control, order, h, DBL_EPSILON / 2));
            t = h == 1 - t ? 1 : t + h;
        }
        assert_true(t == 1);
    }
}

TEST(a_flow_can_ask_for_a_shorter_step)
{
    sg_control control = {.tolerance = 1e-2, .h = 1};
    double t = 0;
    assert_int_equal(
        advance(&control, sg_catalogue_find("ext6"), (limits){0.05, INFINITY, 0}, &t, 1), 0);
    assert_true(control.accepted >= 20 && control.rejected > 0);
}

TEST(failures_leave_the_last_good_state)
{
    const sg_scheme *scheme = sg_catalogue_find("ext4");
    sg_control control = {.tolerance = 1e-6};
    double t = 0;
    assert_int_equal(advance(&control, scheme, (limits){INFINITY, 2, 0}, &t, 5), SG_ESTALLED);
    assert_near(t, 2, 1e-12);

    control = (sg_control){.tolerance = 1e-6, .limit = 7};
    assert_int_equal(advance(&control, scheme, NONE, &t, 5), SG_ELIMIT);
    assert_int_equal(control.accepted + control.rejected, 7);

    control = (sg_control){.tolerance = 1e-6};
    assert_int_equal(advance(&control, scheme, (limits){INFINITY, INFINITY, 42}, &t, 5), 42);
    assert_int_equal(advance(&control, scheme, NONE, &t, NAN), SG_EINVALID);
    assert_int_equal(advance(&(sg_control){0}, scheme, NONE, &t, 5), SG_EINVALID);
    assert_int_equal(sg_control_advance(&control, scheme, &(sg_system){0}, NULL, &t, 5),
                     SG_EMISSING);
}

TEST(the_public_headers_are_c99_and_cxx)
{
    const char *source = scratch_file("headers.c", "#include <splitgen/control.h>\n"
                                                   "#include <splitgen/solver.h>\n");
    const char *include = "-I" SOURCE_FOLDER "/runtime/include";
    const char *compilers[] = {"gcc", "clang"};
    for (int i = 0; i < 4; i++)
        assert_status(run(compilers[i % 2], "-x", i / 2 ? "c++" : "c",
                          i / 2 ? "-std=c++17" : "-std=c99", "-Wall", "-Wextra", "-pedantic",
                          "-Werror", "-fsyntax-only", include, source),
                      0);
}

TEST(the_manuals_example_meets_its_tolerance)
{
    const char *code = strstr(contents_of(SOURCE_FOLDER "/docs/stepping.md"), "/* controlled.c */");
    const char *source =
        scratch_file("example.c", formatted("%.*s", (int)(strstr(code, "```") - code), code));
    const char *ours = "-I" SOURCE_FOLDER "/runtime/include",
               *generated = "-I" BUILD_FOLDER "/generated";
    assert_status(run("cc", ours, generated, source, "-lm", "-o", scratch_path("example")), 0);
    assert_status(run(scratch_path("example")), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_real_scheme_meets_the_tolerance_in_both_directions),
        cmocka_unit_test(the_last_steps_are_never_slivers),
        cmocka_unit_test(estimates_that_are_only_rounding_reach_the_end),
        cmocka_unit_test(a_flow_can_ask_for_a_shorter_step),
        cmocka_unit_test(failures_leave_the_last_good_state),
        cmocka_unit_test(the_manuals_example_meets_its_tolerance),
        cmocka_unit_test(the_public_headers_are_c99_and_cxx),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

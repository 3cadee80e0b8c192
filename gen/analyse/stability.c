/* A step is a 2 x 2 matrix. Unstable bands open where its eigenvalues meet, as near h = pi, and an
 * accurate scheme's bands are far too narrow for a scan. So each meeting is searched for. */
#include "analyse/stability.h"

#include <math.h>

static const double SCAN_STEP = 1.0 / 128;
/* Growth that makes a step unstable, and growth that is still clear of rounding. */
static const double UNSTABLE = 1e-10, VISIBLE = 1e-13;
/* Flows times steps tried: about a second. */
static const double MOST_WORK = 5e7;

typedef long double complex wide;

typedef struct {
    const sg_numeric_form *form;
    bool projected;
} oscillator;

typedef struct {
    double growth;
    double discriminant; /* its real part: negative while the eigenvalues are a conjugate pair */
} spectrum;

typedef struct {
    wide at[2][2];
} matrix;

static matrix product(matrix x, matrix y)
{
    matrix z;
    for (int i = 0; i < 4; i++)
        z.at[i / 2][i % 2] = x.at[i / 2][0] * y.at[0][i % 2] + x.at[i / 2][1] * y.at[1][i % 2];
    return z;
}

static matrix commutator(const sg_bracket *b, int index, wide h)
{
    const struct sg_bracket_node *node = &b->node[index];
    if (node->length == 1)
        return node->left == SG_A ? (matrix){{{0, h}, {0, 0}}} : (matrix){{{0, 0}, {-h, 0}}};
    matrix left = commutator(b, node->left, h), right = commutator(b, node->right, h);
    matrix forth = product(left, right), back = product(right, left);
    for (int i = 0; i < 4; i++)
        forth.at[i / 2][i % 2] -= back.at[i / 2][i % 2];
    return forth;
}

/* A bracket is a multiple of the drift, of the kick, or of their commutator, which is diagonal. */
static void bracket_flow(sg_numeric_flow flow, wide h, wide m[2][2])
{
    sg_bracket bracket = sg_generator_of(flow);
    matrix x = commutator(&bracket, bracket.count - 1, h);
    wide stretch = cexpl(flow.step * x.at[0][0]);
    for (int i = 0; i < 2; i++) {
        m[0][i] = stretch * m[0][i] + flow.step * x.at[0][1] * m[1][i];
        m[1][i] = m[1][i] / stretch + flow.step * x.at[1][0] * m[0][i];
    }
}

/* The gradient's kick is 2 c h^3 F'F, where F = -q. */
void sg_oscillator_flow(sg_numeric_flow flow, wide h, wide m[2][2])
{
    if (flow.op == SG_BRACKET) {
        bracket_flow(flow, h, m);
        return;
    }
    wide dt = h * (flow.gradient != 0 ? flow.step - 2 * h * h * flow.gradient : flow.step);
    for (int i = 0; i < 2; i++)
        if (flow.op == SG_A)
            m[0][i] += dt * m[1][i];
        else
            m[1][i] -= dt * m[0][i];
}

/* A processor changes no eigenvalue. */
static spectrum spectrum_at(oscillator o, wide h)
{
    wide step[2][2] = {{0}}, weights = 0;
    for (const sg_numeric_term *t = o.form->terms; t < o.form->terms + o.form->count; t++) {
        wide m[2][2] = {{1, 0}, {0, 1}};
        for (const sg_numeric_flow *f = t->flows; f < t->flows + t->count; f++)
            sg_oscillator_flow(*f, h, m);
        for (int i = 0; i < 4; i++)
            step[i / 2][i % 2] += t->weight * m[i / 2][i % 2];
        weights += t->weight;
    }
    for (int i = 0; i < 4; i++) {
        wide entry = step[i / 2][i % 2] / weights;
        step[i / 2][i % 2] = o.projected ? creall(entry) : entry;
    }
    wide mean = (step[0][0] + step[1][1]) / 2, skew = (step[0][0] - step[1][1]) / 2;
    wide discriminant = skew * skew + step[0][1] * step[1][0], root = csqrtl(discriminant);
    return (spectrum){(double)(fmaxl(cabsl(mean + root), cabsl(mean - root)) - 1),
                      (double)creall(discriminant)};
}

double sg_oscillator_growth(const sg_numeric_form *form, double complex h, bool projected)
{
    return spectrum_at((oscillator){form, projected}, h).growth;
}

/* Where the discriminant peaks, by golden sections. */
static double closest_meeting(oscillator o, double low, double high)
{
    const double section = (3 - sqrt(5)) / 2;
    while (high - low > 1e-14 * high) {
        double left = low + section * (high - low), right = high - section * (high - low);
        if (spectrum_at(o, left).discriminant < spectrum_at(o, right).discriminant)
            low = left;
        else
            high = right;
    }
    return low;
}

/* Where the growth that is seen at `high` sets in. */
static double onset_before(oscillator o, double high)
{
    double low = high;
    while (low > 0 && !(spectrum_at(o, low).growth <= VISIBLE))
        high = low, low = fmax(0, low - SCAN_STEP);
    for (int halving = 0; halving < 60; halving++) {
        double middle = (low + high) / 2;
        *(spectrum_at(o, middle).growth <= VISIBLE ? &low : &high) = middle;
    }
    /* Growth that only fades, as a power of h, has no onset. */
    return spectrum_at(o, 0.98 * low).growth > VISIBLE / 10 ? 0 : low;
}

double sg_stability_threshold(const sg_numeric_form *form, bool projected)
{
    oscillator o = {form, projected};
    double flows = (double)sg_numeric_flow_count(form);
    spectrum earlier = {0}, last = {0};
    for (int i = 1; form->operators == 2 && i * (flows + 10) < MOST_WORK; i++) {
        double h = i * SCAN_STEP;
        spectrum now = spectrum_at(o, h);
        if (i > 2 && last.discriminant >= fmax(earlier.discriminant, now.discriminant)) {
            double meeting = closest_meeting(o, h - 2 * SCAN_STEP, h);
            if (spectrum_at(o, meeting).growth > UNSTABLE)
                return onset_before(o, meeting);
        }
        if (!(now.growth <= UNSTABLE))
            return onset_before(o, h);
        earlier = last;
        last = now;
    }
    return NAN;
}

// The flows of languages.py, for the C++ headers.
#include <cstdio>

using number = std::complex<double>;

struct state {
    number q, p;
};

static void mix(int index, state &u, const sg::stage<double> &s)
{
    const number dt(s.dt, s.dt_im);
    u.q += dt * ((index + 1.0) * u.p + number(s.t, s.t_im)) + number(s.gradient, s.gradient_im) * u.q;
    u.p += dt * (0.01 * s.slot + number(s.t_a, s.t_a_im) - u.q * u.q / (index + 1.0));
}

static auto flow(int index)
{
    return [index](auto &u, const auto &s) { mix(index, u, s); };
}

static void of_samples(state &u, const sg::row<double> &row)
{
    mix(0, u, row);
    for (const auto &x : row.samples)
        u.p += number(x.dt, x.dt_im) * number(x.t, x.t_im) * number(x.t, x.t_im) * u.q;
}

static void real_part(state &u)
{
    u = {u.q.real(), u.p.real()};
}

static void print(const char *label, const state &u)
{
    std::printf("%s %.17g %.17g %.17g %.17g\n", label, u.q.real(), u.q.imag(), u.p.real(), u.p.imag());
}

#define RUN(label, name, ...)                                                                      \
    do {                                                                                           \
        const state start = {0.3, -0.7};                                                           \
        state u = start, v = start, error = start;                                                 \
        sg::name::steps(__VA_ARGS__, u, 0.5, 0.125, 3);                                            \
        print(label "/steps", u);                                                                  \
        sg::name::steps(__VA_ARGS__, v, 0.5, -0.125, 3, real_part);                                \
        print(label "/projected", v);                                                              \
        sg::name::attempt(__VA_ARGS__, start, 0.5, 0.125, v, error, real_part);                    \
        print(label "/estimate", error);                                                           \
    } while (0)

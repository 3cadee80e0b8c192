// Any state and any real type, on q'' = -q. Each line has a label and an error at t = 1.
#include "sg_ext12.hpp"
#include "sg_ext6.hpp"
#include "sg_strang.hpp"

#include <array>
#include <cstdio>
#include <map>
#include <splitgen/control.h>
#include <valarray>
#include <vector>

// A real type with no implicit conversion, which carries a derivative.
struct dual {
    double x, dx;
    explicit dual(double value, double slope = 0) : x(value), dx(slope) {}
};
static dual operator+(dual a, dual b) { return dual(a.x + b.x, a.dx + b.dx); }
static dual operator*(dual a, dual b) { return dual(a.x * b.x, a.x * b.dx + a.dx * b.x); }

struct particles {
    int count;
    double q[2];
    std::vector<float> charge;
    std::array<double, 2> p;
};

class hidden {
    double q_ = 1, p_ = 0;

  public:
    double &operator[](int i) { return i ? p_ : q_; }
    friend void axpby(double a, const hidden &x, double b, hidden &y)
    {
        y.q_ = a * x.q_ + b * y.q_;
        y.p_ = a * x.p_ + b * y.p_;
    }
};

static constexpr auto drift = [](auto &u, const auto &s) { u[0] = u[0] + s.dt * u[1]; };
static constexpr auto kick = [](auto &u, const auto &s) {
    u[1] = u[1] + decltype(s.dt)(-1.0) * s.dt * u[0];
};

template <class State> static void indexed(const char *label, State &&u)
{
    sg::ext6::steps(drift, kick, u, 0, 0.0625, 16);
    std::printf("%s %g\n", label, std::abs(u[0] - std::cos(1.0)));
}

static constexpr double at_compile_time()
{
    double u[2] = {1, 0};
    sg::strang::steps(drift, kick, u, 0, 0.5, 1);
    return u[0];
}
static_assert(at_compile_time() == 0.875);

int main()
{
    double plain[2] = {1, 0};
    indexed("array", plain);
    indexed("vector", std::vector<double>{1, 0});
    indexed("valarray", std::valarray<double>{1, 0});
    indexed("map", std::map<int, double>{{0, 1}, {1, 0}});
    indexed("own_axpby", hidden());

    particles many = {2, {1, 0}, {1, 2}, {0, 1}};
    sg::ext6::steps([](particles &u, auto s) { u.q[0] += s.dt * u.p[0]; },
                    [calls = 0](particles &u, auto s) mutable { return u.p[0] -= s.dt * u.q[0], ++calls; },
                    many, 0, 0.0625, 16);
    std::printf("struct %g\n", std::abs(many.q[0] - std::cos(1.0)) + (many.count != 2) + (many.charge[1] != 2));

    std::pair<double, std::tuple<double>> nest = {1, {0}};
    sg::ext6::steps([](auto &u, auto s) { u.first += s.dt * std::get<0>(u.second); },
                    [](auto &u, auto s) { std::get<0>(u.second) -= s.dt * u.first; }, nest, 0, 0.0625, 16);
    std::printf("pair %g\n", std::abs(nest.first - std::cos(1.0)));

    std::array<float, 2> single = {1, 0};
    sg::ext6::steps(drift, kick, single, 0, 0.25f, 4);
    std::printf("float %g\n", std::abs(single[0] - std::cos(1.0)));

    std::array<long double, 2> wide = {1, 0};
    sg::ext12::steps(drift, kick, wide, 0, 0.125L, 8);
    std::printf("long_double %Lg\n", std::abs(wide[0] - std::cos(1.0L)));

#ifdef __SIZEOF_FLOAT128__
    __extension__ typedef __float128 quad;
#else
    typedef long double quad;
#endif
    quad cosine = 0, term = 1, deep[2] = {1, 0};
    for (int k = 1; k < 40; k += 2)
        cosine += term, term /= -k * (k + 1);
    sg::ext12::steps(drift, kick, deep, 0, quad(1) / 128, 128);
    std::printf("quad %g\n", std::abs(double(deep[0] - cosine)));

    // The derivative of cos(16 h) by h.
    std::array<dual, 2> sloped = {dual(1), dual(0)};
    sg::ext6::steps(drift, kick, sloped, 0, dual(0.0625, 1), 16);
    std::printf("dual %g\n", std::abs(sloped[0].dx / 16 + std::sin(1.0)));

    std::array<double, 2> u = {1, 0};
    sg_control control = {};
    control.tolerance = 1e-7;
    double t = 0;
    const int status = sg::ext6::advance(drift, kick, u, t, 10, control, [](auto &e, auto &y) {
        return std::fmax(std::abs(e[0]), std::abs(e[1])) / std::fmax(std::abs(y[0]), std::abs(y[1]));
    });
    std::printf("q %.17g\np %.17g\naccepted %ld\nrejected %ld\n", u[0], u[1], control.accepted, control.rejected);
    return status;
}

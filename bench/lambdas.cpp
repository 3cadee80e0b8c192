// The target cpp against the same scheme as a plain loop: on one oscillator, where the flows cost
// least, and on a chain of them in a vector.
#include "sg_blanes_moan_srkn6b.hpp"
#include "sg_strang.hpp"

#include <algorithm>
#include <array>
#include <cstdio>
#include <ctime>
#include <vector>

namespace
{

constexpr int ROUNDS = 15, SITES = 200;

struct oscillator {
    double q = 1, p = 0;
    static constexpr long steps = 400000;
    void drift(double dt)
    {
        q += dt * p;
    }
    void kick(double dt)
    {
        p -= dt * q;
    }
    double first() const
    {
        return q;
    }
};

struct chain {
    std::vector<double> q = std::vector<double>(SITES), p = q;
    static constexpr long steps = 10000;
    chain()
    {
        q[1] = 1;
    }
    void drift(double dt)
    {
        for (size_t i = 0; i < q.size(); i++)
            q[i] += dt * p[i];
    }
    void kick(double dt)
    {
        for (size_t i = 1; i + 1 < q.size(); i++)
            p[i] += dt * (q[i - 1] - 2 * q[i] + q[i + 1] + 1e-3);
    }
    double first() const
    {
        return q[1];
    }
};

constexpr auto drift = [](auto &u, const auto &stage) { u.drift(stage.dt); };
constexpr auto kick = [](auto &u, const auto &stage) { u.kick(stage.dt); };

template <class State> [[gnu::noinline]] double generated_strang(double h, long n)
{
    State u;
    sg::strang::steps(drift, kick, u, 0, h, n);
    return u.first();
}

template <class State> [[gnu::noinline]] double generated_srkn(double h, long n)
{
    State u;
    sg::blanes_moan_srkn6b::steps(drift, kick, u, 0, h, n);
    return u.first();
}

// The plain loops join the kicks between steps.
template <class State> [[gnu::noinline]] double plain_strang(double h, long n)
{
    State u;
    u.kick(h / 2);
    for (long k = 1; k <= n; k++) {
        u.drift(h);
        u.kick(k < n ? h : h / 2);
    }
    return u.first();
}

template <class State> [[gnu::noinline]] double plain_srkn(double h, long n)
{
    const double a1 = 0.245298957184271 * h, a2 = 0.604872665711080 * h, a3 = h / 2 - a1 - a2;
    const double b1 = 0.0829844064174052 * h, b2 = 0.396309801498368 * h;
    const double b3 = -0.0390563049223486 * h, b4 = h - 2 * (b1 + b2 + b3);
    State u;
    u.kick(b1);
    for (long k = 1; k <= n; k++) {
        u.drift(a1), u.kick(b2), u.drift(a2), u.kick(b3), u.drift(a3), u.kick(b4);
        u.drift(a3), u.kick(b3), u.drift(a2), u.kick(b2), u.drift(a1);
        u.kick(k < n ? 2 * b1 : b1);
    }
    return u.first();
}

// Neither side may know the step when it is compiled.
volatile double step_length = 0.01;

using stepper = double(double h, long n);

bool race(const char *name, long steps, const std::array<stepper *, 2> &sides)
{
    std::array<double, 2> least = {1e300, 1e300}, result = {};
    for (int round = 0; round < 2 * ROUNDS; round++) {
        const std::clock_t start = std::clock();
        result[round % 2] = sides[round % 2](step_length, steps);
        const double time = 1e9 * double(std::clock() - start) / CLOCKS_PER_SEC / double(steps);
        least[round % 2] = std::min(least[round % 2], time);
    }
    std::printf("%-32s %10.2f %10.2f %7.3f\n", name, least[0], least[1], least[0] / least[1]);
    const bool agree = std::abs(result[0] - result[1]) < 1e-9;
    if (!agree)
        std::fprintf(stderr, "lambdas: the two versions of %s disagree\n", name);
    return agree;
}

} // namespace

int main()
{
    std::printf("\nA step from C++, in nanoseconds (target: a ratio of 1.1 at most)\n"
                "%-32s %10s %10s %7s\n",
                "", "generated", "plain loop", "ratio");
    const bool agree =
        race("strang, oscillator", oscillator::steps,
             {generated_strang<oscillator>, plain_strang<oscillator>}) &&
        race("blanes_moan_srkn6b, oscillator", oscillator::steps,
             {generated_srkn<oscillator>, plain_srkn<oscillator>}) &&
        race("strang, chain", chain::steps, {generated_strang<chain>, plain_strang<chain>}) &&
        race("blanes_moan_srkn6b, chain", chain::steps, {generated_srkn<chain>, plain_srkn<chain>});
    return agree ? 0 : 1;
}

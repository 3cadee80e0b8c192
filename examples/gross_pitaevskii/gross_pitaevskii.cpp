// A split-step solver for a condensate in a trap: i u_t = -u_xx / 2 + (x^2 / 2 - mu + g |u|^2) u.
//
// Imaginary time finds the ground state. It diffuses, so its scheme must step forward, which above
// order 2 takes complex steps. In real time the ground state, once displaced, swings rigidly in the
// trap and is back after 2 pi.
#include "sg_omelyan_pefrl.h"
#include "sg_rc4.h"

#include <fftw3.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdio>
#include <vector>

namespace
{

using number = std::complex<double>;
using field = std::vector<number>;

constexpr int POINTS = 128;
constexpr double PI = 3.14159265358979323846, WIDTH = 20, MU = 2, G = 5;
constexpr number I{0, 1};

double position(int j)
{
    return WIDTH * ((j + 0.5) / POINTS - 0.5);
}

double wavenumber(int j)
{
    return 2 * PI / WIDTH * (j < POINTS / 2 ? j : j - POINTS);
}

double potential(int j)
{
    return position(j) * position(j) / 2 - MU;
}

// The flows' context. `unit` is i in real time, and 1 in imaginary time.
class Kinetic
{
  public:
    Kinetic(number unit, int slots) : unit_(unit), slots_(slots)
    {
    }
    Kinetic(const Kinetic &) = delete;
    Kinetic &operator=(const Kinetic &) = delete;
    ~Kinetic()
    {
        fftw_destroy_plan(forward_);
        fftw_destroy_plan(backward_);
    }

    void multiply_modes(field &u, const field &factor)
    {
        std::copy(u.begin(), u.end(), modes_.begin());
        fftw_execute(forward_);
        for (int j = 0; j < POINTS; j++)
            modes_[j] *= factor[j] / double(POINTS);
        fftw_execute(backward_);
        u = modes_;
    }

    // Flows of equal length share a slot, so each propagator is computed once for each step length.
    const field &propagator(const sg_stage &stage)
    {
        Slot &slot = slots_[stage.slot];
        const number dt{stage.dt, stage.dt_im};
        if (slot.dt != dt)
            for (int j = 0; j < POINTS; j++)
                slot.factor[j] = std::exp(-unit_ * dt * wavenumber(j) * wavenumber(j) / 2.0);
        slot.dt = dt;
        return slot.factor;
    }

  private:
    struct Slot {
        number dt = 0;
        field factor = field(POINTS, 1);
    };

    fftw_plan plan(int sign)
    {
        auto *data = reinterpret_cast<fftw_complex *>(modes_.data());
        return fftw_plan_dft_1d(POINTS, data, data, sign, FFTW_ESTIMATE);
    }

    number unit_;
    std::vector<Slot> slots_;
    field modes_ = field(POINTS);
    fftw_plan forward_ = plan(FFTW_FORWARD), backward_ = plan(FFTW_BACKWARD);
};

int kinetic_flow(void *ctx, void *u, const sg_stage *stage)
{
    auto &kinetic = *static_cast<Kinetic *>(ctx);
    kinetic.multiply_modes(*static_cast<field *>(u), kinetic.propagator(*stage));
    return 0;
}

int phase_flow(void *, void *state, const sg_stage *stage)
{
    field &u = *static_cast<field *>(state);
    for (int j = 0; j < POINTS; j++)
        u[j] *= std::exp(-I * stage->dt * (potential(j) + G * std::norm(u[j])));
    return 0;
}

// u' = -(v + g u^2) u, exactly. A complex step needs a flow that is analytic, hence u^2 for |u|^2.
int decay_flow(void *, void *state, const sg_stage *stage)
{
    field &u = *static_cast<field *>(state);
    const number dt{stage->dt, stage->dt_im};
    for (int j = 0; j < POINTS; j++) {
        const double v = potential(j);
        const number decay = std::exp(-v * dt), integral = decay * std::sinh(v * dt) / v;
        u[j] *= decay / std::sqrt(1.0 + 2 * G * u[j] * u[j] * integral);
    }
    return 0;
}

int take_real_part(void *, void *u)
{
    for (number &value : *static_cast<field *>(u))
        value = value.real();
    return 0;
}

field relax(double time, long steps)
{
    field u(POINTS);
    for (int j = 0; j < POINTS; j++)
        u[j] = std::exp(-position(j) * position(j) / 2);
    Kinetic kinetic(1, SG_RC4_SLOTS);
    sg_system system{};
    system.flow[0] = kinetic_flow;
    system.flow[1] = decay_flow;
    system.project = take_real_part;
    system.ctx = &kinetic;
    sg_rc4_steps(&system, &u, 0, time / double(steps), steps);
    return u;
}

field swing(field u, long steps)
{
    Kinetic kinetic(I, SG_OMELYAN_PEFRL_SLOTS);
    sg_system system{};
    system.flow[0] = kinetic_flow;
    system.flow[1] = phase_flow;
    system.ctx = &kinetic;
    sg_omelyan_pefrl_steps(&system, &u, 0, 2 * PI / double(steps), steps);
    return u;
}

double distance(const field &a, const field &b)
{
    double sum = 0;
    for (int j = 0; j < POINTS; j++)
        sum += std::norm(a[j] - b[j]);
    return std::sqrt(sum * WIDTH / POINTS);
}

bool has_order(const char *what, double coarse, double fine, int expected)
{
    const double order = std::log2(coarse / fine);
    std::printf("%s: error %.2e, then %.2e; observed order %.2f\n", what, coarse, fine, order);
    return std::abs(order - expected) < 0.3;
}

} // namespace

int main()
{
    const field finest = relax(1, 512);
    const bool imaginary = has_order("imaginary time", distance(relax(1, 32), finest),
                                     distance(relax(1, 64), finest), SG_RC4_ORDER);

    field displaced = relax(12, 3000);
    std::rotate(displaced.begin(), displaced.begin() + 6, displaced.end());
    const bool real = has_order("real time", distance(swing(displaced, 100), displaced),
                                distance(swing(displaced, 200), displaced), SG_OMELYAN_PEFRL_ORDER);
    return imaginary && real ? 0 : 1;
}

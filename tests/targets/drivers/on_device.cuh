// Flows that depend on all of their stage, and a comparison of the device's result with the host's.
#include <splitgen/control.h>

#include <cstdio>

struct state {
    double q, p;
};

__host__ __device__ inline int mix(void *, int index, void *data, const sg_stage *s)
{
    state *u = static_cast<state *>(data);
    u->q += (s->dt + s->dt_im / 3) * ((index + 1) * u->p + s->t + s->t_im) + s->gradient * u->q;
    u->p += s->dt * (0.01 * s->slot + s->t_a - u->q * u->q / (index + 1));
    return 0;
}

template <int index> __host__ __device__ int flow(void *ctx, void *u, const sg_stage *s)
{
    return mix(ctx, index, u, s);
}

__host__ __device__ inline int axpby(void *, double a, const void *from, double b, void *to)
{
    const state x = *static_cast<const state *>(from);
    state *y = static_cast<state *>(to);
    *y = b == 0 ? state{a * x.q, a * x.p} : state{a * x.q + b * y->q, a * x.p + b * y->p};
    return 0;
}

__host__ __device__ inline int times_i(void *, void *data)
{
    state *u = static_cast<state *>(data);
    *u = {-u->p, u->q};
    return 0;
}

template <typename system> __host__ __device__ void give_flows(system &s)
{
    s.flow[0] = flow<0>, s.flow[1] = flow<1>, s.flow[2] = flow<2>, s.flow[3] = flow<3>;
    s.flow[4] = flow<4>, s.gradient_flow = flow<9>;
}

// The state after three steps; or NaN.
#define STEPS_OF(label, name, system, GIVE)                                                        \
    __host__ __device__ state label()                                                              \
    {                                                                                              \
        state u = {0.3, -0.7}, spare[4];                                                           \
        void *work[] = {spare, spare + 1, spare + 2, spare + 3};                                   \
        system s = {};                                                                             \
        s.axpby = axpby, s.work = work, GIVE;                                                      \
        return name##_steps(&s, &u, 0.5, 0.125, 3) ? state{NAN, NAN} : u;                          \
    }

template <state (*steps)()> __global__ void kernel(state *u)
{
    *u = steps();
}

// Gives 77 if there is no GPU, and 1 if the two differ.
template <state (*steps)()> int compare(const char *label)
{
    state *there, found, expected = steps();
    if (cudaMalloc(&there, sizeof *there) != cudaSuccess)
        return 77;
    kernel<steps><<<1, 1>>>(there);
    if (cudaMemcpy(&found, there, sizeof found, cudaMemcpyDeviceToHost) != cudaSuccess)
        return 1;
    const double apart = hypot(found.q - expected.q, found.p - expected.p);
    std::printf("%s: %.1e apart\n", label, apart);
    return !(apart < 1e-13);
}

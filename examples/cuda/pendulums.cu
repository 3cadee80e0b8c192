// Many pendulums, one to a thread: in equal steps, and under step control.
//
//     splitgen emit blanes_moan_srkn6b -o sg_blanes_moan_srkn6b.h
//     nvcc -I PREFIX/include pendulums.cu -o pendulums
#include "sg_blanes_moan_srkn6b.h"

#include <splitgen/control.h>

#include <cstdio>

constexpr int COUNT = 1 << 16, BLOCK = 128, CHECKED = 64;
constexpr double END = 10;

struct state {
    double q, p;
};

// These serve the host too, which checks the device.
__host__ __device__ int drift(void *, void *u, const sg_stage *stage)
{
    state *s = static_cast<state *>(u);
    s->q += stage->dt * s->p;
    return 0;
}

__host__ __device__ int kick(void *, void *u, const sg_stage *stage)
{
    state *s = static_cast<state *>(u);
    s->p -= stage->dt * sin(s->q);
    return 0;
}

__host__ __device__ int axpby(void *, double a, const void *first, double b, void *second)
{
    const state x = *static_cast<const state *>(first);
    state *y = static_cast<state *>(second);
    *y = b == 0 ? state{a * x.q, a * x.p} : state{a * x.q + b * y->q, a * x.p + b * y->p};
    return 0;
}

__host__ __device__ double size(void *, const void *error, const void *)
{
    const state *e = static_cast<const state *>(error);
    return hypot(e->q, e->p);
}

// The angle at the end, or NaN. A system holds addresses, so make it on the side that uses it.
__host__ __device__ double swing(int index, bool controlled)
{
    state u = {3.0 * (index + 1) / COUNT, 0};
    sg_system system = {{drift, kick}};
    if (!controlled)
        return sg_blanes_moan_srkn6b_steps(&system, &u, 0, END / 500, 500) ? NAN : u.q;

    state spare[SG_BLANES_MOAN_SRKN6B_WORK + SG_CONTROL_STATES];
    void *work[] = {&spare[0], &spare[1], &spare[2]};
    system.axpby = axpby;
    system.work = work;
    sg_control control = {1e-10, size};
    double t = 0;
    return sg_control_advance(&control, sg_blanes_moan_srkn6b_scheme(), &system, &u, &t, END) ? NAN : u.q;
}

template <bool controlled> __global__ void swing_all(double *angles)
{
    const int index = blockIdx.x * blockDim.x + threadIdx.x;
    angles[index] = swing(index, controlled);
}

static bool agrees(const char *what, const double *angles, bool controlled)
{
    int wrong = 0;
    for (int index = COUNT - 1; index >= 0; index -= COUNT / CHECKED)
        wrong += !(fabs(angles[index] - swing(index, controlled)) < 1e-8);
    std::printf("%s: %d of %d differ from the host's\n", what, wrong, CHECKED);
    return wrong == 0;
}

int main()
{
    std::printf("the host's last pendulum ends at %.8f, and under control at %.8f\n",
                swing(COUNT - 1, false), swing(COUNT - 1, true));
    double *angles = nullptr;
    cudaError_t status = cudaMallocManaged(&angles, 2 * COUNT * sizeof *angles);
    if (status != cudaSuccess) {
        std::printf("there is no GPU to use: %s\n", cudaGetErrorString(status));
        return 77;
    }
    swing_all<false><<<COUNT / BLOCK, BLOCK>>>(angles);
    swing_all<true><<<COUNT / BLOCK, BLOCK>>>(angles + COUNT);
    if ((status = cudaGetLastError()) != cudaSuccess || (status = cudaDeviceSynchronize()) != cudaSuccess) {
        std::printf("a kernel failed: %s\n", cudaGetErrorString(status));
        return 1;
    }
    const bool right = agrees("equal steps", angles, false) && agrees("step control", angles + COUNT, true);
    cudaFree(angles);
    return right ? 0 : 1;
}

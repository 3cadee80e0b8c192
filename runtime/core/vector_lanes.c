/* SLEEF's functions on arrays, for the widest vectors that this file is compiled for. */
#include "core/vector_math.h"

#include <math.h>
#include <sleef.h>
#include <string.h>

#if defined(__AVX512F__) && SG_LANES == 8
#define LIBRARY sg_lanes_8
#define SLEEF(name, ulps) Sleef_##name##d8_##ulps##avx512f
#elif defined(__AVX2__) && SG_LANES == 4
#define LIBRARY sg_lanes_4
#define SLEEF(name, ulps) Sleef_##name##d4_##ulps##avx2
#else
#define LIBRARY sg_lanes_2
#define SLEEF(name, ulps) Sleef_##name##d2_##ulps
#endif

typedef double vector __attribute__((vector_size(8 * SG_LANES)));

static inline vector load(const double *x, size_t left)
{
    vector v = {0};
    if (left >= SG_LANES)
        memcpy(&v, x, sizeof v);
    else
        memcpy(&v, x, left * sizeof *x);
    return v;
}

static inline void store(double *x, size_t left, vector v)
{
    if (left >= SG_LANES)
        memcpy(x, &v, sizeof v);
    else
        memcpy(x, &v, left * sizeof *x);
}

/* SLEEF's sinh and cosh are infinite past 709, though they fit in a double up to 710.47. */
static inline vector hyperbolic(vector x, vector value, double exactly(double))
{
    for (int lane = 0; lane < SG_LANES; lane++)
        if (fabs(x[lane]) > 709)
            value[lane] = exactly(x[lane]);
    return value;
}

#define EACH(call)                                                                                 \
    for (size_t i = 0; i < count; i += SG_LANES)                                                   \
        store(result + i, count - i, call);                                                        \
    return
#define MAP(name, ulps) EACH(SLEEF(name, ulps)(load(x + i, count - i)))

static void apply(sg_vector_function function, size_t count, const double *x, double *result)
{
    switch (function) {
    case SG_VECTOR_SIN:
        MAP(sin, u35);
    case SG_VECTOR_COS:
        MAP(cos, u35);
    case SG_VECTOR_TAN:
        MAP(tan, u35);
    case SG_VECTOR_ATAN:
        MAP(atan, u35);
    case SG_VECTOR_SINH:
        EACH(hyperbolic(load(x + i, count - i), SLEEF(sinh, u35)(load(x + i, count - i)), sinh));
    case SG_VECTOR_COSH:
        EACH(hyperbolic(load(x + i, count - i), SLEEF(cosh, u35)(load(x + i, count - i)), cosh));
    case SG_VECTOR_TANH:
        MAP(tanh, u35);
    case SG_VECTOR_EXP:
        MAP(exp, u10);
    case SG_VECTOR_LOG:
        MAP(log, u35);
    case SG_VECTOR_ERF:
        MAP(erf, u10);
    case SG_VECTOR_ERFC:
        MAP(erfc, u15);
    case SG_VECTOR_EXPM1:
        MAP(expm1, u10);
    case SG_VECTOR_LOG1P:
        MAP(log1p, u10);
    }
}

static void sine_and_cosine(size_t count, const double *x, double *sine, double *cosine)
{
    for (size_t i = 0; i < count; i += SG_LANES) {
        __typeof__(SLEEF(sincos, u35)((vector){0})) both =
            SLEEF(sincos, u35)(load(x + i, count - i));
        store(sine + i, count - i, both.x);
        store(cosine + i, count - i, both.y);
    }
}

static void power(size_t count, const double *x, const double *y, double *result)
{
    EACH(SLEEF(pow, u10)(load(x + i, count - i), load(y + i, count - i)));
}

static void angle(size_t count, const double *y, const double *x, double *result)
{
    EACH(SLEEF(atan2, u35)(load(y + i, count - i), load(x + i, count - i)));
}

const sg_vector_library LIBRARY = {apply, sine_and_cosine, power, angle};

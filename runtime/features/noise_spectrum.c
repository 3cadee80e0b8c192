/* A spectrum is a formula in the wavenumbers, so it is sampled. */
#include "features/noise_spectrum.h"

double sg_power_at(const sg_expr *spectrum, const sg_pde *pde, const double *k)
{
    double power = creal(sg_expr_value(spectrum, k, 0)), beside[2];
    if (isfinite(power))
        return power;
    for (int i = 0; i < 2; i++) {
        double near[SG_MAX_DIMS] = {0};
        for (int d = 0; d < pde->dims; d++)
            near[d] = k[d] + (i + 1) * 1e-5 / (pde->axis[d].upper - pde->axis[d].lower);
        beside[i] = creal(sg_expr_value(spectrum, near, 0));
    }
    return isnan(beside[0]) ? NAN : fabs(beside[0] - beside[1]) < 1e-3 * beside[0] ? beside[0] : 0;
}

double sg_highest_noisy_mode(const sg_pde *pde, int axis, double share)
{
    const size_t MOST[] = {4096, 256, 48};
    double highest = 0;
    for (const sg_noise *n = pde->noise; n < pde->noise + pde->noises; n++) {
        double peak = 0, own = 0;
        for (size_t i = 0; n->spectrum && i < 2 * MOST[pde->dims - 1]; i++) {
            double k[SG_MAX_DIMS] = {0}, mode = floor((double)i / 2);
            for (int d = 0; d < pde->dims; d++) /* along the axis, and along the diagonal */
                if (d == axis || i % 2)
                    k[d] = 2 * M_PI * mode / (pde->axis[d].upper - pde->axis[d].lower);
            double power = sg_power_at(n->spectrum, pde, k);
            peak = fmax(peak, power);
            own = power > share * share * peak ? mode : own;
        }
        highest = fmax(highest, own);
    }
    return highest;
}

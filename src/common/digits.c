/* Numbers as text that reads back exactly. printf and strtod define the result, but would take most
 * of the time of a run that writes CSV. So the digits come from a product in double-double
 * arithmetic, unless that lies too near a tie to tell. */
#include "common/digits.h"

#include <math.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FEWEST = 15, MOST = 17, LARGEST_POWER = 280 };

/* In units of the last digit. The product errs by less than 1e-11 of one. */
static const double NEAR_TIE = 1e-8;

static struct {
    double high, low;
} powers[2 * LARGEST_POWER + 1], *const ten_to = powers + LARGEST_POWER;

static void tabulate_powers(void)
{
    ten_to[0].high = 1;
    for (int p = 1; p <= LARGEST_POWER; p++) {
        double below = ten_to[p - 1].high, above = ten_to[1 - p].high;
        double product = 10 * below, quotient = above / 10;
        ten_to[p].high = product;
        ten_to[p].low = fma(10, below, -product) + 10 * ten_to[p - 1].low;
        ten_to[-p].high = quotient;
        ten_to[-p].low = (fma(-10, quotient, above) + ten_to[1 - p].low) / 10;
    }
}

/* A positive number to 17 digits, of which only the first `count` may be other than 0. */
typedef struct {
    int64_t digits;
    int count, exponent; /* of the first digit */
} decimal;

static bool round_exactly(double x, decimal *d)
{
    const int64_t FIRST = 10000000000000000;
    int binary;
    double mantissa = frexp(x, &binary);
    d->exponent = (int)floor((binary - 1) * (M_LN2 / M_LN10));
    if (abs(d->exponent) > LARGEST_POWER - MOST)
        return false;
    d->exponent += x >= ten_to[d->exponent + 1].high;
    int p = MOST - 1 - d->exponent;
    double high = x * ten_to[p].high, low = fma(x, ten_to[p].high, -high) + x * ten_to[p].low;
    int64_t whole = (int64_t)high + (int64_t)floor(low);
    double fraction = low - floor(low), reach = high / mantissa * 0x1p-54; /* half of x's ulp */
    if (whole < FIRST || whole >= 10 * FIRST - 100)
        return false;
    const int64_t unit[] = {100, 10, 1}, rest[] = {whole % 100, whole % 10, 0};
    for (int i = 0; i <= MOST - FEWEST; i++) {
        double over = (double)rest[i] + fraction, under = (double)unit[i] - over;
        double error = under < over ? under : over;
        double allowed = mantissa == 0.5 && over < under ? reach / 2 : reach;
        if (error > allowed + NEAR_TIE)
            continue;
        d->digits = whole - rest[i] + (under < over ? unit[i] : 0), d->count = FEWEST + i;
        return error < allowed - NEAR_TIE && fabs(over - under) > NEAR_TIE;
    }
    return false;
}

/* As %g does. */
static char *lay_out(decimal d, char *to)
{
    char digit[MOST];
    uint32_t halves[] = {(uint32_t)(d.digits / 100000000), (uint32_t)(d.digits % 100000000)};
    for (int i = 8; i > 0; i--, halves[0] /= 10, halves[1] /= 10)
        digit[i] = (char)('0' + halves[0] % 10), digit[8 + i] = (char)('0' + halves[1] % 10);
    digit[0] = (char)('0' + halves[0]);
    int used = d.count, power = abs(d.exponent);
    while (digit[used - 1] == '0')
        used--;
    bool is_plain = d.exponent >= -4 && d.exponent < d.count;
    int before = !is_plain ? 1 : d.exponent < 0 ? 0 : d.exponent + 1;
    if (before == 0)
        to = (char *)memcpy(to, "0.000", sizeof "0.000") + 1 + power;
    for (int i = 0; i < before; i++)
        *to++ = digit[i];
    if (before > 0 && used > before)
        *to++ = '.';
    for (int i = before; i < used; i++)
        *to++ = digit[i];
    if (is_plain)
        return to;
    *to++ = 'e', *to++ = d.exponent < 0 ? '-' : '+';
    if (power >= 100)
        *to++ = (char)('0' + power / 100);
    *to++ = (char)('0' + power / 10 % 10), *to++ = (char)('0' + power % 10);
    return to;
}

char *sg_write_exactly(double x, char *to)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, tabulate_powers);
    decimal d;
    if (x == 0 || (isfinite(x) && round_exactly(fabs(x), &d))) {
        if (signbit(x))
            *to++ = '-';
        to = x == 0 ? (*to = '0', to + 1) : lay_out(d, to);
        *to = '\0';
        return to;
    }
    for (int count = FEWEST;; count++) {
        int length = snprintf(to, sizeof(sg_digits), "%.*g", count, x);
        if (count == MOST || strtod(to, NULL) == x)
            return to + length;
    }
}

sg_digits sg_exactly(double x)
{
    sg_digits digits;
    sg_write_exactly(x, digits.text);
    return digits;
}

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

/* The two digits of each number below 100, and a bit for each that is not 0. */
static char pairs[100][2];
static unsigned char nonzero[100];

static void tabulate(void)
{
    for (int i = 0; i < 100; i++) {
        pairs[i][0] = (char)('0' + i / 10), pairs[i][1] = (char)('0' + i % 10);
        nonzero[i] = (unsigned char)((i >= 10) | (i % 10 > 0) << 1);
    }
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

/* With no call of the library's. */
static int64_t floor_of(double x)
{
    return (int64_t)x - (x < (double)(int64_t)x);
}

/* A positive number times the power of 10 that leaves it 17 digits; or 0 if it is out of range. */
typedef struct {
    int64_t whole;
    double fraction, reach[2]; /* half of the gaps to its neighbours, below and above */
    int exponent;              /* of the first digit */
} scaled;

/* The same once it is rounded, so that only the first `count` digits may be other than 0. A count
 * of 0 leaves the number to printf. */
typedef struct {
    int64_t digits;
    int count, exponent;
} decimal;

static scaled scale(double x)
{
    const uint64_t FRACTION = (1ULL << 52) - 1;
    uint64_t bits;
    double binade;
    memcpy(&bits, &x, sizeof bits);
    memcpy(&binade, &(uint64_t){bits & ~FRACTION}, sizeof binade);
    int exponent = (int)floor_of(((int)(bits >> 52) - 1023) * (M_LN2 / M_LN10));
    if (abs(exponent) > LARGEST_POWER - MOST)
        return (scaled){0};
    exponent += x >= ten_to[exponent + 1].high;
    int p = MOST - 1 - exponent;
    double high = x * ten_to[p].high, low = fma(x, ten_to[p].high, -high) + x * ten_to[p].low;
    double above = binade * 0x1p-53 * ten_to[p].high;
    return (scaled){(int64_t)high + floor_of(low),
                    low - (double)floor_of(low),
                    {bits & FRACTION ? above : above / 2, above},
                    exponent};
}

/* Which count of digits will do is as good as random, so it is chosen with no branch. */
static decimal round_exactly(const scaled *x)
{
    static const int64_t FIRST = 10000000000000000, UNIT[] = {100, 10, 1};
    if (x->whole < FIRST || x->whole >= 10 * FIRST - 100)
        return (decimal){0};
    const int64_t rest[] = {x->whole % 100, x->whole % 10, 0};
    unsigned may_do = 0, is_sure = 0, rounds_up = 0;
    for (int i = 0; i <= MOST - FEWEST; i++) {
        double past_half = (double)rest[i] + x->fraction - (double)UNIT[i] / 2;
        double slack = x->reach[past_half > 0] - ((double)UNIT[i] / 2 - fabs(past_half));
        rounds_up |= (unsigned)(past_half > 0) << i;
        may_do |= (unsigned)(slack >= -NEAR_TIE) << i;
        is_sure |= (unsigned)((slack > NEAR_TIE) & (fabs(past_half) > NEAR_TIE)) << i;
    }
    int i = __builtin_ctz(may_do | 1U << (MOST - FEWEST));
    return (decimal){x->whole - rest[i] + (rounds_up >> i & 1) * UNIT[i],
                     is_sure >> i & 1 ? FEWEST + i : 0, x->exponent};
}

/* Writes eight digits, and gives how many come before the zeros at their end. */
static int write_eight(uint32_t number, char *to)
{
    const uint32_t four[] = {number / 10000, number % 10000};
    const uint32_t two[] = {four[0] / 100, four[0] % 100, four[1] / 100, four[1] % 100};
    for (size_t i = 0; i < 4; i++)
        memcpy(to + 2 * i, pairs[two[i]], 2);
    unsigned last = 0;
    for (int i = 0; i < 4; i++)
        last |= (unsigned)nonzero[two[i]] << 2 * i;
    return last ? 32 - __builtin_clz(last) : 0;
}

/* As %g does. Copies of a fixed length are far quicker, and an sg_digits has room for them. */
static char *lay_out(decimal d, char *to)
{
    const int64_t EIGHT = 100000000;
    char digit[2 * MOST] = {(char)('0' + d.digits / EIGHT / EIGHT)};
    int middle = write_eight((uint32_t)(d.digits / EIGHT % EIGHT), digit + 1);
    int last = write_eight((uint32_t)(d.digits % EIGHT), digit + 9);
    int used = last ? 9 + last : 1 + middle, power = abs(d.exponent);
    bool is_plain = d.exponent >= -4 && d.exponent < d.count;
    if (is_plain && d.exponent < 0) {
        memcpy(to, "0.000", sizeof "0.000");
        memcpy(to + 1 + power, digit, MOST);
        return to + 1 + power + used;
    }
    int before = is_plain ? d.exponent + 1 : 1;
    memcpy(to, digit, MOST);
    to[before] = '.';
    memcpy(to + before + 1, digit + before, MOST - 1);
    to += used > before ? used + 1 : before;
    if (is_plain)
        return to;
    *to++ = 'e', *to++ = d.exponent < 0 ? '-' : '+';
    if (power >= 100)
        *to++ = (char)('0' + power / 100);
    return (char *)memcpy(to, pairs[power % 100], 2) + 2;
}

static char *write_number(double x, decimal d, char *to)
{
    if (x == 0 || d.count) {
        *to = '-', to += signbit(x) != 0;
        to = x == 0 ? (*to = '0', to + 1) : lay_out(d, to);
        *to = '\0';
        return to;
    }
    for (int count = FEWEST;; count++) {
        int length = snprintf(to, sizeof((sg_digits){0}.text), "%.*g", count, x);
        if (count == MOST || strtod(to, NULL) == x)
            return to + length;
    }
}

/* Each stage is one long chain of dependent steps, so it takes several numbers, which overlap. */
void sg_write_exactly(size_t count, const double *x, sg_digits *to)
{
    enum { AT_ONCE = 32 };
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, tabulate);
    for (size_t n; count > 0; count -= n, x += n, to += n) {
        scaled large[AT_ONCE];
        decimal rounded[AT_ONCE];
        n = count < AT_ONCE ? count : AT_ONCE;
        for (size_t i = 0; i < n; i++)
            large[i] = scale(fabs(x[i]));
        for (size_t i = 0; i < n; i++)
            rounded[i] = round_exactly(&large[i]);
        for (size_t i = 0; i < n; i++)
            to[i].length = (size_t)(write_number(x[i], rounded[i], to[i].text) - to[i].text);
    }
}

sg_digits sg_exactly(double x)
{
    sg_digits digits;
    sg_write_exactly(1, &x, &digits);
    return digits;
}

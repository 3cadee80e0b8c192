/* NumPy's .npy files: a header that is a Python dictionary, and then the bare values. */
#include "solve/data/stored.h"

#include "support/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

typedef struct {
    const unsigned char *bytes, *values;
    size_t length, width, stride[SG_MOST_AXES]; /* in bytes; `width` is that of one part */
    char kind;
    bool big_endian;
} npy;

static void close_npy(void *file)
{
    npy *n = file;
    if (n->bytes)
        munmap((void *)n->bytes, n->length);
    free(n);
}

static uint64_t bits_at(const unsigned char *at, size_t width, bool big_endian)
{
    uint64_t bits = 0;
    for (size_t i = 0; i < width; i++)
        bits = bits << 8 | at[big_endian ? i : width - 1 - i];
    return bits;
}

/* IEEE 754's binary16. */
static double half_precision(uint64_t bits)
{
    int exponent = (int)(bits >> 10 & 31);
    double fraction = (double)(bits & 1023);
    double size = exponent == 31 ? NAN
                  : exponent     ? ldexp(1024 + fraction, exponent - 25)
                                 : ldexp(fraction, -24);
    return bits >> 15 ? -size : size;
}

/* The file does not say how it is laid out, so NumPy too takes it for this machine's. */
static double extended_precision(const npy *n, const unsigned char *at)
{
    union {
        unsigned char bytes[sizeof(long double)];
        long double value;
    } number;
    bool swapped = n->big_endian != (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);
    for (size_t i = 0; i < sizeof number.bytes; i++)
        number.bytes[i] = at[swapped ? sizeof number.bytes - 1 - i : i];
    return (double)number.value;
}

static double number_at(const npy *n, const unsigned char *at)
{
    if (n->width > 8)
        return extended_precision(n, at);
    uint64_t bits = bits_at(at, n->width, n->big_endian), sign = UINT64_C(1) << (8 * n->width - 1);
    if (n->kind == 'i' && (bits & sign))
        return -(double)(~bits & (sign - 1)) - 1;
    if (n->kind != 'f' && n->kind != 'c')
        return (double)bits;
    union {
        uint32_t bits;
        float value;
    } narrow = {(uint32_t)bits};
    union {
        uint64_t bits;
        double value;
    } wide = {bits};
    return n->width == 2 ? half_precision(bits) : n->width == 4 ? narrow.value : wide.value;
}

static bool read_npy(sg_stored_array *a, int part, const size_t *start, const size_t *count,
                     double *values)
{
    const npy *n = a->file;
    size_t total = 1;
    for (int i = 0; i < a->rank; i++)
        total *= count[i];
    for (size_t k = 0; k < total; k++) {
        size_t offset = part * n->width, rest = k;
        for (int i = a->rank; i-- > 0; rest /= count[i])
            offset += (start[i] + rest % count[i]) * n->stride[i];
        values[k] = number_at(n, n->values + offset);
    }
    return true;
}

static const char *value_of(const char *header, const char *key)
{
    const char *at = strstr(header, key);
    return at ? at + strlen(key) + strspn(at + strlen(key), "'\": ") : "";
}

static bool read_header(sg_stored_array *a, npy *n, const char *header)
{
    const char *type = value_of(header, "descr"), *shape = value_of(header, "shape");
    if (*type && strchr("<>|", *type) && type[1] && strchr("biufc", type[1])) {
        n->big_endian = *type == '>', n->kind = type[1];
        a->is_complex = n->kind == 'c';
        n->width = strtoul(type + 2, NULL, 10) >> a->is_complex;
    }
    bool is_whole = n->kind != 'f' && n->kind != 'c';
    if (n->width != 8 && n->width != 4 && n->width != 2 &&
        n->width != (is_whole ? 1 : sizeof(long double)))
        return sg_stored_fail(a, "its type is not a plain real, complex or whole number, or bool");
    for (shape += *shape == '('; *shape >= '0' && *shape <= '9' && a->rank < SG_MOST_AXES;
         shape += strspn(shape, "L, ")) {
        char *end;
        a->axis[a->rank++].length = strtoul(shape, &end, 10);
        shape = end;
    }
    if (*shape != ')')
        return sg_stored_fail(a, "its shape is damaged, or has more than %d axes", SG_MOST_AXES);
    bool column_major = *value_of(header, "fortran_order") == 'T';
    size_t size = n->width << a->is_complex, left = n->length - (size_t)(n->values - n->bytes);
    bool overflow = false;
    for (int k = 0; k < a->rank; k++) {
        int i = column_major ? k : a->rank - 1 - k;
        n->stride[i] = size;
        overflow |= __builtin_mul_overflow(size, a->axis[i].length, &size);
    }
    return (!overflow && size <= left) || sg_stored_fail(a, "it is too short for its shape");
}

bool sg_stored_npy(sg_stored_array *a)
{
    npy *n = a->file = sg_alloc(1, sizeof *n);
    a->read = read_npy, a->close = close_npy;
    int file = open(a->path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return sg_stored_fail(a, "%s", strerror(errno));
    n->length = (size_t)lseek(file, 0, SEEK_END);
    void *bytes = n->length < 16 ? NULL : mmap(NULL, n->length, PROT_READ, MAP_PRIVATE, file, 0);
    int error = errno;
    close(file);
    if (bytes == MAP_FAILED) /* NOLINT(performance-no-int-to-ptr) */
        return sg_stored_fail(a, "%s", strerror(error));
    n->bytes = bytes;
    if (!bytes)
        return sg_stored_fail(a, "its header is damaged");
    size_t start = n->bytes[6] == 1 ? 10 : 12, length = bits_at(n->bytes + 8, start - 8, false);
    if (length > n->length - start || length > 65535)
        return sg_stored_fail(a, "its header is damaged");
    n->values = n->bytes + start + length;
    char *header = memcpy(sg_alloc(length + 1, 1), n->bytes + start, length);
    bool ok = read_header(a, n, header);
    free(header);
    return ok;
}

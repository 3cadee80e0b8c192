/* Writing C in one precision, for one scheme. */
#include "emit/c_writer.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

extern const char sg_step_h[];

static const struct {
    const char *type, *macro_prefix, *suffix;
} dialects[] = {{"float", "SGF_", "f"},
                {"double", "SG_", ""},
                {"long double", "SGL_", "L"},
                {"sgq_real", "SGQ_", ""}};

static bool skip(const char **text, const char *word)
{
    bool found = strncmp(*text, word, strlen(word)) == 0;
    *text += found ? strlen(word) : 0;
    return found;
}

static void translate(const sg_c_writer *w, const char *code)
{
    const char *prefix = sg_precision_prefixes[w->precision];
    const char *macro_prefix = dialects[w->precision].macro_prefix;
    while (*code)
        if (skip(&code, "double")) {
            sg_text_add(w->out, dialects[w->precision].type);
        } else if (w->precision > SG_DOUBLE && skip(&code, "SG_DEVICE static")) {
            sg_text_add(w->out, "static"); /* a device has no wider type */
        } else if (w->system && skip(&code, "sg_system")) {
            sg_text_printf(w->out, "%s%s", prefix, w->system);
        } else if (skip(&code, "sg_")) {
            sg_text_add(w->out, prefix);
        } else if (skip(&code, "SG_STEP")) {
            sg_text_printf(w->out, "%sSTEP", macro_prefix);
        } else if (skip(&code, "@")) {
            sg_text_printf(w->out, "%s%s", prefix, w->name);
        } else if (skip(&code, "$")) {
            sg_text_add(w->out, macro_prefix);
            for (const char *c = w->name; *c; c++)
                sg_text_printf(w->out, "%c", toupper((unsigned char)*c));
        } else {
            sg_text_add_bytes(w->out, code++, 1);
        }
}

void sg_c_print(const sg_c_writer *w, const char *format, ...)
{
    sg_text code = {0};
    va_list arguments;
    va_start(arguments, format);
    sg_text_vprintf(&code, format, arguments);
    va_end(arguments);
    translate(w, sg_text_string(&code));
    sg_text_free(&code);
}

void sg_c_interface(const sg_c_writer *w, const char *more)
{
    /* No suffix for a quad constant is standard in both C and C++, but a sum of doubles is exact.
     */
    if (w->precision == SG_QUAD)
        sg_text_add(w->out,
                    "#ifndef SGQ_REAL\n"
                    "#if defined(__LDBL_MANT_DIG__) && __LDBL_MANT_DIG__ == 113\n"
                    "typedef long double sgq_real;\n"
                    "#elif defined(__SIZEOF_FLOAT128__) || defined(__FLOAT128__)\n"
                    "__extension__ typedef __float128 sgq_real;\n"
                    "#else\n"
                    "#error \"this target has no 113-bit floating type: on POWER add -mfloat128; "
                    "elsewhere emit with --precision long-double\"\n"
                    "typedef long double sgq_real; /* only to spare a flood of further errors */\n"
                    "#endif\n"
                    "#define SGQ_REAL(high, middle, low) ((sgq_real)(high) + (middle) + (low))\n"
                    "#endif\n\n");
    sg_c_writer plain = *w;
    plain.system = NULL;
    translate(&plain, sg_step_h);
    if (more) {
        sg_text_add(w->out, "\n");
        translate(&plain, more);
    }
}

static void add_quad(sg_text *out, mpfr_srcptr x)
{
    mpfr_t rest;
    mpfr_init2(rest, 113);
    mpfr_set(rest, x, MPFR_RNDN);
    bool is_double = mpfr_cmp_d(rest, mpfr_get_d(rest, MPFR_RNDN)) == 0;
    for (int part = 0; part < (is_double ? 1 : 3); part++) {
        sg_text_add(out, is_double ? "" : part == 0 ? "SGQ_REAL(" : ", ");
        sg_add_decimal(out, rest, SG_DOUBLE);
        mpfr_sub_d(rest, rest, mpfr_get_d(rest, MPFR_RNDN), MPFR_RNDN);
    }
    sg_text_add(out, is_double ? "" : ")");
    mpfr_clear(rest);
}

void sg_c_literal(const sg_c_writer *w, mpfr_srcptr x)
{
    if (w->precision == SG_QUAD)
        add_quad(w->out, x);
    else
        sg_add_decimal(w->out, x, w->precision);
    sg_text_add(w->out, dialects[w->precision].suffix);
}

void sg_c_figure(const sg_c_writer *w, double x)
{
    MPFR_DECL_INIT(value, 53);
    mpfr_set_d(value, x, MPFR_RNDN);
    char digits[32];
    mpfr_snprintf(digits, sizeof digits, "%.7RYg", value);
    sg_text_printf(w->out, "%s%s%s", digits, strpbrk(digits, ".e") ? "" : ".0",
                   dialects[w->precision].suffix);
}

void sg_c_add_comment_text(sg_text *out, const char *text)
{
    char *plain = sg_plain(text);
    for (const char *c = plain; *c; c++) {
        sg_text_add_bytes(out, c, 1);
        /* These pairs would end the comment, start another, or start a trigraph. */
        if (!strncmp(c, "*/", 2) || !strncmp(c, "/*", 2) || !strncmp(c, "??", 2))
            sg_text_add(out, " ");
    }
    free(plain);
}

void sg_c_add_banner(sg_text *out, const sg_checked *scheme, const char *target,
                     sg_precision precision)
{
    size_t start = out->length;
    sg_add_banner(out, scheme, target, precision, " * ", sg_c_add_comment_text);
    out->data[start] = '/';
    out->length--;
    sg_text_add(out, " */\n");
}

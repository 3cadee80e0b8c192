/* Reading --hold. */
#include "design/holds.h"

#include "load/expression.h"
#include "support/diagnostic.h"
#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

/* The flow that has this coefficient in the pattern, or the pattern's length if none does. */
static size_t place_of(const sg_request *r, const sg_hold *hold)
{
    size_t length = sg_pattern_length(r), j = 0;
    if (r->pattern == SG_PATTERN_COMPOSITION)
        return hold->index < r->stages ? (size_t)((2 * hold->index + 1) * (r->operators - 1))
                                       : length;
    for (int seen = 0; j < length; j++)
        if (sg_pattern_operator(r, j) == hold->op && seen++ == hold->index)
            break;
    return j;
}

/* Reads "b2", "b[2]", "gradient1" or "gamma3", and gives what follows; or NULL. */
static const char *read_name(const sg_request *r, const char *text, sg_hold *hold)
{
    size_t letters = strspn(text, "abcdefghijklmnopqrstuvwxyz");
    bool is_gamma = letters == 5 && strncmp(text, "gamma", 5) == 0;
    hold->is_gradient = r->gradient && letters == 8 && strncmp(text, "gradient", 8) == 0;
    hold->op = letters == 1 ? text[0] - 'a' : SG_B;
    if (r->pattern == SG_PATTERN_COMPOSITION ? !is_gamma : letters != 1 && !hold->is_gradient)
        return NULL;
    bool bracketed = text[letters] == '[';
    char *end;
    long number = strtol(text + letters + bracketed, &end, 10);
    if (number < 1 || number > 2 * SG_MAX_DESIGN_STAGES || (bracketed && *end++ != ']'))
        return NULL;
    hold->index = (int)number - 1;
    end += strspn(end, " ");
    return place_of(r, hold) < sg_pattern_length(r) && (!*end || *end == '=') ? end : NULL;
}

static bool take_typed_value(const char *text, sg_hold *hold)
{
    sg_number number;
    sg_number_init(&number, sg_precision_for(SG_HELD_DIGITS));
    const char *why = sg_expression_read(text, &number).error;
    hold->value = sg_to_complex(number.value);
    sg_number_clear(&number);
    if (why)
        sg_error("--hold: '%s' %s", text, why);
    else
        hold->text = sg_strdup(text);
    return !why;
}

static bool take_starting_value(const sg_request *r, const sg_sequence *start, sg_hold *hold)
{
    bool fits = r->pattern == SG_PATTERN_COMPOSITION
                    ? start && start->count == sg_pattern_length(r) && sg_start_is_composition(r)
                    : start && sg_start_has_pattern(r);
    if (!fits)
        return sg_refuse_request(
            "--hold needs a value, as in b1=1/6, unless --from gives a scheme of the "
            "same pattern and stages");
    const sg_subflow *flow = &start->flows[place_of(r, hold)];
    mpc_srcptr value = hold->is_gradient ? flow->gradient.value : flow->step.value;
    sg_text text = {0};
    if (flow->text && !hold->is_gradient)
        sg_text_add(&text, flow->text);
    else
        sg_text_add_complex(&text, value, SG_HELD_DIGITS);
    hold->value = sg_to_complex(value);
    hold->text = sg_text_take(&text);
    return true;
}

static bool read_hold(sg_request *r, const sg_sequence *start, const char *text)
{
    sg_hold hold = {0};
    const char *rest = read_name(r, text, &hold);
    if (!rest) {
        sg_error("--hold: this scheme has no coefficient '%.*s'; they are named like %s",
                 (int)strcspn(text, "="), text,
                 r->pattern == SG_PATTERN_COMPOSITION ? "gamma1"
                 : r->gradient                        ? "a1, b2 and gradient1"
                                                      : "a1 and b2");
        return false;
    }
    size_t place = place_of(r, &hold), centre = (sg_pattern_length(r) - 1) / 2;
    if (r->symmetry != SG_ASYMMETRIC && place > centre) {
        sg_error("--hold: '%s' is past the centre; hold its mirror image", text);
        return false;
    }
    for (const sg_hold *other = r->holds; other < r->holds + r->hold_count; other++)
        if (other->is_gradient == hold.is_gradient && place_of(r, other) == place) {
            sg_error("--hold: '%.*s' is held twice", (int)(rest - text), text);
            return false;
        }
    if (!(*rest ? take_typed_value(rest + 1, &hold) : take_starting_value(r, start, &hold)))
        return false;
    *SG_APPEND(r->holds, r->hold_count) = hold;
    if (r->range[hold.op != SG_A] == SG_EQUAL)
        return sg_refuse_request("--a equal leaves no a to hold");
    if (cimag(hold.value) != 0 && r->range[hold.op != SG_A] != SG_COMPLEX)
        return sg_refuse_request(
            "--hold gives a complex value to a real coefficient; see --a and --b");
    if (cimag(hold.value) != 0 && r->symmetry == SG_SYMMETRIC_CONJUGATE && place == centre)
        return sg_refuse_request("--hold: the centre of a symmetric-conjugate scheme is real");
    return true;
}

/* A gradient costs a flow its price again, so flows that start without one stay so. */
static void hold_missing_gradients(sg_request *r)
{
    int index = 0;
    for (size_t j = 0; j < r->start.count; j++) {
        if (r->start.items[j].op != SG_B)
            continue;
        if (r->start.items[j].gradient == 0)
            *SG_APPEND(r->holds, r->hold_count) = (sg_hold){SG_B, true, index, 0, sg_strdup("0")};
        index++;
    }
}

bool sg_read_holds(sg_request *r, const sg_sequence *start)
{
    bool valid = true;
    for (const char *text = r->hold_list.data; valid && text;) {
        size_t length = strcspn(text += strspn(text, " "), ",");
        char *entry = sg_format("%.*s", (int)length, text);
        valid = read_hold(r, start, entry);
        free(entry);
        text = text[length] ? text + length + 1 : NULL;
    }
    if (r->gradient && !sg_request_has(r, "gradient") && sg_start_has_pattern(r))
        hold_missing_gradients(r);
    return valid;
}

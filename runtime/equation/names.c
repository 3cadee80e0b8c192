/* The names that statements introduce: fields, definitions, parameters, symbols, functions, arrays.
 */
#include "equation/reader.h"

#include <string.h>

static const char SPACES[] = " \t\r\n";

static bool is_letter(char c)
{
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
}

size_t sg_name_length(const char *text)
{
    size_t n = 0;
    while (is_letter(text[n]) || (n > 0 && text[n] >= '0' && text[n] <= '9'))
        n++;
    return n;
}

int sg_name_among(const char *name, size_t length, const char *const *list, int count)
{
    for (int i = 0; i < count; i++)
        if (strncmp(name, list[i], length) == 0 && !list[i][length])
            return i;
    return -1;
}

sg_meaning *sg_look_up(const sg_reader *reader, const char *name, size_t length)
{
    for (size_t i = 0; i < reader->meanings; i++)
        if (sg_name_among(name, length, &reader->meaning[i].name, 1) == 0)
            return &reader->meaning[i];
    return NULL;
}

sg_status sg_read_left_side(const sg_reader *reader, const sg_entry *entry, sg_left_side *left)
{
    const char *text = entry->text;
    size_t start = strspn(text, SPACES), length = sg_name_length(text + start);
    size_t sign = start + length + strspn(text + start + length, SPACES);
    *left = (sg_left_side){text + start, length, sign + 1, 0};
    if (length == 0 || text[sign] != '=')
        return sg_refuse_text(
            reader, entry, length ? sign : start,
            "an equation has the form u_t = ..., with every other term and factor "
            "on the right");
    size_t stem = length;
    int others = 0;
    for (; stem > 0 && strchr("txyz", left->name[stem - 1]); stem--)
        *(left->name[stem - 1] == 't' ? &left->order : &others) += 1;
    if (stem < 2 || left->name[stem - 1] != '_' || left->order == 0) {
        left->order = 0;
        return SG_OK;
    }
    left->length = stem - 1;
    if (others)
        return sg_refuse_text(reader, entry, start,
                              "only u_t or u_tt may stand on the left; invert the derivatives in "
                              "space with invlap or `symbols`");
    if (left->order > 2)
        return sg_refuse_text(reader, entry, start,
                              "an equation may be of first or second order in time; write this one "
                              "as a system");
    return SG_OK;
}

static const char *role_of(const sg_meaning *m)
{
    static const char *const roles[] = {[SG_TEXT_EQUATION] = "a definition",
                                        [SG_TEXT_PARAMETER] = "a parameter",
                                        [SG_TEXT_SYMBOL] = "a symbol"};
    if (m->field >= 0)
        return m->entry->kind == SG_TEXT_CONSTRAINT ? "a constraint's unknown" : "a field";
    if (sg_is_noise(m->entry))
        return "a noise";
    if (m->entry->kind > SG_TEXT_SYMBOL)
        return m->entry->kind == SG_ENTRY_FUNCTION ? "a function" : "an array";
    return roles[m->entry->kind];
}

static sg_status declare(sg_reader *reader, sg_meaning made)
{
    static const char *const reserved[] = {"pi", "t", "x", "y", "z"};
    const sg_entry *entry = made.entry;
    size_t length = made.name ? strlen(made.name) : 0;
    if (length == 0 || sg_name_length(made.name) != length || length > SG_MAX_NAME_BYTES)
        return sg_refuse_at(
            reader->error, entry->origin,
            "'%.63s' cannot name %s: a name has up to %d letters, digits and _, and "
            "starts with no digit",
            made.name ? made.name : "", role_of(&made), SG_MAX_NAME_BYTES);
    if (sg_name_among(made.name, length, reserved, 2 + reader->pde->dims) >= 0 ||
        (made.name[0] == 'i' && length == 1 && made.field < 0))
        return sg_refuse_at(
            reader->error, entry->origin,
            "%s has a meaning of its own, so it cannot name %s; choose another name", made.name,
            role_of(&made));
    sg_meaning *earlier = sg_look_up(reader, made.name, length);
    if (earlier && (entry->kind != SG_TEXT_PARAMETER || earlier->entry->kind != SG_TEXT_PARAMETER))
        return sg_refuse_at(reader->error, entry->origin, "%s is both %s and %s; rename one",
                            made.name, role_of(earlier), role_of(&made));
    *(earlier ? earlier : &reader->meaning[reader->meanings++]) = made;
    return SG_OK;
}

static sg_status declare_field(sg_reader *reader, const sg_entry *entry, const char *name)
{
    sg_pde *pde = reader->pde;
    if (pde->fields == SG_MAX_FIELDS)
        return sg_refuse_at(reader->error, entry->origin,
                            "there are more fields than the limit of %d", SG_MAX_FIELDS);
    pde->field[pde->fields] = (sg_pde_field){name, .origin = entry->origin};
    pde->names[pde->fields] = name;
    return declare(reader, (sg_meaning){name, entry, .field = pde->fields++});
}

static sg_status declare_equation(sg_reader *reader, const sg_entry *entry)
{
    sg_left_side left, first;
    sg_status status = sg_read_left_side(reader, entry, &left);
    if (status)
        return status;
    const sg_meaning *known = sg_look_up(reader, left.name, left.length);
    if (known && known->field >= 0 && left.order > 0) {
        if (known->entry->kind == SG_TEXT_EQUATION &&
            !sg_read_left_side(reader, known->entry, &first) && first.order != left.order)
            return sg_refuse_text(reader, entry, 0, "%s has equations for both %s_t and %s_tt",
                                  known->name, known->name, known->name);
        return SG_OK;
    }
    char *name = SG_TAKE(reader->forest->pool, 2 * left.length + 4, char);
    if (!name)
        return SG_NO_MEMORY;
    memcpy(name, left.name, left.length);
    if (left.order == 0)
        return declare(reader, (sg_meaning){name, entry, -1, .body = left.body});
    status = declare_field(reader, entry, name);
    if (status || left.order == 1)
        return status;
    return declare_field(reader, entry, memcpy(name + left.length + 1, left.name, left.length + 2));
}

static sg_status check_given(const sg_reader *reader, const sg_entry *entry)
{
    const sg_pde *pde = reader->pde;
    if (entry->kind == SG_ENTRY_FUNCTION &&
        (!entry->callable.function || entry->callable.arguments < 0 ||
         entry->callable.arguments > SG_MAX_ARGUMENTS))
        return sg_refuse_at(reader->error, entry->origin,
                            "%s must be a function of 0 to %d arguments", entry->name,
                            SG_MAX_ARGUMENTS);
    if (entry->kind != SG_ENTRY_ARRAY)
        return SG_OK;
    if (!entry->array.values.reader || entry->array.dims != pde->dims)
        return sg_refuse_at(reader->error, entry->origin,
                            "the array %s needs values along each of the domain's %d axes",
                            entry->name, pde->dims);
    for (int d = 0; d < pde->dims; d++)
        if (entry->array.values.shape[d] < 1 || entry->array.values.shape[d] > SG_MAX_CELLS + 1)
            return sg_refuse_at(reader->error, entry->origin,
                                "the array %s has %zu points along %c", entry->name,
                                entry->array.values.shape[d], "xyz"[d]);
    return SG_OK;
}

sg_status sg_declare_names(sg_reader *reader)
{
    size_t entries = 0;
    for (const sg_entry *e = reader->equation->first; e; e = e->next)
        entries++;
    reader->meaning = SG_TAKE(reader->forest->pool, 2 * entries, sg_meaning);
    sg_status status = reader->meaning ? SG_OK : SG_NO_MEMORY;
    for (const sg_entry *e = reader->equation->first; !status && e; e = e->next) {
        if (e->kind == SG_TEXT_EQUATION) {
            status = declare_equation(reader, e);
        } else if (e->kind == SG_TEXT_PARAMETER || e->kind == SG_TEXT_SYMBOL ||
                   e->kind == SG_ENTRY_FUNCTION || e->kind == SG_ENTRY_ARRAY) {
            status = declare(reader, (sg_meaning){e->name, e, .field = -1});
            if (!status)
                status = check_given(reader, e);
        } else if (e->kind == 0) {
            status = sg_refuse_at(reader->error, e->origin, "a statement is of no known kind");
        }
    }
    for (const sg_entry *e = reader->equation->first; !status && e; e = e->next) {
        if (e->kind == SG_TEXT_CONSTRAINT) {
            status = declare_field(reader, e, e->name);
            reader->unknowns++;
        }
    }
    for (const sg_entry *e = reader->equation->first; !status && e; e = e->next)
        if (sg_is_noise(e) && !(status = declare(reader, (sg_meaning){e->name, e, .field = -1})))
            status = sg_declare_noise(reader, e);
    return status;
}

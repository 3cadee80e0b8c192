/* The statements of an equation, and the state of their reading. */
#ifndef SG_EQUATION_READER_H
#define SG_EQUATION_READER_H

#include "equation/pde.h"

/* Limits on one formula. Its nodes and depth count those of the definitions that it uses. */
enum { SG_MAX_FORMULA_BYTES = 65536, SG_MAX_NESTING = 100, SG_MAX_TREE_DEPTH = 2000 };
enum { SG_MAX_TREE_NODES = 200000, SG_MAX_DERIVATIVE_ORDER = 16, SG_MAX_NAME_BYTES = 63 };

/* The kinds of entry beside those of sg_statement. */
enum {
    SG_ENTRY_AXIS = 100,
    SG_ENTRY_FUNCTION,
    SG_ENTRY_ARRAY,
    SG_ENTRY_BREAK,
    SG_ENTRY_DISCRETE,
    SG_ENTRY_FLOW,
    SG_ENTRY_PROBLEM,
    SG_ENTRY_TIMES
};

typedef struct sg_entry sg_entry;
struct sg_entry {
    int kind;
    const char *name, *text;
    sg_origin origin;
    sg_entry *next;
    union {
        bool is_wall; /* a condition that came as SG_TEXT_WALL */
        sg_axis axis;
        sg_callable callable;
        struct {
            sg_array values;
            int dims;
        } array;
        struct {
            int axis;
            double at;
        } mark;
        sg_part flow;
        const sg_problem *problem;
        struct {
            double start;
            const double *at;
            size_t count;
        } times;
    };
};

struct sg_equation {
    sg_pool pool;
    sg_entry *first, *last;
    sg_origin origin;
    double diagnose_every;
    uint64_t seed;
};

/* What a name stands for. */
typedef struct {
    const char *name;
    const sg_entry *entry;
    int field;              /* its number, if it is one; or -1 */
    size_t body;            /* where its formula starts in the entry's text */
    const sg_expr *tree[2]; /* once that has been read; and with its parameters shifted */
    bool reading;           /* it is being, so that a use of it now is circular */
} sg_meaning;

typedef struct {
    const sg_equation *equation;
    sg_forest *forest;
    sg_pde *pde;
    sg_meaning *meaning;
    size_t meanings;
    int nesting;
    sg_failure *error;
    int unknowns;       /* of constraints: they are the last fields, until they are eliminated */
    bool has_read_rate; /* a condition has u_t, which stands for the rate of u */
    bool has_cancelled; /* a sum of constants has lost digits */
    bool shifts;        /* the parameters, for quotient.c */
} sg_reader;

/* What a formula may use beside constants and parameters. */
enum { SG_ALLOW_PLACE = 1, SG_ALLOW_FIELDS = 2, SG_ALLOW_WAVENUMBERS = 4, SG_ALLOW_NOISE = 8 };
enum { SG_ALLOW_STATE = SG_ALLOW_PLACE | SG_ALLOW_FIELDS };

/* Part of an entry's text. */
typedef struct {
    const sg_entry *entry;
    size_t from, to;
    unsigned allowed;
    int field; /* whose initial value it is, for noise() */
} sg_passage;

/* parser.c: NULL after writing the reader's error. */
const sg_expr *sg_parse(sg_reader *reader, sg_passage passage);

/* The tree of a field, parameter, definition or symbol that is used at this byte; or NULL. */
const sg_expr *sg_tree_of(sg_reader *reader, sg_meaning *meaning, const sg_entry *user, size_t at);

/* quotient.c: the limit of a/b, whose parameters were read as shifted ones; or NULL. */
const sg_expr *sg_limit_of_quotient(sg_forest *f, const sg_expr *a, const sg_expr *b);
const sg_expr *sg_shifted_parameter(sg_forest *f, const sg_expr *value, size_t index);

/* messages.c: writes a message about this byte of an entry's text, and gives SG_UNUSABLE. */
__attribute__((format(printf, 4, 5))) sg_status
sg_refuse_text(const sg_reader *reader, const sg_entry *entry, size_t at, const char *format, ...);

/* Writes why this name, which is `called` like a function or not, means nothing there. */
void sg_refuse_name(const sg_reader *reader, const sg_passage *passage, size_t at, size_t length,
                    bool called);

/* Writes why this character cannot stand where `expected` should. */
void sg_refuse_character(const sg_reader *reader, const sg_passage *passage, size_t at,
                         const char *expected);

/* names.c */
sg_meaning *sg_look_up(const sg_reader *reader, const char *name, size_t length);

/* The bytes of the name that starts the text; 0 if none does. */
size_t sg_name_length(const char *text);

/* The place of a name in a list, or -1. */
int sg_name_among(const char *name, size_t length, const char *const *list, int count);

/* Gives a meaning to every name that the statements introduce, and numbers the fields. */
sg_status sg_declare_names(sg_reader *reader);

/* What stands before the = of an equation. */
typedef struct {
    const char *name;
    size_t length, body;
    int order; /* in time: 0 for a definition */
} sg_left_side;

sg_status sg_read_left_side(const sg_reader *reader, const sg_entry *entry, sg_left_side *left);

/* domain.c: the axes, their breaks and the times. */
sg_status sg_read_domain(sg_reader *reader);

/* Once it is known which axes are periodic. */
sg_status sg_read_discrete(sg_reader *reader);

/* observed.c: the diagnostics, the outputs and the stop. */
sg_status sg_read_observed(sg_reader *reader);

/* boundary.c: sets which axes are periodic, and reads the conditions on the other faces. */
sg_status sg_read_boundary(sg_reader *reader);

/* general_conditions.c: a condition that is not linear in one field's derivatives across its face.
 */
typedef struct {
    sg_condition *condition;
    const sg_expr *residual;
    bool has_rate;
} sg_general_condition;

/* Gives each of a face's general conditions a field and a derivative, and solves it for that. */
sg_status sg_solve_conditions(sg_reader *reader, const sg_general_condition *list, size_t count);

/* constraints.c: reads a constraint's equation, as the rate of its unknown. */
sg_status sg_read_constraint(sg_reader *reader, const sg_entry *entry);

/* Once all has been read, puts the solution of each constraint in place of its unknown. */
sg_status sg_eliminate_unknowns(sg_reader *reader);

/* noises.c. The fields must have been declared. */
sg_status sg_declare_noise(sg_reader *reader, const sg_entry *entry);
const sg_expr *sg_noise_named(const sg_reader *reader, const char *name);

/* Once all else has been read, takes the noises out of the rates. */
sg_status sg_separate_noises(sg_reader *reader);

static inline bool sg_is_noise(const sg_entry *entry)
{
    return entry->kind == SG_TEXT_NOISE || entry->kind == SG_TEXT_SPECTRUM;
}

/* observed.c */
sg_status sg_add_output(sg_reader *reader, sg_origin origin, const char *name, const sg_expr *e);

/* problem.c: checks an sg_problem, and puts its statements before the reader's. It needs the times.
 */
sg_status sg_state_problem(sg_reader *reader, const sg_entry *entry);

/* pointwise.c: the same formula, by the chain rule, and with the limits of its quotients. */
const sg_expr *sg_for_any_point(sg_reader *reader, const sg_expr *e);

#endif

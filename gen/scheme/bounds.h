/* The limits on a scheme. docs/limits.md states them. */
#ifndef SG_SCHEME_BOUNDS_H
#define SG_SCHEME_BOUNDS_H

enum {
    SG_MAX_OPERATORS = 8,
    SG_MAX_ORDER = 60,
    SG_MAX_WORD_LENGTH = SG_MAX_ORDER + 1,
    SG_MIN_DIGITS = 3,
    SG_MAX_DIGITS = 1000,
    SG_MAX_FLOWS = 100000, /* before merging */
    SG_MAX_FORM_TERMS = 256,
    SG_MAX_NESTING = 64,
    SG_MAX_USE_DEPTH = 32,
    SG_MAX_PARAMETERS = 100000,
    SG_MAX_CONSTRUCTORS = 10000,
    SG_MAX_STRING = 5000,        /* bytes in a number, a title or a source */
    SG_MAX_ASSUMED = 16,         /* brackets */
    SG_MAX_ASSUMED_LETTERS = 10, /* in any bracket that is typed */
    SG_BRACKET_TEXT = 4 * SG_MAX_ASSUMED_LETTERS
};

#endif

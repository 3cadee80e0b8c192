/* Whatever reads as a commutator fits where it is kept, prints as itself, and sums to 0. */
#include "fuzz.h"

#include "scheme/order.h"

#include <ctype.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *typed = fuzz_string(data, size);
    sg_bracket bracket;
    if (!sg_bracket_read(typed, &bracket)) {
        sg_text printed = {0};
        sg_text_add_bracket(&printed, &bracket);
        sg_assumptions kept = {0};
        sg_assumptions_add(&kept, sg_text_string(&printed));
        const char *next = kept.bracket[0];
        for (const char *c = typed; *c; c++)
            REQUIRE(isspace((unsigned char)*c) || *c == *next++);
        REQUIRE(!*next);

        sg_word word = sg_word_first(sg_bracket_content(&bracket));
        long sum = sg_bracket_coefficient(&bracket, &word);
        while (word.length <= 7 && sg_word_next(&word))
            sum += sg_bracket_coefficient(&bracket, &word);
        REQUIRE(word.length > 7 || sum == 0);
        sg_text_free(&printed);
    }
    free(typed);
    return 0;
}

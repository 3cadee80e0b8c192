/* libFuzzer's entry point. An input fails by ending the program. */
#ifndef TEST_FUZZ_H
#define TEST_FUZZ_H

#include "support/text.h"

#include <stdint.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define REQUIRE(condition) ((condition) ? (void)0 : abort())

/* For the caller to free. */
static inline char *fuzz_string(const uint8_t *data, size_t size)
{
    sg_text text = {0};
    sg_text_add_bytes(&text, (const char *)data, size);
    return sg_text_take(&text);
}

#endif

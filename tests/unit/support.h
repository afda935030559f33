/* cmocka with the headers that it needs, and what most tests share. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "protocols/base/buf.h"

/* Declares a test that has no use for cmocka's state. */
#define TEST(name) static void name(void **state __attribute__((unused)))

/* The bytes of a string literal, NULs included. */
#define BYTES(literal) span_of(literal, sizeof(literal) - 1)

void assert_span_equal(struct span actual, struct span expected);

/* The next number below `bound` of the sequence that `*seed`, which is not 0, stands in. */
uint32_t random_below(uint32_t *seed, uint32_t bound);

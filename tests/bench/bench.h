/* What the benchmark's programs share. They talk only to loopback. */
#pragma once

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "gateway/net/address.h"
#include "protocols/base/util.h"

#define NEED(condition) bench_need(condition, #condition)

static inline void bench_need(bool holds, const char *condition)
{
    if (holds)
        return;
    fprintf(stderr, "failed: %s\n", condition);
    exit(EXIT_FAILURE);
}

static inline unsigned bench_number(const char *text)
{
    return (unsigned)strtoul(text, NULL, 10);
}

static inline union address bench_loopback(const char *port)
{
    union address address;

    address_parse(&address, "127.0.0.1", (uint16_t)bench_number(port));
    return address;
}

static inline double bench_now_us(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e6 + (double)now.tv_nsec / 1e3;
}

static inline int bench_compare(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Sorts the samples. */
static inline double bench_percentile(double *samples, size_t count, size_t percent)
{
    qsort(samples, count, sizeof *samples, bench_compare);
    return samples[count * percent / 100];
}

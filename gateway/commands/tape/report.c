#include "gateway/commands/tape/report.h"

#include <limits.h>
#include <stdio.h>
#include <unistd.h>
#include <uv.h>

#include "protocols/base/utf8.h"

enum { INTERVAL_MS = 250, MESSAGE_SIZE = 2 * PATH_MAX };

static uint64_t next_ms;
static bool showing;

void report_clear(void)
{
    if (showing)
        fputs("\r\033[K", stderr);
    showing = false;
}

bool report(const char *format, ...)
{
    char message[MESSAGE_SIZE], storage[3 * MESSAGE_SIZE];
    struct buf safe = buf_over(storage, sizeof storage);
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    utf8_append_printable(&safe, span_of_text(message), SIZE_MAX);
    report_clear();
    fflush(stdout);
    fprintf(stderr, "termgate tape: %.*s\n", (int)buf_len(&safe), storage);
    return false;
}

void report_progress(const char *doing, uint64_t done, uint64_t total)
{
    uint64_t now_ms = uv_hrtime() / 1000000;
    bool first = next_ms == 0;

    if (now_ms < next_ms)
        return;
    next_ms = now_ms + INTERVAL_MS;
    if (first || !isatty(STDERR_FILENO))
        return;
    fprintf(stderr, "\r\033[K%s: %.1f MB", doing, (double)done / 1e6);
    if (total > 0)
        fprintf(stderr, " of %.1f MB, %.0f%%", (double)total / 1e6,
                100 * (double)done / (double)total);
    showing = true;
}

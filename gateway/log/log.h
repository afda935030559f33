/* The log: one line an event, on stderr. It escapes all text, so names from outside are safe. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "protocols/base/util.h"

enum log_level { LOG_LEVEL_INFO, LOG_LEVEL_WARNING, LOG_LEVEL_ERROR };

/* Whom an event is about. What is 0, NULL or empty is left out. */
struct log_subject {
    uint64_t session;
    const char *address, *user, *host, *terminal;
};

/* `event` is a fixed word such as "login_failed". `subject` may be NULL. Only on the loop. */
void log_event(enum log_level level, const char *event, const struct log_subject *subject,
               const char *format, ...) PRINTF_LIKE(4, 5);

#define log_info(...) log_event(LOG_LEVEL_INFO, __VA_ARGS__)
#define log_warning(...) log_event(LOG_LEVEL_WARNING, __VA_ARGS__)
#define log_error(...) log_event(LOG_LEVEL_ERROR, __VA_ARGS__)

/* Between these two, lines are written off the loop. Outside them they are written at once. */
void log_open(void);
void log_close(void);

void log_use_json(bool json);

/* Since the start. The log itself says how many it lost, as soon as it can be written again. */
uint64_t log_lines_lost(void);

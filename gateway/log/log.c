#include "gateway/log/log.h"

#include <inttypes.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

#include "gateway/log/files.h"
#include "gateway/log/json_text.h"
#include "gateway/log/spool.h"
#include "protocols/base/utf8.h"

enum { MESSAGE_SIZE = 600, FIELD_MAX = 100, WAITING_MAX = 1024 * 1024 };

/* Escaping makes at most six bytes of one. */
enum { LINE_SIZE = 6 * (MESSAGE_SIZE + 4 * FIELD_MAX) + 200 };

static const char *const LEVEL_NAMES[] = {"info", "warning", "error"};

static struct {
    struct spool *spool;
    bool json;
    unsigned long dropped;
} log_state;

struct entry {
    char time[sizeof "2000-01-01T00:00:00Z"];
    enum log_level level;
    const char *event;
    struct log_subject subject;
    char message[MESSAGE_SIZE];
};

/* In text, only the user's name comes from the network, so only it needs quotes. */
static void append_field(struct buf *line, const char *name, const char *value, bool quoted)
{
    if (!value || !value[0])
        return;
    struct span text = span_of(value, strnlen(value, FIELD_MAX));

    buf_printf(line, log_state.json ? ",\"%s\":" : " %s=", name);
    if (quoted || log_state.json)
        json_text_append(line, text);
    else
        utf8_append_printable(line, text, FIELD_MAX);
}

/* The address stands first, before anything that a stranger chose, for fail2ban's sake. */
static void format_line(struct buf *line, const struct entry *entry)
{
    bool json = log_state.json;

    buf_printf(line, json ? "{\"time\":\"%s\",\"level\":\"%s\",\"event\":\"%s\"" : "%s %s %s",
               entry->time, LEVEL_NAMES[entry->level], entry->event);
    append_field(line, "address", entry->subject.address, false);
    if (entry->subject.session != 0)
        buf_printf(line, json ? ",\"session\":%" PRIu64 : " session=%" PRIu64,
                   entry->subject.session);
    append_field(line, "user", entry->subject.user, true);
    append_field(line, "host", entry->subject.host, false);
    append_field(line, "terminal", entry->subject.terminal, false);
    if (json) {
        buf_append_text(line, ",\"message\":");
        json_text_append(line, span_of_text(entry->message));
        buf_append_u8(line, '}');
    } else {
        buf_append_u8(line, ' ');
        utf8_append_printable(line, span_of_text(entry->message), MESSAGE_SIZE);
    }
    buf_append_u8(line, '\n');
}

static bool write_entry(struct entry *entry)
{
    uint8_t storage[LINE_SIZE];
    struct buf line = buf_over(storage, sizeof storage);
    time_t now = time(NULL);
    struct tm utc;

    strftime(entry->time, sizeof entry->time, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&now, &utc));
    format_line(&line, entry);
    if (log_state.spool)
        return spool_append(log_state.spool, buf_span(&line));
    return file_write_all(STDERR_FILENO, buf_span(&line));
}

static void report_dropped(void)
{
    struct entry entry = {.level = LOG_LEVEL_WARNING, .event = "log_overrun"};

    snprintf(entry.message, sizeof entry.message, "%lu lines could not be written",
             log_state.dropped);
    if (write_entry(&entry))
        log_state.dropped = 0;
}

void log_event(enum log_level level, const char *event, const struct log_subject *subject,
               const char *format, ...)
{
    struct entry entry = {.level = level, .event = event};
    va_list arguments;

    if (subject)
        entry.subject = *subject;
    va_start(arguments, format);
    vsnprintf(entry.message, sizeof entry.message, format, arguments);
    va_end(arguments);

    if (log_state.dropped > 0)
        report_dropped();
    if (!write_entry(&entry))
        log_state.dropped++;
}

void log_open(void)
{
    log_state.spool = spool_to_fd(STDERR_FILENO, WAITING_MAX);
}

void log_close(void)
{
    spool_close(log_state.spool);
    log_state.spool = NULL;
}

void log_use_json(bool json)
{
    log_state.json = json;
}

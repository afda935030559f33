#include "gateway/log/log.h"

#include <inttypes.h>
#include <stdatomic.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

#include "gateway/log/files.h"
#include "gateway/log/json_text.h"
#include "gateway/log/work.h"
#include "protocols/base/utf8.h"

enum { MESSAGE_SIZE = 600, FIELD_MAX = 100, WAITING_MAX = 1024 * 1024 };

/* Escaping makes at most six bytes of one. */
enum { LINE_SIZE = 6 * (MESSAGE_SIZE + 4 * FIELD_MAX) + 200 };

static const char *const LEVEL_NAMES[] = {"info", "warning", "error"};

static struct {
    atomic_bool json;
    bool open, busy;
    struct buf waiting;
    uint64_t dropped; /* found no room in `waiting` */
    uint64_t lost;    /* since the start */
} log_state;

/* The thread's, while the log is `busy`. */
static struct {
    struct work work;
    struct buf lines;
    uint64_t lost;   /* of `lines` */
    uint64_t untold; /* lost, and not yet owned up to in the log */
    bool torn;       /* the last line was written in part */
} writer;

struct entry {
    enum log_level level;
    const char *event;
    struct log_subject subject;
    char message[MESSAGE_SIZE];
};

static void append_plain(struct buf *line, struct span text)
{
    for (uint32_t code; utf8_take(&text, &code);) {
        if (json_text_is_invisible(code))
            json_text_escape(line, code);
        else
            utf8_append(line, unicode_is_control(code) ? '?' : code);
    }
}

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
        append_plain(line, text);
}

/* The address stands first, before anything that a stranger chose, for fail2ban's sake. */
static void format_line(struct buf *line, const struct entry *entry)
{
    char stamp[sizeof "2000-01-01T00:00:00Z"];
    bool json = log_state.json;
    time_t now = time(NULL);
    struct tm utc;

    strftime(stamp, sizeof stamp, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&now, &utc));
    buf_printf(line, json ? "{\"time\":\"%s\",\"level\":\"%s\",\"event\":\"%s\"" : "%s %s %s",
               stamp, LEVEL_NAMES[entry->level], entry->event);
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
        append_plain(line, span_of_text(entry->message));
    }
    buf_append_u8(line, '\n');
}

/* Returns how many of the lines were not written whole. */
static uint64_t write_lines(struct span lines)
{
    struct span rest = lines;
    uint64_t lost = 0;

    if (writer.torn)
        writer.torn = !file_write_all(STDERR_FILENO, span_of_text("\n"));
    if (!writer.torn && !file_write_some(STDERR_FILENO, &rest))
        writer.torn = rest.len < lines.len && rest.data[-1] != '\n';
    for (uint8_t byte; span_take_u8(&rest, &byte);)
        lost += byte == '\n';
    return lost;
}

static void tell_of_loss(void)
{
    struct entry entry = {.level = LOG_LEVEL_WARNING, .event = "log_overrun"};
    uint8_t storage[LINE_SIZE];
    struct buf line = buf_over(storage, sizeof storage);

    snprintf(entry.message, sizeof entry.message, "%" PRIu64 " lines could not be written",
             writer.untold);
    format_line(&line, &entry);
    if (write_lines(buf_span(&line)) == 0)
        writer.untold = 0;
}

static void write_on_thread(struct work *work UNUSED)
{
    writer.lost = write_lines(buf_span(&writer.lines));
    writer.untold += writer.lost;
    if (writer.untold > 0 && writer.lost == 0)
        tell_of_loss();
}

static void start_writing(void);

static void on_written(struct work *work UNUSED)
{
    buf_clear(&writer.lines);
    log_state.lost += writer.lost;
    log_state.busy = false;
    if (buf_len(&log_state.waiting) > 0 || log_state.dropped > 0)
        start_writing();
}

static void start_writing(void)
{
    writer.lines = log_state.waiting;
    writer.untold += log_state.dropped;
    log_state.waiting = buf_with_cap(WAITING_MAX);
    log_state.dropped = 0;
    log_state.busy = true;
    work_start(&writer.work, WORK_LOG, write_on_thread, on_written);
}

static void write_entry(const struct entry *entry)
{
    uint8_t storage[LINE_SIZE];
    struct buf line = buf_over(storage, sizeof storage);

    format_line(&line, entry);
    if (!log_state.open) {
        uint64_t lost = write_lines(buf_span(&line));

        writer.untold += lost;
        log_state.lost += lost;
        return;
    }
    if (!buf_append(&log_state.waiting, buf_span(&line))) {
        log_state.dropped++;
        log_state.lost++;
    }
    if (!log_state.busy)
        start_writing();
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
    write_entry(&entry);
}

void log_open(void)
{
    log_state.waiting = buf_with_cap(WAITING_MAX);
    log_state.open = true;
}

void log_close(void)
{
    log_state.open = false;
}

void log_use_json(bool json)
{
    log_state.json = json;
}

uint64_t log_lines_lost(void)
{
    return log_state.lost;
}

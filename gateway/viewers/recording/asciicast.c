#include "gateway/viewers/recording/asciicast.h"

#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "gateway/log/json_text.h"
#include "gateway/net/timer.h"
#include "gateway/viewers/recording/retention.h"
#include "gateway/viewers/recording/spool.h"
#include "protocols/base/list.h"
#include "protocols/base/utf8.h"

enum { WAITING_MAX = 4 * 1024 * 1024, EVENT_TEXT_MAX = 4096, EVENT_SIZE = 6 * EVENT_TEXT_MAX + 80 };

struct recording {
    struct list link;
    struct spool *spool; /* NULL once stopped */
    const struct log_subject *subject;
    uint64_t began_ms, size;
    struct utf8_decoder decoder; /* a character may be split between two writes */
};

static struct list under_way = LIST_EMPTY_AT(under_way);
static uint64_t bytes_under_way;

static void stop(struct recording *recording, const char *why)
{
    if (why)
        log_error("recording_stopped", recording->subject, "%s", why);
    spool_close(recording->spool);
    recording->spool = NULL;
    list_remove(&recording->link);
    bytes_under_way -= recording->size;
    recording->size = 0;
}

/* Those under way cannot be removed. When they alone reach the limit, the largest has to end. */
static void make_room(struct recording *writer, size_t bytes)
{
    while (writer->spool && bytes_under_way + bytes > retention_bytes()) {
        struct recording *largest = writer;

        LIST_EACH (struct recording, recording, &under_way, link)
            if (recording->size > largest->size)
                largest = recording;
        stop(largest, "the recordings under way have reached limits.recording_bytes");
    }
}

static void append(struct recording *recording, const struct buf *line)
{
    make_room(recording, buf_len(line));
    if (!recording->spool)
        return;
    if (!spool_append(recording->spool, buf_span(line))) {
        int error = spool_error(recording->spool);

        stop(recording, error != 0 ? strerror(error) : "the disk cannot keep up");
        return;
    }
    recording->size += buf_len(line);
    bytes_under_way += buf_len(line);
    retention_note_written(buf_len(line));
}

static void append_event(struct recording *recording, char kind, struct span text)
{
    uint8_t storage[EVENT_SIZE];
    struct buf line = buf_over(storage, sizeof storage);
    uint64_t elapsed = timer_now_ms() - recording->began_ms;

    buf_printf(&line, "[%" PRIu64 ".%03" PRIu64 ",\"%c\",", elapsed / 1000, elapsed % 1000, kind);
    json_text_append(&line, text);
    buf_append_text(&line, "]\n");
    append(recording, &line);
}

static void append_header(struct recording *recording, time_t now, unsigned columns, unsigned rows)
{
    const struct log_subject *subject = recording->subject;
    uint8_t storage[1024];
    struct buf line = buf_over(storage, sizeof storage);
    char title[128];

    snprintf(title, sizeof title, "%s on %s", subject->user[0] ? subject->user : "A visitor",
             subject->host);
    buf_printf(&line,
               "{\"version\":2,\"width\":%u,\"height\":%u,\"timestamp\":%lld,\"title\":", columns,
               rows, (long long)now);
    json_text_append(&line, span_of_text(title));
    buf_append_text(&line, "}\n");
    append(recording, &line);
}

struct recording *recording_start(const char *state_dir, const struct log_subject *subject,
                                  unsigned columns, unsigned rows)
{
    static unsigned serial;
    struct recording *recording = calloc(1, sizeof *recording);
    char path[PATH_MAX], stamp[sizeof "20000101T000000Z"];
    time_t now = time(NULL);
    struct tm utc;

    strftime(stamp, sizeof stamp, "%Y%m%dT%H%M%SZ", gmtime_r(&now, &utc));
    snprintf(path, sizeof path, "%s/recordings/%s/%s-%u.cast", state_dir, subject->host, stamp,
             ++serial);
    if (recording)
        recording->spool = spool_new(path, WAITING_MAX, retention_note_closed);
    if (!recording || !recording->spool) {
        log_error("recording_stopped", subject, "out of memory");
        free(recording);
        return NULL;
    }
    list_append(&under_way, &recording->link);
    recording->subject = subject;
    recording->began_ms = timer_now_ms();
    log_info("recording", subject, "%s", path);
    append_header(recording, now, columns, rows);
    return recording;
}

/* Moves whole characters from `bytes` to `text`, as far as there is room. */
static void take_characters(struct utf8_decoder *decoder, struct span *bytes, struct buf *text)
{
    while (bytes->len > 0 && buf_room(text) >= 4) {
        enum utf8_step step = utf8_decode(decoder, bytes->data[0]);

        if (step != UTF8_CUT)
            span_split(bytes, 1);
        if (step != UTF8_MORE)
            utf8_append(text, step == UTF8_DONE ? decoder->code : UNICODE_REPLACEMENT);
    }
}

void recording_output(struct recording *recording, struct span bytes)
{
    while (recording && recording->spool && bytes.len > 0) {
        uint8_t storage[EVENT_TEXT_MAX];
        struct buf text = buf_over(storage, sizeof storage);

        take_characters(&recording->decoder, &bytes, &text);
        if (buf_len(&text) > 0)
            append_event(recording, 'o', buf_span(&text));
    }
}

void recording_resize(struct recording *recording, unsigned columns, unsigned rows)
{
    char size[32];

    snprintf(size, sizeof size, "%ux%u", columns, rows);
    if (recording)
        append_event(recording, 'r', span_of_text(size));
}

void recording_close(struct recording *recording)
{
    if (!recording)
        return;
    int error = recording->spool ? spool_error(recording->spool) : 0;
    stop(recording, error != 0 ? strerror(error) : NULL);
    free(recording);
}

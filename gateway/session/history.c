#include "gateway/session/history.h"

void history_init(struct history *history)
{
    *history = (struct history){.bytes = buf_with_cap(HISTORY_MAX)};
}

void history_release(struct history *history)
{
    buf_clear(&history->bytes);
}

void history_append(struct history *history, struct span bytes)
{
    size_t room = buf_room(&history->bytes);

    history->end += bytes.len;
    if (bytes.len > room)
        buf_consume(&history->bytes, bytes.len - room);
    if (bytes.len > HISTORY_MAX)
        span_split(&bytes, bytes.len - HISTORY_MAX);
    if (!buf_append(&history->bytes, bytes))
        buf_clear(&history->bytes);
}

bool history_is_mid_line(const struct history *history)
{
    struct span kept = buf_span(&history->bytes);

    return kept.len > 0 && kept.data[kept.len - 1] != '\n';
}

/* What is kept, less a first line whose start has dropped out, unless that is all there is. */
static struct span whole_lines(const struct history *history)
{
    struct span kept = buf_span(&history->bytes), rest = kept;

    if (kept.len == history->end)
        return kept;
    span_split_at(&rest, '\n');
    span_split(&rest, 1);
    return rest.len > 0 ? rest : kept;
}

struct history_reader history_last_lines(const struct history *history, unsigned lines)
{
    struct span kept = whole_lines(history);
    size_t start = kept.len;

    while (start > 0 && (kept.data[start - 1] != '\n' || lines-- > 1))
        start--;
    return (struct history_reader){.place = history->end - (kept.len - start)};
}

void history_read(const struct history *history, struct history_reader *reader, struct buf *out)
{
    struct span unread = buf_span(&history->bytes);
    uint64_t behind = history->end - reader->place;

    if (behind <= unread.len) {
        span_split(&unread, unread.len - (size_t)behind);
    } else {
        unread = whole_lines(history);
        reader->filter = (struct inert_filter){0};
        buf_append_text(out, "\r\n");
    }
    inert_filter(&reader->filter, unread, out);
    reader->place = history->end;
}

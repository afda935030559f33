#include "gateway/net/read_backlog.h"

bool read_backlog_offer(struct read_backlog *backlog, struct stream *stream, struct span bytes)
{
    backlog->take(backlog, &bytes);
    if (bytes.len == 0)
        return true;
    stream_pause(stream, true);
    backlog->unread = buf_with_cap(STREAM_READ_MAX);
    return buf_append(&backlog->unread, bytes);
}

void read_backlog_resume(struct read_backlog *backlog, struct stream *stream)
{
    struct span rest = buf_span(&backlog->unread);

    backlog->take(backlog, &rest);
    buf_consume(&backlog->unread, buf_len(&backlog->unread) - rest.len);
    stream_pause(stream, rest.len > 0);
}

void read_backlog_release(struct read_backlog *backlog)
{
    buf_clear(&backlog->unread);
}

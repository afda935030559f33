#include "gateway/net/intake.h"

bool intake_offer(struct intake *intake, struct stream *stream, struct span bytes)
{
    intake->take(intake, &bytes);
    if (bytes.len == 0)
        return true;
    stream_pause(stream, true);
    intake->unread = buf_with_cap(STREAM_READ_MAX);
    return buf_append(&intake->unread, bytes);
}

void intake_resume(struct intake *intake, struct stream *stream)
{
    struct span rest = buf_span(&intake->unread);

    intake->take(intake, &rest);
    buf_consume(&intake->unread, buf_len(&intake->unread) - rest.len);
    stream_pause(stream, rest.len > 0);
}

void intake_release(struct intake *intake)
{
    buf_clear(&intake->unread);
}

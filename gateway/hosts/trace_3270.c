#include "gateway/hosts/trace_3270.h"

#include <inttypes.h>

#include "gateway/admin/trace.h"
#include "protocols/es7922/describe.h"

enum { WORDS_SIZE = 2000 };

void trace_3270(const struct session *session, enum trace_direction direction, struct span record)
{
    if (!trace_wanted(session->host))
        return;
    char storage[WORDS_SIZE];
    struct buf words = buf_over(storage, sizeof storage);

    /* Where the host picks the terminal, only the session's number tells users apart. */
    if (session->terminal->row->kind == ROW_SHARED)
        buf_printf(&words, "#%" PRIu64 " ", session->subject.session);
    buf_printf(&words, "%c ", direction);
    if (direction == TRACE_FROM_HOST)
        describe_from_host(&words, record);
    else
        describe_from_terminal(&words, record);
    trace_line(session->host, session->terminal, "%.*s%s", (int)buf_len(&words), storage,
               buf_failed(&words) ? " ..." : "");
}

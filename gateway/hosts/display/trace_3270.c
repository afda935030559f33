#include "gateway/hosts/display/trace_3270.h"

#include <inttypes.h>

#include "gateway/log/trace.h"
#include "protocols/es7922/describe.h"

enum { WORDS_SIZE = 2000 };

static void describe_header(struct buf *words, const struct record *record)
{
    static const char *const TYPES[] = {"3270-DATA",  "SCS-DATA",     "RESPONSE",
                                        "BIND-IMAGE", "UNBIND",       "NVT-DATA",
                                        "REQUEST",    "SSCP-LU-DATA", "PRINT-EOJ"};

    if (record->type == RECORD_RESPONSE)
        buf_printf(words, "RESPONSE %s to %u",
                   record->response == RECORD_POSITIVE ? "positive" : "negative", record->sequence);
    else
        buf_printf(words, "%s, %zu bytes",
                   record->type < COUNT_OF(TYPES) ? TYPES[record->type] : "unknown type",
                   record->data.len);
}

void trace_3270(const struct terminal *terminal, uint64_t session, enum trace_direction direction,
                struct span record)
{
    trace_3270_record(terminal, session, direction, &(struct record){.data = record});
}

void trace_3270_record(const struct terminal *terminal, uint64_t session,
                       enum trace_direction direction, const struct record *record)
{
    if (!trace_wanted(&terminal->host->trace))
        return;
    char storage[WORDS_SIZE];
    struct buf words = buf_over(storage, sizeof storage);

    /* Where the host picks the terminal, only the session's number tells users apart. */
    if (terminal->row->kind == ROW_SHARED)
        buf_printf(&words, "#%" PRIu64 " ", session);
    buf_printf(&words, "%c ", direction);
    if (record->type != RECORD_3270_DATA)
        describe_header(&words, record);
    else if (direction == TRACE_FROM_HOST)
        describe_from_host(&words, record->data);
    else
        describe_from_terminal(&words, record->data);
    trace_line(&terminal->host->trace, terminal->label, "%.*s%s", (int)buf_len(&words), storage,
               buf_failed(&words) ? " ..." : "");
}

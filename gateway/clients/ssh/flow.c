#include "gateway/clients/ssh/flow.h"

#include "gateway/net/stream.h"

/* libssh opens its window to 2 MB at most, and before 0.11 does not hold a peer to it. */
enum { UNREAD_MAX = 2 * 1024 * 1024 + STREAM_READ_MAX };

/* libssh never shrinks a buffer, so a channel's largest backlog counts for as long as it stays. */
enum {
    UNREAD_FREE = 128 * 1024,
    UNREAD_IN_ALL_CROWDED = 4 * 1024 * 1024,
    UNREAD_IN_ALL_MAX = 32 * 1024 * 1024,
};
static size_t unread_in_all;

void ssh_flow_init(struct ssh_flow *flow, struct ssh_transport *transport, ssh_channel channel)
{
    *flow = (struct ssh_flow){.transport = transport,
                              .channel = channel,
                              .input = buf_with_cap(UNREAD_MAX + SSH_FLOW_PIECE),
                              .output = buf_with_cap(STREAM_QUEUE_MAX),
                              .errors = buf_with_cap(STREAM_QUEUE_MAX)};
}

void ssh_flow_release(struct ssh_flow *flow)
{
    unread_in_all -= flow->most_unread;
    buf_clear(&flow->input);
    buf_clear(&flow->output);
    buf_clear(&flow->errors);
}

static bool may_leave_unread(struct ssh_flow *flow, size_t len)
{
    if (len <= UNREAD_FREE || len <= flow->most_unread)
        return true;
    unread_in_all += len - flow->most_unread;
    flow->most_unread = len;
    return len <= UNREAD_MAX && unread_in_all <= UNREAD_IN_ALL_MAX;
}

int ssh_flow_receive(struct ssh_flow *flow, struct span held)
{
    flow->unread = 0;
    if (buf_len(&flow->input) < SSH_FLOW_PIECE && buf_append(&flow->input, held))
        return (int)held.len;
    flow->unread = (uint32_t)held.len;
    flow->transport->broken |= !may_leave_unread(flow, held.len) || buf_failed(&flow->input);
    return 0;
}

bool ssh_flow_has_input(const struct ssh_flow *flow)
{
    return buf_len(&flow->input) > 0 || flow->unread > 0;
}

/* All of it at once: each read opens the window anew, however much it leaves behind. */
static void fetch_unread(struct ssh_flow *flow)
{
    uint32_t len = flow->unread;
    struct buf fetched = buf_with_cap(UNREAD_MAX + SSH_FLOW_PIECE);
    uint8_t *room = buf_reserve(&fetched, len);

    flow->unread = 0;
    int got = room ? ssh_channel_read_nonblocking(flow->channel, room, len, 0) : SSH_ERROR;
    buf_commit(&fetched, got > 0 ? (size_t)got : 0);
    flow->transport->broken |= got == SSH_ERROR || !buf_append(&fetched, buf_span(&flow->input));
    buf_clear(&flow->input);
    flow->input = fetched;
}

struct span ssh_flow_peek(struct ssh_flow *flow, uint8_t piece[static SSH_FLOW_PIECE])
{
    struct buf copy = buf_over(piece, SSH_FLOW_PIECE);

    if (buf_len(&flow->input) == 0 && flow->unread > 0)
        fetch_unread(flow);
    struct span waiting = buf_span(&flow->input);

    buf_append(&copy, span_split(&waiting, SSH_FLOW_PIECE));
    return buf_span(&copy);
}

void ssh_flow_consume(struct ssh_flow *flow, size_t count)
{
    buf_consume(&flow->input, count);
}

bool ssh_flow_is_crowded(const struct ssh_flow *flow)
{
    return ssh_flow_has_input(flow) && unread_in_all >= UNREAD_IN_ALL_CROWDED;
}

/* Returns what is left to send. */
static struct span send_some(struct ssh_flow *flow, const struct buf *queue, struct span bytes)
{
    uint32_t len = (uint32_t)MIN_OF(bytes.len, ssh_channel_window_size(flow->channel));

    if (len == 0 || flow->closed || flow->transport->broken ||
        ssh_transport_is_full(flow->transport))
        return bytes;
    int sent = queue == &flow->errors ? ssh_channel_write_stderr(flow->channel, bytes.data, len)
                                      : ssh_channel_write(flow->channel, bytes.data, len);
    flow->transport->broken |= sent == SSH_ERROR && !flow->closed;
    span_split(&bytes, sent > 0 ? (size_t)sent : 0);
    return bytes;
}

static void enqueue(struct ssh_flow *flow, struct buf *queue, struct span bytes)
{
    struct ssh_transport *transport = flow->transport;

    if (buf_len(queue) == 0)
        bytes = send_some(flow, queue, bytes);
    if (!flow->closed)
        transport->broken |= !buf_append(queue, bytes);
    if (bytes.len > 0 || ssh_transport_is_full(transport) || ssh_transport_has_news(transport))
        ssh_transport_wake(transport);
    else
        watch_for(transport->watch, transport->events);
}

void ssh_flow_write(struct ssh_flow *flow, struct span bytes)
{
    enqueue(flow, &flow->output, bytes);
}

void ssh_flow_write_error(struct ssh_flow *flow, struct span bytes)
{
    enqueue(flow, &flow->errors, bytes);
}

bool ssh_flow_has_output(const struct ssh_flow *flow)
{
    return buf_len(&flow->output) > 0 || buf_len(&flow->errors) > 0;
}

static bool flush_queue(struct ssh_flow *flow, struct buf *queue)
{
    struct span waiting = buf_span(queue);

    if (waiting.len > 0)
        buf_consume(queue, waiting.len - send_some(flow, queue, waiting).len);
    return buf_len(queue) == 0;
}

bool ssh_flow_flush(struct ssh_flow *flow)
{
    return flush_queue(flow, &flow->output) && flush_queue(flow, &flow->errors);
}

#include "gateway/hosts/telegraph/multiplexer.h"

#include <stdlib.h>

#include "gateway/hosts/trunk/trunk.h"
#include "gateway/log/trace.h"
#include "protocols/telegraph/block.h"

enum { QUEUED_MAX = 256, BACKLOG_MAX = 64 * 1024 };

/* The paper's telegraph adapter: the host's end of one line, which is there with a user or without.
 */
struct adapter {
    struct multiplexer *multiplexer;
    struct line *line;
    struct block queue[QUEUED_MAX];
    size_t first, queued;
    size_t shown; /* of the open output */
    bool blocked;
    bool engaged;          /* the host has made a transfer since it last knew the line to be free */
    bool deserted;         /* and that user has left: the next transfer must not reach another */
    struct terminal *held; /* until the host has read the logout */
    size_t logout_sent;
};

struct multiplexer {
    struct host *host;
    struct trunk *trunk;
    struct block_reader reader;
    struct block next; /* read, and waiting for a place in its queue */
    bool has_next, blocked;
    struct adapter *sink; /* takes the data that follows; NULL to drop it */
    struct buf unread;
    struct adapter adapters[BLOCK_LINES];
};

static const struct telegraph_settings *settings_of(const struct adapter *adapter)
{
    return adapter->line ? adapter->line->settings : adapter->multiplexer->host->config->settings;
}

static const struct charset *charset_of(const struct adapter *adapter, const struct block *block)
{
    return block_is_ebcdic(block) ? &settings_of(adapter)->ebcdic : &settings_of(adapter)->charset;
}

static void reply(struct multiplexer *multiplexer, struct block block, uint8_t status,
                  struct span input)
{
    struct stream *stream = trunk_stream(multiplexer->trunk);
    size_t count = block_is_output(&block) && status == BLOCK_DONE ? block.count : input.len;
    uint8_t storage[BLOCK_REPLY_SIZE + HANDLER_LINE_MAX];
    struct buf out = buf_over(storage, sizeof storage);

    block_reply(&block, status, count, &out);
    buf_append(&out, input);
    if (stream)
        stream_write(stream, buf_span(&out));
    multiplexer->host->counters.errors += status != BLOCK_DONE && block.command != BLOCK_ATTENTION;
    if (trace_wanted(&multiplexer->host->trace))
        trace_line(&multiplexer->host->trace, NULL, "%u < %02X %s, status %02X, count %zu",
                   block.line, block.command, block_name(block.command), status, count);
}

static void reply_status(struct multiplexer *multiplexer, struct block block, uint8_t status)
{
    reply(multiplexer, block, status, span_of(NULL, 0));
}

static const struct block *open_block(const struct adapter *adapter)
{
    return adapter->queued > 0 ? &adapter->queue[adapter->first] : NULL;
}

static struct block dequeue(struct adapter *adapter)
{
    struct block block = adapter->queue[adapter->first];

    adapter->first = (adapter->first + 1) % QUEUED_MAX;
    adapter->queued--;
    adapter->shown = 0;
    return block;
}

static bool is_blocked(const struct adapter *adapter)
{
    return adapter->blocked || adapter->multiplexer->blocked;
}

/* Each of these two returns whether it has ended the open operation. */
static bool run_output(struct adapter *adapter, const struct block *block)
{
    adapter->shown +=
        line_show(adapter->line, charset_of(adapter, block), block->count - adapter->shown);
    if (adapter->shown < block->count)
        return false;
    reply_status(adapter->multiplexer, dequeue(adapter), BLOCK_DONE);
    return true;
}

static bool run_input(struct adapter *adapter, const struct block *block)
{
    const struct handler_input input = {charset_of(adapter, block), block->count, 0};
    struct line *line = adapter->line;
    uint8_t storage[HANDLER_LINE_MAX];
    struct buf typed = buf_over(storage, sizeof storage);
    struct key key;

    do {
        if (!line_input_has_room(&line->input))
            line_input_flush(&line->input);
        if (!line_input_has_room(&line->input) || !handler_next_key(&line->handler, &key))
            return false;
        session_want_input(line->session);
    } while (block->command != BLOCK_START &&
             handler_edit(&line->handler, &input, &key, &typed) != HANDLER_LINE);
    reply(adapter->multiplexer, dequeue(adapter), BLOCK_DONE, buf_span(&typed));
    return true;
}

static void run(struct adapter *adapter)
{
    if (!adapter->line || is_blocked(adapter) ||
        terminal_is_blocked(adapter->line->session->terminal))
        return;
    for (const struct block *block; (block = open_block(adapter));) {
        adapter->engaged |= block->command != BLOCK_START;
        if (!(block_is_output(block) ? run_output : run_input)(adapter, block))
            break;
    }
}

static void run_and_echo(struct adapter *adapter)
{
    run(adapter);
    if (adapter->line)
        line_input_flush(&adapter->line->input);
}

static void tell_block(const struct adapter *adapter)
{
    session_notice(adapter->line->session,
                   is_blocked(adapter) ? "The host has blocked this line. No output is lost."
                                       : "This line is no longer blocked.");
    if (adapter->line->settings->vt340)
        line_invalidate(adapter->line);
}

static void follow_block(struct adapter *adapter, bool was_blocked)
{
    if (!adapter->line || was_blocked == is_blocked(adapter))
        return;
    tell_block(adapter);
    run_and_echo(adapter);
}

static void block_line(struct adapter *adapter, bool blocked)
{
    bool was_blocked = is_blocked(adapter);

    adapter->blocked = blocked;
    follow_block(adapter, was_blocked);
}

static void block_all(struct multiplexer *multiplexer, bool blocked)
{
    bool were_blocked = multiplexer->blocked;

    multiplexer->blocked = blocked;
    for (size_t i = 0; i < BLOCK_LINES && were_blocked != blocked; i++)
        follow_block(&multiplexer->adapters[i], were_blocked || multiplexer->adapters[i].blocked);
}

static void release_terminal(struct adapter *adapter)
{
    if (adapter->held)
        terminal_vacate(adapter->held);
    adapter->held = NULL;
}

/* The gateway stands in for the user who left: it types the logout, and looks at nothing. */
static void log_out(struct adapter *adapter, struct block block)
{
    const struct logout *logout = &settings_of(adapter)->logout;
    uint8_t storage[TELEGRAPH_TEXT_MAX];
    struct buf typed = buf_over(storage, MIN_OF(sizeof storage, (size_t)block.count));

    if (block_is_input(&block) && adapter->logout_sent < logout->count)
        charset_put_text(charset_of(adapter, &block), logout->lines[adapter->logout_sent++],
                         &typed);
    reply(adapter->multiplexer, block, BLOCK_DONE, buf_span(&typed));
    if (adapter->logout_sent >= logout->count)
        release_terminal(adapter);
}

/* Queues a start or a transfer, or answers it at once and returns false. */
static bool submit(struct adapter *adapter, struct block block)
{
    if (block.command == BLOCK_START) {
        adapter->engaged = adapter->deserted = false;
        release_terminal(adapter);
    } else if (adapter->held) {
        log_out(adapter, block);
        return false;
    } else if (!adapter->line || adapter->deserted) {
        adapter->engaged = adapter->deserted = false;
        reply_status(adapter->multiplexer, block, BLOCK_NO_TERMINAL);
        return false;
    }
    adapter->queue[(adapter->first + adapter->queued++) % QUEUED_MAX] = block;
    return true;
}

static unsigned lines_in_table(const struct host *host)
{
    unsigned lines = 0;

    LIST_EACH (struct terminal, terminal, &host->terminals, link)
        if (terminal->number < BLOCK_LINES)
            lines |= 1U << terminal->number;
    return lines;
}

/* False if the block has to wait for a place in its queue. */
static bool obey(struct multiplexer *multiplexer, struct block block)
{
    enum block_status status = block_check(&block, lines_in_table(multiplexer->host));
    struct adapter *adapter = &multiplexer->adapters[block.line % BLOCK_LINES];

    if (status == BLOCK_DONE && block.command == BLOCK_HOLD_LINE)
        block_line(adapter, true);
    if (status == BLOCK_DONE || block.command != BLOCK_HOLD_ALL)
        block_all(multiplexer, block.command == BLOCK_HOLD_ALL);
    if (status != BLOCK_DONE || block.command == BLOCK_HOLD_ALL ||
        block.command == BLOCK_HOLD_LINE) {
        reply_status(multiplexer, block, (uint8_t)status);
        return true;
    }
    if (block.command == BLOCK_START)
        block_line(adapter, false);
    if (adapter->queued == QUEUED_MAX)
        return false;
    multiplexer->sink = submit(adapter, block) && block_is_output(&block) ? adapter : NULL;
    run_and_echo(adapter);
    return true;
}

/* False if nothing more can be done with `bytes` now. */
static bool step(struct multiplexer *multiplexer, struct span *bytes)
{
    struct span data = block_data(&multiplexer->reader, *bytes);
    const struct block *next = &multiplexer->next;

    if (multiplexer->has_next) {
        multiplexer->has_next = !obey(multiplexer, *next);
        return !multiplexer->has_next;
    }
    if (multiplexer->sink && data.len > 0) {
        size_t stored = line_store(multiplexer->sink->line, data);

        block_take_data(&multiplexer->reader, bytes, stored);
        run_and_echo(multiplexer->sink);
        return stored > 0;
    }
    if (!block_read(&multiplexer->reader, bytes, &multiplexer->next))
        return false;
    multiplexer->has_next = true;
    multiplexer->sink = NULL;
    if (trace_wanted(&multiplexer->host->trace))
        trace_line(&multiplexer->host->trace, NULL, "%u > %02X %s, count %u", next->line,
                   next->command, block_name(next->command), next->count);
    return true;
}

/* Obeys the host for as long as it reads the answers. Returns the bytes that must wait. */
static struct span serve(struct multiplexer *multiplexer, struct span bytes)
{
    struct stream *stream = trunk_stream(multiplexer->trunk);

    if (!stream)
        return bytes;
    while (stream_backlog(stream) < BACKLOG_MAX && step(multiplexer, &bytes))
        continue;
    stream_pause(stream, bytes.len > 0);
    return bytes;
}

static void serve_unread(struct multiplexer *multiplexer)
{
    struct span unread = buf_span(&multiplexer->unread);

    buf_consume(&multiplexer->unread, unread.len - serve(multiplexer, unread).len);
}

static void on_data(void *owner, struct span bytes)
{
    struct multiplexer *multiplexer = owner;

    if (!buf_append(&multiplexer->unread, serve(multiplexer, bytes)))
        trunk_drop(multiplexer->trunk, "out of memory");
}

static void on_drained(void *owner)
{
    struct multiplexer *multiplexer = owner;

    serve_unread(multiplexer);
    LIST_EACH (struct session, session, &multiplexer->host->sessions, in_host)
        session_want_input(session);
}

static void on_up(void *owner)
{
    struct multiplexer *multiplexer = owner;

    /* The trunk's notices may have scrolled a VT-340's screen. */
    for (size_t i = 0; i < BLOCK_LINES; i++)
        if (multiplexer->adapters[i].line && multiplexer->adapters[i].line->settings->vt340)
            line_invalidate(multiplexer->adapters[i].line);
    stream_mind_hang_up(trunk_stream(multiplexer->trunk));
}

static void on_down(void *owner)
{
    struct multiplexer *multiplexer = owner;

    multiplexer->reader = (struct block_reader){0};
    multiplexer->has_next = multiplexer->blocked = false;
    multiplexer->sink = NULL;
    buf_clear(&multiplexer->unread);
    for (size_t i = 0; i < BLOCK_LINES; i++) {
        struct adapter *adapter = &multiplexer->adapters[i];

        adapter->queued = adapter->shown = 0;
        adapter->blocked = false;
        if (adapter->line) {
            line_discard_output(adapter->line);
            handler_reset(&adapter->line->handler);
            line_input_flush(&adapter->line->input);
            session_want_input(adapter->line->session);
        }
    }
}

struct multiplexer *multiplexer_new(struct host *host)
{
    static const struct trunk_events EVENTS = {on_up, on_data, on_drained, on_down};
    struct multiplexer *multiplexer = calloc(1, sizeof *multiplexer);

    if (!multiplexer)
        return NULL;
    multiplexer->host = host;
    multiplexer->unread = buf_with_cap(STREAM_READ_MAX);
    for (size_t i = 0; i < BLOCK_LINES; i++)
        multiplexer->adapters[i].multiplexer = multiplexer;
    multiplexer->trunk = trunk_open(host, &EVENTS, multiplexer);
    if (multiplexer->trunk)
        return multiplexer;
    free(multiplexer);
    return NULL;
}

void multiplexer_free(struct multiplexer *multiplexer)
{
    if (!multiplexer)
        return;
    for (size_t i = 0; i < BLOCK_LINES; i++) {
        struct line *line = multiplexer->adapters[i].line;

        release_terminal(&multiplexer->adapters[i]);
        if (line) {
            line->link = NULL;
            session_end(line->session, "This line has been withdrawn.");
        }
    }
    trunk_close(multiplexer->trunk);
    buf_clear(&multiplexer->unread);
    free(multiplexer);
}

void multiplexer_reconfigure(struct multiplexer *multiplexer, const struct host_config *old)
{
    trunk_reconfigure(multiplexer->trunk, old);
}

static bool open_line(struct line *line)
{
    struct multiplexer *multiplexer = exchange_of(line)->multiplexer;
    struct adapter *adapter = &multiplexer->adapters[line->session->terminal->number];

    adapter->line = line;
    line->link = adapter;
    trunk_greet(multiplexer->trunk, line->session);
    if (is_blocked(adapter))
        tell_block(adapter);
    return true;
}

static void close_line(struct line *line)
{
    struct adapter *adapter = line->link;

    if (!adapter)
        return;
    adapter->line = NULL;
    adapter->deserted |= adapter->engaged;
    if (adapter->engaged && settings_of(adapter)->logout.count > 0) {
        adapter->held = line->session->terminal;
        adapter->logout_sent = 0;
        terminal_occupy(adapter->held);
    }
    if (adapter->multiplexer->sink == adapter)
        adapter->multiplexer->sink = NULL;
    /* Each operation is taken as if it came now: a start goes on waiting, and a transfer ends. */
    for (size_t left = adapter->queued; left > 0; left--)
        submit(adapter, dequeue(adapter));
    serve_unread(adapter->multiplexer);
}

static void advance(struct line *line)
{
    struct adapter *adapter = line->link;

    if (!adapter)
        return;
    run(adapter);
    serve_unread(adapter->multiplexer);
}

static void send_attention(struct line *line, size_t index)
{
    struct adapter *adapter = line->link;
    const struct block block = {BLOCK_ATTENTION, (uint8_t)line->session->terminal->number, 0};

    if (!is_blocked(adapter))
        reply_status(adapter->multiplexer, block, (uint8_t)ATTENTION_LETTERS[index]);
}

static bool on_key(struct line *line, const struct key *key)
{
    struct adapter *adapter = line->link;
    const struct stream *stream = trunk_stream(adapter->multiplexer->trunk);
    const struct block *open = open_block(adapter);

    if (is_blocked(adapter)) {
        line_ring_bell(line);
    } else if (!handler_pause(&line->handler, key, open && block_is_output(open))) {
        if (!handler_can_keep(&line->handler) || !line_input_has_room(&line->input) ||
            (stream && stream_backlog(stream) >= BACKLOG_MAX))
            return false;
        if (open)
            handler_keep(&line->handler, key);
        else if (handler_idle(&line->handler, key) == HANDLER_ATTENTION)
            send_attention(line, line->handler.attention);
    }
    advance(line);
    return true;
}

static bool special_key(const struct line *line UNUSED, size_t index, struct special_key *key)
{
    if (index < ATTENTION_COUNT)
        *key = line_attention_key(index);
    return index < ATTENTION_COUNT;
}

const struct carrier multiplexer_carrier = {
    .open = open_line,
    .close = close_line,
    .advance = advance,
    .key = on_key,
    .special_key = special_key,
    .send_special_key = send_attention,
};

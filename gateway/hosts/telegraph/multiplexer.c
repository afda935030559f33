#include "gateway/hosts/telegraph/multiplexer.h"

#include <stdlib.h>

#include "gateway/hosts/telegraph/adapter.h"

enum { BACKLOG_MAX = 64 * 1024 };

struct multiplexer {
    struct host *host;
    struct trunk *trunk;
    struct block_reader reader;
    struct block next; /* read, and waiting for a place in its queue */
    bool has_next;
    struct adapter *sink; /* takes the data that follows; NULL to drop it */
    struct buf unread;
    struct adapter adapters[BLOCK_LINES];
};

static void run_and_echo(struct adapter *adapter)
{
    adapter_run(adapter);
    if (adapter->line)
        line_input_flush(&adapter->line->input);
}

static void tell_block(const struct adapter *adapter)
{
    session_notice(adapter->line->session,
                   adapter_is_blocked(adapter)
                       ? "The host has blocked this line. No output is lost."
                       : "This line is no longer blocked.");
    if (adapter->line->settings->vt340)
        line_invalidate(adapter->line);
}

static void set_block(struct adapter *adapter, bool *flag, bool blocked)
{
    bool was_blocked = adapter_is_blocked(adapter);

    *flag = blocked;
    if (!adapter->line || was_blocked == adapter_is_blocked(adapter))
        return;
    tell_block(adapter);
    run_and_echo(adapter);
}

static void block_all(struct multiplexer *multiplexer, bool blocked)
{
    for (size_t i = 0; i < BLOCK_LINES && multiplexer->adapters[i].all_blocked != blocked; i++)
        set_block(&multiplexer->adapters[i], &multiplexer->adapters[i].all_blocked, blocked);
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
        set_block(adapter, &adapter->blocked, true);
    if (status == BLOCK_DONE || block.command != BLOCK_HOLD_ALL)
        block_all(multiplexer, block.command == BLOCK_HOLD_ALL);
    if (status != BLOCK_DONE || block.command == BLOCK_HOLD_ALL ||
        block.command == BLOCK_HOLD_LINE) {
        adapter_reply(adapter, block, (uint8_t)status);
        return true;
    }
    if (block.command == BLOCK_START)
        set_block(adapter, &adapter->blocked, false);
    if (!adapter_submit(adapter, block))
        return false;
    multiplexer->sink = block_is_output(&block) ? adapter : NULL;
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
        size_t stored = adapter_take_data(multiplexer->sink, data);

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
    multiplexer->has_next = false;
    multiplexer->sink = NULL;
    buf_clear(&multiplexer->unread);
    for (size_t i = 0; i < BLOCK_LINES; i++) {
        struct adapter *adapter = &multiplexer->adapters[i];

        adapter_reset(adapter);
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
    multiplexer->trunk = trunk_open(host, &EVENTS, multiplexer);
    for (unsigned i = 0; i < BLOCK_LINES; i++)
        multiplexer->adapters[i] =
            (struct adapter){.host = host, .trunk = multiplexer->trunk, .number = (uint8_t)i};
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

        adapter_give_up_logout(&multiplexer->adapters[i]);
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

void multiplexer_log_out_after_restart(struct multiplexer *multiplexer, struct terminal *terminal)
{
    adapter_log_out_after_restart(&multiplexer->adapters[terminal->number], terminal);
}

static bool open_line(struct line *line)
{
    struct multiplexer *multiplexer = exchange_of(line)->multiplexer;
    struct adapter *adapter = &multiplexer->adapters[line->session->terminal->number];

    adapter->line = line;
    line->link = adapter;
    logout_owe(line, true);
    trunk_greet(multiplexer->trunk, line->session);
    if (adapter_is_blocked(adapter))
        tell_block(adapter);
    if (line_start_logon(line))
        adapter_run(adapter);
    return true;
}

static void close_line(struct line *line)
{
    if (!line->link)
        return;
    adapter_desert(line->link);
    serve_unread(exchange_of(line)->multiplexer);
}

static void advance(struct line *line)
{
    if (!line->link)
        return;
    adapter_run(line->link);
    serve_unread(exchange_of(line)->multiplexer);
}

static bool on_key(struct line *line, const struct key *key)
{
    struct adapter *adapter = line->link;
    const struct stream *stream = trunk_stream(adapter->trunk);
    const struct block *open = adapter_open_block(adapter);

    if (line_awaits_logon(line))
        return false;
    if (adapter_is_blocked(adapter)) {
        line_ring_bell(line);
    } else if (!handler_pause(&line->handler, key, open && block_is_output(open))) {
        if (!handler_can_keep(&line->handler) || !line_input_has_room(&line->input) ||
            (stream && stream_backlog(stream) >= BACKLOG_MAX))
            return false;
        if (open)
            handler_keep(&line->handler, key);
        else if (handler_idle(&line->handler, key) == HANDLER_ATTENTION)
            adapter_send_attention(adapter, line->handler.attention);
    }
    advance(line);
    return true;
}

static void send_special_key(struct line *line, size_t index)
{
    if (!line_awaits_logon(line))
        adapter_send_attention(line->link, index);
}

static void interrupt(struct line *line, enum session_signal signal)
{
    const char *letters = ATTENTION_LETTERS;

    send_special_key(line,
                     (size_t)(strchr(letters, signal == SESSION_BREAK ? 'A' : 'S') - letters));
}

static void apply_logon(struct line *line, const struct script_rule *rule)
{
    if (line->link)
        adapter_apply(line->link, rule);
}

static void greet(struct line *line, struct span greeting)
{
    if (line->link)
        adapter_greet(line->link, greeting);
}

const struct carrier multiplexer_carrier = {
    .open = open_line,
    .close = close_line,
    .advance = advance,
    .key = on_key,
    .send_special_key = send_special_key,
    .interrupt = interrupt,
    .apply_logon = apply_logon,
    .greet = greet,
};

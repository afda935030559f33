#include "gateway/hosts/telegraph/adapter.h"

static const struct charset *charset_of(const struct adapter *adapter, const struct block *block)
{
    const struct telegraph_settings *settings = adapter->line ? adapter->line->settings
                                                : adapter->logging_out
                                                    ? adapter->logout.host->settings
                                                    : adapter->host->config->settings;

    return block_is_ebcdic(block) ? &settings->ebcdic : &settings->charset;
}

static bool logs_on(const struct adapter *adapter)
{
    return adapter->line && line_awaits_logon(adapter->line);
}

/* The length of what a logon types is not traced. */
static void reply(const struct adapter *adapter, struct block block, uint8_t status,
                  struct span input)
{
    struct stream *stream = trunk_stream(adapter->trunk);
    size_t count = block_is_output(&block) && status == BLOCK_DONE ? block.count : input.len;
    uint8_t storage[BLOCK_REPLY_SIZE + HANDLER_LINE_MAX];
    struct buf out = buf_over(storage, sizeof storage);

    block_reply(&block, status, count, &out);
    buf_append(&out, input);
    if (stream)
        stream_write(stream, buf_span(&out));
    adapter->host->counters.errors += status != BLOCK_DONE && block.command != BLOCK_ATTENTION;
    if (trace_wanted(&adapter->host->trace) && !(logs_on(adapter) && block_is_input(&block)))
        trace_line(&adapter->host->trace, NULL, "%u < %02X %s, status %02X, count %zu", block.line,
                   block.command, block_name(block.command), status, count);
}

void adapter_reply(const struct adapter *adapter, struct block block, uint8_t status)
{
    reply(adapter, block, status, span_of(NULL, 0));
}

void adapter_send_attention(const struct adapter *adapter, size_t index)
{
    if (!adapter_is_blocked(adapter))
        adapter_reply(adapter, (struct block){BLOCK_ATTENTION, adapter->number, 0},
                      (uint8_t)ATTENTION_LETTERS[index]);
}

const struct block *adapter_open_block(const struct adapter *adapter)
{
    return adapter->queued > 0 ? &adapter->queue[adapter->first] : NULL;
}

bool adapter_is_blocked(const struct adapter *adapter)
{
    return adapter->blocked || adapter->all_blocked;
}

static struct block dequeue(struct adapter *adapter)
{
    struct block block = adapter->queue[adapter->first];

    adapter->first = (adapter->first + 1) % ADAPTER_QUEUE_MAX;
    adapter->queued--;
    adapter->shown = 0;
    return block;
}

/* Each of these three returns whether it has ended the open operation. */
static bool run_output(struct adapter *adapter, const struct block *block)
{
    adapter->shown +=
        line_show(adapter->line, charset_of(adapter, block), block->count - adapter->shown);
    if (adapter->shown < block->count)
        return false;
    adapter_reply(adapter, dequeue(adapter), BLOCK_DONE);
    return true;
}

static bool run_input(struct adapter *adapter, const struct block *block)
{
    const struct handler_input input = {.charset = charset_of(adapter, block),
                                        .count = block->count};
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
    buf_clear(&line->transcript);
    reply(adapter, dequeue(adapter), BLOCK_DONE, buf_span(&typed));
    return true;
}

static bool stand_in(struct adapter *adapter, const struct block *block)
{
    const struct logout *list = adapter->logging_out ? &adapter->logout.logins->logout : NULL;
    const char *text = block->command == BLOCK_START ? "" : adapter->to_type;
    uint8_t storage[TELEGRAPH_TEXT_MAX];
    struct buf typed = buf_over(storage, MIN_OF(sizeof storage, (size_t)block->count));

    if (list && list->count > 0)
        text = list->lines[adapter->lines_typed++];
    if (!text)
        return false;
    adapter->to_type = NULL;
    charset_put_text(charset_of(adapter, block), text, &typed);
    reply(adapter, dequeue(adapter), BLOCK_DONE, buf_span(&typed));
    if (list && list->count > 0 && adapter->lines_typed == list->count)
        logout_finish(&adapter->logout, NULL);
    return true;
}

static bool run_block(struct adapter *adapter, const struct block *block)
{
    if (adapter->logging_out)
        return adapter->logout.running && stand_in(adapter, block);
    if (!adapter->line || adapter->line->session->blocked || adapter_is_blocked(adapter))
        return false;
    adapter->engaged |= block->command != BLOCK_START;
    if (logs_on(adapter))
        return stand_in(adapter, block);
    return adapter->greeting == 0 &&
           (block_is_output(block) ? run_output : run_input)(adapter, block);
}

void adapter_run(struct adapter *adapter)
{
    struct line *line = adapter->line;

    if (adapter->greeting > 0)
        adapter->greeting -= line_show(line, &line->settings->charset, adapter->greeting);
    for (const struct block *block; (block = adapter_open_block(adapter));)
        if (!run_block(adapter, block))
            break;
}

static void hear(struct adapter *adapter, const struct charset *charset, struct span output)
{
    if (adapter->logging_out)
        logout_hear(&adapter->logout, charset, output);
    else if (adapter->line)
        line_hear(adapter->line, charset, output);
}

/* Answers it at once, or queues it. Returns what is to become of its data. */
static enum data_use accept_block(struct adapter *adapter, struct block block)
{
    bool for_script = adapter->logging_out || logs_on(adapter);

    if (block.command != BLOCK_START && !adapter->logging_out &&
        (!adapter->line || adapter->deserted)) {
        adapter->engaged = adapter->deserted = false;
        adapter_reply(adapter, block, BLOCK_NO_TERMINAL);
        return DATA_DROPPED;
    }
    if (for_script && block_is_output(&block)) {
        adapter->engaged = true;
        adapter_reply(adapter, block, BLOCK_DONE);
        return DATA_FOR_SCRIPT;
    }
    /* To ask for input is an answer too. */
    if (for_script && block_is_input(&block))
        hear(adapter, charset_of(adapter, &block), span_of(NULL, 0));
    adapter->queue[(adapter->first + adapter->queued++) % ADAPTER_QUEUE_MAX] = block;
    return DATA_SHOWN;
}

/* A start says that the host knows the line to be free. */
bool adapter_submit(struct adapter *adapter, struct block block)
{
    if (block.command == BLOCK_START && adapter->logging_out)
        logout_finish(&adapter->logout, NULL);
    if (adapter->queued == ADAPTER_QUEUE_MAX)
        return false;
    if (block.command == BLOCK_START)
        adapter->engaged = adapter->deserted = false;
    adapter->latest = block;
    adapter->data = accept_block(adapter, block);
    return true;
}

size_t adapter_take_data(struct adapter *adapter, struct span data)
{
    if (adapter->data == DATA_SHOWN)
        data.len = line_store(adapter->line, data);
    if (adapter->data != DATA_DROPPED)
        hear(adapter, charset_of(adapter, &adapter->latest), data);
    return data.len;
}

void adapter_reset(struct adapter *adapter)
{
    adapter->queued = adapter->shown = adapter->greeting = 0;
    adapter->blocked = adapter->all_blocked = false;
    adapter->to_type = NULL;
}

/* Each operation is taken as if it came now: a start goes on waiting, and a transfer ends. */
static void accept_again(struct adapter *adapter)
{
    for (size_t left = adapter->queued; left > 0; left--) {
        struct block block = dequeue(adapter);

        if (block.command == BLOCK_START)
            adapter->engaged = adapter->deserted = false;
        accept_block(adapter, block);
    }
}

void adapter_apply(struct adapter *adapter, const struct script_rule *rule)
{
    adapter->to_type = rule->type;
    if (!rule->type)
        adapter_send_attention(adapter, rule->key);
    adapter_run(adapter);
}

void adapter_greet(struct adapter *adapter, struct span greeting)
{
    adapter->to_type = NULL;
    adapter->greeting = line_store(adapter->line, greeting);
}

static void follow_logout(struct line_logout *logout, bool running UNUSED)
{
    adapter_run(CONTAINER_OF(logout, struct adapter, logout));
}

static void apply_logout(struct line_logout *logout, const struct script_rule *rule)
{
    adapter_apply(CONTAINER_OF(logout, struct adapter, logout), rule);
}

static void free_logout(struct line_logout *logout)
{
    struct adapter *adapter = CONTAINER_OF(logout, struct adapter, logout);

    adapter->logging_out = false;
    adapter->to_type = NULL;
    adapter->data = DATA_DROPPED;
    accept_again(adapter);
}

static void prepare_logout(struct adapter *adapter)
{
    static const struct logout_ops OPS = {follow_logout, apply_logout, free_logout};

    adapter->logout = (struct line_logout){.ops = &OPS};
    adapter->logging_out = adapter->deserted = true;
    adapter->lines_typed = 0;
}

static bool has_start_queued(const struct adapter *adapter)
{
    for (size_t i = 0; i < adapter->queued; i++)
        if (adapter->queue[(adapter->first + i) % ADAPTER_QUEUE_MAX].command == BLOCK_START)
            return true;
    return false;
}

void adapter_desert(struct adapter *adapter)
{
    struct line *line = adapter->line;

    adapter->line = NULL;
    adapter->deserted |= adapter->engaged;
    adapter->greeting = 0;
    adapter->data = adapter->data == DATA_DROPPED ? DATA_DROPPED : DATA_FOR_SCRIPT;
    adapter->to_type = NULL;
    if (adapter->engaged && telegraph_has_logout(line->logins) && !has_start_queued(adapter)) {
        prepare_logout(adapter);
        logout_after_session(&adapter->logout, line);
    } else {
        adapter->data = DATA_DROPPED;
        logout_owe(line, false);
    }
    accept_again(adapter);
    if (adapter->logging_out)
        logout_follow_block(&adapter->logout);
}

void adapter_log_out_after_restart(struct adapter *adapter, struct terminal *terminal)
{
    prepare_logout(adapter);
    logout_after_restart(&adapter->logout, terminal);
    logout_follow_block(&adapter->logout);
}

void adapter_give_up_logout(struct adapter *adapter)
{
    if (adapter->logging_out)
        logout_finish(&adapter->logout, "its link has been withdrawn");
}

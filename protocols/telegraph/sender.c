#include "protocols/telegraph/sender.h"

enum {
    QUIET_MS = 100,            /* ends the console's answer to a line */
    SILENT_PATIENCE_MS = 500,  /* for the answer of a guest that has never given one */
    ANSWER_PATIENCE_MS = 2000, /* for that of one that has */
    PASTE_PATIENCE_MS = 20000, /* the same if it answered the last line, and nobody types on */
    TALK_PATIENCE_MS = 5000,   /* for an answer that does not end */
    IAC = 0xFF,
};

void sender_init(struct sender *sender, unsigned baud)
{
    *sender = (struct sender){.pace.baud = baud, .queue = buf_with_cap(SENDER_QUEUE_MAX)};
}

void sender_clear(struct sender *sender)
{
    buf_clear(&sender->queue);
    sender->signal = 0;
}

void sender_start_afresh(struct sender *sender)
{
    sender_clear(sender);
    buf_fill(&sender->queue, '\b', sender->column);
}

bool sender_put(struct sender *sender, struct span bytes, uint64_t now_ms)
{
    sender->pressed |= now_ms > sender->sent_ms + QUIET_MS;
    return buf_append(&sender->queue, bytes);
}

size_t sender_room(const struct sender *sender)
{
    return buf_room(&sender->queue);
}

void sender_put_signal(struct sender *sender, uint8_t signal)
{
    sender->pressed = true;
    sender->signal = signal;
    sender->before_signal = buf_len(&sender->queue);
}

bool sender_is_empty(const struct sender *sender)
{
    return buf_len(&sender->queue) == 0 && sender->signal == 0;
}

bool sender_is_far_behind(const struct sender *sender)
{
    size_t waiting = buf_len(&sender->queue);

    return (sender->pace.baud > 0 && waiting > pace_per_second(&sender->pace)) ||
           (sender->console && waiting > CONSOLE_LINE_MAX);
}

void sender_hear(struct sender *sender, uint64_t now_ms)
{
    sender->heard = true;
    sender->heard_ms = now_ms;
    sender->answers |= sender->awaiting;
}

bool sender_awaits_answer(const struct sender *sender)
{
    return sender->awaiting;
}

static uint64_t next_line_ms(const struct sender *sender)
{
    if (sender->heard)
        return MIN_OF(sender->heard_ms + QUIET_MS, sender->sent_ms + TALK_PATIENCE_MS);
    if (!sender->answers)
        return sender->sent_ms + SILENT_PATIENCE_MS;
    return sender->sent_ms +
           (sender->answered_last && !sender->pressed ? PASTE_PATIENCE_MS : ANSWER_PATIENCE_MS);
}

uint64_t sender_wait_ms(struct sender *sender, uint64_t now_ms)
{
    if (sender->awaiting && next_line_ms(sender) > now_ms)
        return next_line_ms(sender) - now_ms;
    return pace_wait_ms(&sender->pace, now_ms);
}

static void await_answer(struct sender *sender, uint64_t now_ms)
{
    sender->awaiting = sender->console;
    sender->answered_last = sender->heard;
    sender->heard = false;
    sender->pressed = sender->signal != 0;
    sender->sent_ms = now_ms;
    sender->column = 0;
    sender->after_cr = false;
}

/*
 * Only CR LF ends a line of the console's. Its Ctrl+C empties its buffer, and costs the rest of
 * that read. Telnet doubles FF.
 */
static void take_for_console(struct sender *sender, uint8_t byte, uint64_t now_ms, struct buf *out)
{
    size_t column = sender->column + (byte == IAC ? 2 : 1);

    if (byte == '\n' && !sender->after_cr)
        buf_append_u8(out, '\r');
    if (byte == '\n' || byte == '\003') {
        await_answer(sender, now_ms);
    } else if (byte == '\b') {
        sender->column -= sender->column > 0;
    } else if (column > CONSOLE_LINE_MAX + (size_t)(byte == '\r')) {
        sender->cut = true;
        return;
    } else {
        sender->column = column;
    }
    sender->after_cr = byte == '\r';
    buf_append_u8(out, byte);
}

static void take_some(struct sender *sender, uint64_t now_ms, struct buf *out)
{
    struct span waiting = buf_span(&sender->queue);
    size_t most = sender->console || sender->pace.baud > 0 ? 1 : buf_room(out);
    struct span piece =
        span_split(&waiting, sender->signal ? MIN_OF(most, sender->before_signal) : most);

    if (sender->console && piece.len > 0)
        take_for_console(sender, piece.data[0], now_ms, out);
    else
        buf_append(out, piece);
    pace_spend(&sender->pace, piece.len);
    sender->before_signal -= sender->signal ? piece.len : 0;
    buf_consume(&sender->queue, piece.len);
}

uint8_t sender_take(struct sender *sender, uint64_t now_ms, struct buf *out)
{
    while (!sender_is_empty(sender) && buf_room(out) > 1 && sender_wait_ms(sender, now_ms) == 0) {
        uint8_t signal = sender->before_signal == 0 ? sender->signal : 0;

        sender->awaiting = false;
        if (signal) {
            sender->signal = 0;
            await_answer(sender, now_ms);
            sender->pressed = true;
            return signal;
        }
        take_some(sender, now_ms, out);
    }
    return 0;
}

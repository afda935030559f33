/*
 * What waits to go to a host, and when it may: at the line's pace and, for the console of Hercules,
 * a line at a time.
 *
 * That console keeps 150 bytes, CR LF included. It hangs up on more, and on any byte that comes in
 * one read behind a line's end. It does not read while its guest writes, and it acknowledges
 * nothing. So after a line the sender waits until the host has answered and is quiet.
 */
#pragma once

#include "protocols/base/buf.h"
#include "protocols/telegraph/pace.h"

enum { SENDER_QUEUE_MAX = 64 * 1024, CONSOLE_LINE_MAX = 148 };

/* The owner may set `console` at any time, and clears `cut`. The other members are private. */
struct sender {
    bool console;
    bool cut; /* the end of a line was too much for the console, and has been dropped */

    struct pace pace;
    struct buf queue;
    uint8_t signal;
    size_t before_signal;
    size_t column;
    bool after_cr;
    bool awaiting, heard, pressed; /* since the last line went */
    bool answers, answered_last;   /* ever; and the line before that one */
    uint64_t sent_ms, heard_ms;
};

void sender_init(struct sender *sender, unsigned baud);

/* Drops all that waits, and frees its memory. */
void sender_clear(struct sender *sender);

/* The same, and rubs out the part of a line that the console already has. */
void sender_start_afresh(struct sender *sender);

/* False if there is no room for all of it. */
bool sender_put(struct sender *sender, struct span bytes, uint64_t now_ms);
size_t sender_room(const struct sender *sender);

/* A signal, not 0, follows the bytes that wait. It replaces one that has yet to go. */
void sender_put_signal(struct sender *sender, uint8_t signal);

bool sender_is_empty(const struct sender *sender);

/* Whether more than a second's worth waits, which an interrupt should not have to follow. */
bool sender_is_far_behind(const struct sender *sender);

/* The host has said something. */
void sender_hear(struct sender *sender, uint64_t now_ms);

/* Whether a line has gone to the console, and the next must not follow it yet. */
bool sender_awaits_answer(const struct sender *sender);

/* How long until sender_take() gives something, unless the host speaks meanwhile. */
uint64_t sender_wait_ms(struct sender *sender, uint64_t now_ms);

/* Moves what is due to `out`. Returns the signal that follows it, or 0. */
uint8_t sender_take(struct sender *sender, uint64_t now_ms, struct buf *out);

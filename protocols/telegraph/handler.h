/*
 * The line handler of JINR 11-81-790, for one line: editing, pausing output, and attention. It
 * works on an editor and an echo buffer of its owner's.
 */
#pragma once

#include "protocols/ansi/editor.h"
#include "protocols/telegraph/charset.h"

/* Read, debugger, leave run mode, stop, continue, abort. A set of them has a bit for each. */
#define ATTENTION_LETTERS "RDESCA"

enum {
    ATTENTION_COUNT = sizeof ATTENTION_LETTERS - 1,
    HANDLER_LINE_MAX = EDITOR_LINE_MAX * CHARSET_BYTES_MAX,
    HANDLER_KEYS_AHEAD = 4096,
};

/* The owner may read `paused` and `attention`. The other members are private. */
struct handler {
    struct editor *editor;
    struct buf *echo;
    bool paused;
    bool percent;       /* the last key was a % that may begin an attention */
    unsigned attention; /* after HANDLER_ATTENTION: its place in ATTENTION_LETTERS */
    struct buf ahead;
};

/* An input that is open. */
struct handler_input {
    const struct charset *charset;
    size_t count;        /* it ends by itself with this many bytes */
    unsigned attentions; /* the set that is recognised at the start of the line */
    bool needs_return;   /* it does not end by itself, and refuses more than `count` */
};

enum handler_event { HANDLER_NOTHING, HANDLER_LINE, HANDLER_ATTENTION };

void handler_init(struct handler *handler, struct editor *editor, struct buf *echo);
void handler_release(struct handler *handler);

/* Forgets the pause and the half-typed line. */
void handler_reset(struct handler *handler);

/* Offer each key here first. True if it was used up: any key pauses, and RETURN, ETX or Ctrl+Q
 * resumes. */
bool handler_pause(struct handler *handler, const struct key *key, bool output_under_way);

/* With HANDLER_LINE, the line is appended to `line`, without its terminator. */
enum handler_event handler_edit(struct handler *handler, const struct handler_input *input,
                                const struct key *key, struct buf *line);

/* Whether the next two calls have room for a key. */
bool handler_can_keep(struct handler *handler);

/* Keeps a key for an input that is yet to come. */
void handler_keep(struct handler *handler, const struct key *key);

/* The same while no operation is open, when the key may be part of an attention instead. */
enum handler_event handler_idle(struct handler *handler, const struct key *key);

/* Takes the oldest key that was kept. */
bool handler_next_key(struct handler *handler, struct key *key);
void handler_drop_keys(struct handler *handler);

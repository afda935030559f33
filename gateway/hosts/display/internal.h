/* The inside of a run, shared by command_run.c and copy.c. */
#pragma once

#include "gateway/hosts/display/keys.h"
#include "gateway/session/remote_command.h"

enum { RUN_SENTENCE_SIZE = 2 * SENTENCE_SIZE };

enum command_run_phase {
    RUN_QUEUED,    /* for its turn, for the start of its file, and for the keyboard */
    RUN_WATCHING,  /* for the screen that it is to print */
    RUN_COPYING,   /* a transfer is under way */
    RUN_FINISHING, /* the transfer is over, and the host is getting back to its prompt */
};

struct command_run {
    struct display *display;
    struct remote_command *command; /* NULL once it has been abandoned or finished */
    struct command_run *next;
    struct copy *copy; /* for `get` and `put` */
    enum command_run_phase phase;
    uint64_t timeout_ms;
    uint64_t asked_ms; /* when the host's turn began */
    uint64_t heard_ms; /* when it last said something */
    bool heard;        /* since its turn began */
    bool was_shown;    /* the text to wait for was on the screen before its turn */
    bool done;
    char failure[RUN_SENTENCE_SIZE]; /* the first reason counts */
};

/* command_run.c */

void command_run_fail(struct command_run *run, const char *format, ...) PRINTF_LIKE(2, 3);

/* Starts the host's turn, and tells it of the attention that the station has. */
void command_run_send(struct command_run *run);

/* Whether the keyboard is free. If the wait for it is over, the run has failed and is done. */
bool command_run_has_keyboard(struct command_run *run);

/* Enters EBCDIC text. If the screen has no room for it, the run has failed and is done. */
void command_run_enter(struct command_run *run, struct span text);

void command_run_print_screen(struct command_run *run, bool as_message);

/* copy.c */

/* False without memory. */
bool copy_start(struct command_run *run);
void copy_free(struct copy *copy); /* takes NULL */
size_t copy_input(struct command_run *run, struct span bytes);
void copy_advance(struct command_run *run);

/* What to tell the user of a transfer that has succeeded. */
void copy_describe(const struct command_run *run, char sentence[static RUN_SENTENCE_SIZE]);

/* The inside of a job, shared by the files of this folder. */
#pragma once

#include "gateway/hosts/display.h"
#include "gateway/session/errand/errand.h"

enum { JOB_SENTENCE_SIZE = 2 * SENTENCE_SIZE };

enum job_phase {
    JOB_QUEUED,    /* for its turn, for the start of its file, and for the keyboard */
    JOB_WATCHING,  /* for the screen that it is to print */
    JOB_COPYING,   /* a transfer is under way */
    JOB_FINISHING, /* the transfer is over, and the host is getting back to its prompt */
};

struct job {
    struct display *display;
    struct errand *errand; /* NULL once it has been abandoned or finished */
    struct job *next;
    struct copy *copy; /* for `get` and `put` */
    struct timer *timer;
    enum job_phase phase;
    uint64_t timeout_ms;
    uint64_t asked_ms; /* when the host's turn began */
    uint64_t heard_ms; /* when it last said something */
    bool heard;        /* since its turn began */
    bool done;
    char failure[JOB_SENTENCE_SIZE]; /* the first reason counts */
};

/* job.c */

void job_fail(struct job *job, const char *format, ...) PRINTF_LIKE(2, 3);

/* Whether the time has come. If not, the job is woken then. */
bool job_is_past(struct job *job, uint64_t deadline_ms);

/* Starts the host's turn, and tells it of the attention that the station has. */
void job_send(struct job *job);

/* Whether the keyboard is free. If the wait for it is over, the job has failed and is done. */
bool job_has_keyboard(struct job *job);

/* Enters EBCDIC text. If the screen has no room for it, the job has failed and is done. */
void job_enter(struct job *job, struct span text);

void job_print_screen(struct job *job, bool as_message);

/* copy.c */

/* False without memory. */
bool copy_start(struct job *job);
void copy_free(struct copy *copy); /* takes NULL */
size_t copy_input(struct job *job, struct span bytes);
void copy_advance(struct job *job);

/* What to tell the user of a transfer that has succeeded. */
void copy_describe(const struct job *job, char sentence[static JOB_SENTENCE_SIZE]);

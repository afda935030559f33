/*
 * One command of a logged-in user, such as `get`, carried out on that user's live session. It has
 * an input, an output, messages and an exit status, and is no viewer: the session stays attached or
 * detached as it was.
 */
#pragma once

#include "gateway/session/errand/instruction.h"
#include "gateway/session/guest.h"

enum errand_status { ERRAND_DONE = 0, ERRAND_FAILED = 1, ERRAND_MISUSED = 2 };

/* What a front end does for an errand. None of these may call back into it. */
struct errand_ops {
    void (*write)(void *client, struct span bytes);
    void (*say)(void *client, struct span text);
    /* Whether written bytes are still waiting. When they have gone, call errand_writable(). */
    bool (*busy)(const void *client);
    void (*pause)(void *client, bool paused);
    /* Comes once, and nothing follows it. */
    void (*finish)(void *client, enum errand_status status);
};

struct errand {
    struct instruction instruction;
    bool input_ended;
    void *job; /* the driver's; NULL before it starts, and once the errand is over */

    /* private */
    struct guest *guest;
    const struct errand_driver *driver;
    const struct errand_ops *ops;
    void *client;
    bool on_terminal, mid_line, paused, over;
};

/* For a front end. */

/* With `on_terminal`, lines end in CR LF. It may be over at once. NULL without memory. */
struct errand *errand_new(struct guest *guest, const char *line, bool on_terminal,
                          const struct errand_ops *ops, void *client);

/* Returns how many bytes it took. If not all, it has paused the client. */
size_t errand_input(struct errand *errand, struct span bytes);
void errand_end_input(struct errand *errand);
void errand_writable(struct errand *errand);

/* Cancels what is unfinished, and says the farewell, which may be NULL. Takes a NULL errand. */
void errand_free(struct errand *errand, const struct farewell *farewell);

/* For a driver. */

bool errand_can_write(const struct errand *errand);
void errand_write(struct errand *errand, struct span bytes);

/* Lines of UTF-8, for the output or among the messages. */
void errand_print(struct errand *errand, struct span lines, bool as_message);

/* The next one takes its place. It is dropped if the client is behind. */
void errand_progress(struct errand *errand, const char *text);

void errand_want_input(struct errand *errand);

/* Ends the errand with a sentence, which may be empty. The driver must then forget it. */
void errand_finish(struct errand *errand, enum errand_status status, const char *sentence);

/* A socket or a serial port on the loop. The watch owns the descriptor, and can be closed at any
 * moment. */
#pragma once

#include <stdbool.h>

enum watch_event { WATCH_READ = 1, WATCH_WRITE = 2, WATCH_HANG_UP = 4 };

/* A socket in error reports all three events, and is then watched for none. */
typedef void watch_ready(void *owner, unsigned events);

/* Makes `fd` non-blocking. On failure, closes it and returns NULL. */
struct watch *watch_new(int fd, watch_ready *ready, void *owner);

/*
 * Costs next to nothing when the set of events is the same as before. Call it after each write: a
 * peer that then stays silent for a minute puts the socket in error.
 */
void watch_for(struct watch *watch, unsigned events);

/*
 * Ask before public-key work, which takes milliseconds. If the answer is no, do nothing: the socket
 * is reported again in the next turn of the loop, unless it is in error.
 */
bool watch_may_compute(void);

int watch_fd(const struct watch *watch);

/* Frees the watch, and gives the descriptor back. */
int watch_release(struct watch *watch);

void watch_close(struct watch *watch); /* takes NULL */

/* Sets up a TCP socket for a conversation: no delay, keepalive, and a short queue in the kernel. */
void socket_tune(int fd);

/* Whether errno says only that a call on a socket should be tried again later. */
bool socket_would_block(void);

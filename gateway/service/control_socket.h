/*
 * Where the operator's commands meet the gateway, and how they talk.
 *
 * A request is one line: a verb and, after a blank, its argument. The answer starts with one byte,
 * CONTROL_DONE or CONTROL_FAILED, and is text from there until the gateway hangs up. After its
 * first line, that to `reload` holds warnings.
 */
#pragma once

#include <stdbool.h>
#include <sys/un.h>

enum { CONTROL_DONE = '+', CONTROL_FAILED = '-', CONTROL_REQUEST_MAX = 1024 };

/*
 * Makes `state_dir` the working folder, since a socket's whole path may be too long for its
 * address. The socket is named after the file, so that two gateways can share the folder.
 */
bool control_socket_locate(struct sockaddr_un *address, const char *state_dir,
                           const char *config_path);

/* A blocking socket, or -1 with errno set. */
int control_socket_connect(const struct sockaddr_un *address);

/* An ssh server's private key, from a file. */
#pragma once

#include <libssh/libssh.h>

enum { HOST_KEY_ERROR_SIZE = 512 };

/* It blocks. NULL, with the cure in `error`, also for a key that no client would get in with. */
ssh_key host_key_read(const char *path, char error[static HOST_KEY_ERROR_SIZE]);

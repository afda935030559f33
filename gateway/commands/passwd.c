#include <stdio.h>

#include "gateway/commands/ask_password.h"

static enum exit_status run(int argc, char **argv)
{
    char hash[CRYPT_OUTPUT_SIZE];

    /* The argument is not shown, since it may be the password. */
    if (argc > 1)
        return command_misused(argv[0], "takes no arguments; type the password, or pipe it in");
    enum exit_status status = ask_password(argv[0], hash);
    if (status != EXIT_DONE)
        return status;
    puts(hash);
    return command_flush(argv[0]);
}

const struct command passwd_command = {
    .name = "passwd",
    .summary = "Print the hash of a password, for a user's \"password_hash\"",
    .help = "Usage: termgate passwd\n\n"
            "Reads a password and prints its yescrypt hash, for a user's \"password_hash\".\n"
            "On a terminal it asks twice, without echo. Otherwise it reads one line of input.\n"
            "'termgate user passwd NAME' also puts the hash in the file.\n",
    .run = run,
};

/* The operator's commands that only pass a request on and print the answer. */
#include "gateway/commands/remote.h"

static enum exit_status run_with_id(int argc, char **argv)
{
    return remote_run(argc, argv, "ID");
}

static enum exit_status run_with_host(int argc, char **argv)
{
    return remote_run(argc, argv, "HOST");
}

static enum exit_status run_with_text(int argc, char **argv)
{
    return remote_run(argc, argv, REMOTE_TEXT);
}

static enum exit_status run_alone(int argc, char **argv)
{
    return remote_run(argc, argv, NULL);
}

const struct command reload_command = {
    "reload", "Have the running gateway read its file again",
    "Usage: termgate reload [-c FILE]\n\n"
    "Puts the file into effect without dropping sessions, as SIGHUP does. If it is broken, "
    "nothing\n"
    "changes, the errors are printed, and the exit status is 1.\n\n" CONFIG_OPTION_HELP,
    run_alone};

const struct command kick_command = {
    "kick", "End a session",
    "Usage: termgate kick ID [-c FILE]\n\n"
    "Ends the session that 'termgate status' and the log call ID, attached or detached.\n"
    "Its user is told, and cannot resume it.\n\n" CONFIG_OPTION_HELP,
    run_with_id};

const struct command block_command = {
    "block", "Close a host or a terminal to its users",
    "Usage: termgate block HOST[/NAME] [-c FILE]\n\n"
    "Turns new users away, and holds the sessions that are there: their keys are dropped, and\n"
    "their output waits. NAME is a terminal's name or its number. A block lasts until\n"
    "'termgate unblock' or a restart.\n\n" CONFIG_OPTION_HELP,
    run_with_host};

const struct command unblock_command = {"unblock", "Undo a block",
                                        "Usage: termgate unblock HOST[/NAME] [-c FILE]\n\n"
                                        "Undoes 'termgate block'. Unblocking a host also unblocks "
                                        "each of its terminals.\n\n" CONFIG_OPTION_HELP,
                                        run_with_host};

const struct command trace_command = {"trace", "Watch what passes between the gateway and a host",
                                      "Usage: termgate trace HOST [-c FILE]\n\n"
                                      "Prints the host's traffic, decoded, until Ctrl+C. Text is "
                                      "shown only by its length.\n\n" CONFIG_OPTION_HELP,
                                      run_with_host};

const struct command wall_command = {
    "wall", "Tell everyone who is connected",
    "Usage: termgate wall TEXT [-c FILE]\n\n"
    "Shows one line, of up to 400 bytes, to every client: in a session, at a menu or watching.\n"
    "It never enters a file transfer or a binary line.\n\n" CONFIG_OPTION_HELP,
    run_with_text};

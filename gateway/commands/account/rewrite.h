/* Changes a configuration file in place: whole or not at all, and only into one that loads. */
#pragma once

#include "gateway/commands/command.h"

struct rewrite {
    const char *command, *path;
    /* Appends the changed `text`, which is UTF-8 that parses. False after a complaint. */
    bool (*change)(const struct rewrite *rewrite, struct span text, struct buf *changed);
    const void *context;
    const char *advice; /* follows the faults of a file that would not load; may be NULL */
    bool rehearsal;     /* all but the writing */
};

/*
 * Keeps the file's encoding, owner, mode and access list, and a link that leads to it. Two at once
 * take turns. It has complained unless this is EXIT_DONE.
 */
enum exit_status rewrite_run(const struct rewrite *rewrite);

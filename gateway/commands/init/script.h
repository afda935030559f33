/* What Hercules' and SIMH's files have in common: symbols, and paths from a working folder. */
#pragma once

#include <limits.h>

#include "gateway/commands/init/survey.h"

/* Starts as `{survey, path}`, with the path of the outermost file. */
struct emulator_script {
    struct survey *survey;
    const char *path;
    const char *folder; /* the emulator's working folder, once a file has shown it */
    struct symbol *symbols;
    size_t symbol_count;
};

void script_define(struct emulator_script *script, const char *name, const char *value);

/* What the files have defined, else the environment's value, else NULL. */
const char *script_look_up(const struct emulator_script *script, struct span name);

/*
 * Where the emulator would find `path`. Its working folder is the first of the likely ones from
 * which a path leads somewhere: ours, the file's, and the one above that.
 */
const char *script_resolve(struct emulator_script *script, const char *path,
                           char resolved[static PATH_MAX]);

/* Reads the file that `place` names into `text`, and gives its place; with a NULL file after a
 * note. */
struct place script_include(struct emulator_script *script, struct place place, const char *path,
                            unsigned depth, struct buf *text);

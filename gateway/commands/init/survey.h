/*
 * What `init` learns from emulators' files: the members of "hosts", the ports that are open to
 * the world, and what it cannot know. Each emulator's reader adds to one survey.
 */
#pragma once

#include "gateway/commands/init/draft.h"
#include "gateway/commands/init/words.h"
#include "gateway/config/reader.h"

enum { SURVEY_TEXT_MAX = 4 * 1024 * 1024 };

struct place {
    const char *file; /* lives as long as the survey */
    unsigned line;    /* 0: the file as a whole */
};

/* A port that an emulator listens on. */
struct port {
    struct place place;
    struct endpoint endpoint; /* where the gateway reaches it */
    bool is_open;             /* to other machines */
};

struct survey {
    const char *user; /* for whom consoles, readers and printers are reserved */
    /* Reads a file as UTF-8 lines. False with errno set. */
    bool (*read_file)(const char *path, struct buf *text);

    struct draft *draft; /* inside "hosts" */
    struct buf open_ports, notes;
    char first_host[CONFIG_NAME_SIZE]; /* empty while there is none */
    bool failed;                       /* memory ran out */

    /* The rest is private. */
    struct index taken;
    struct arena arena;
    unsigned files_read;
};

void survey_open(struct survey *survey, struct draft *draft, const char *user,
                 bool (*read_file)(const char *path, struct buf *text));
void survey_close(struct survey *survey);

/* Knows the emulator by the file's content. False if it is none of these three. */
bool survey_file(struct survey *survey, const char *path, struct span text);

void hercules_survey(struct survey *survey, const char *path, struct span text);
void simh_survey(struct survey *survey, const char *path, struct span text);
void dtcyber_survey(struct survey *survey, const char *path, struct span text);

/* How many of the lines only that emulator would have. */
unsigned hercules_count_signs(struct span text);
unsigned simh_count_signs(struct span text);
unsigned dtcyber_count_signs(struct span text);

/* The rest is for those three. */

/* Zeroed memory, or NULL, and text, which is empty without memory. Both last as the survey does. */
void *survey_allocate(struct survey *survey, size_t size);
const char *survey_keep(struct survey *survey, const char *text);

/* True the first time that it is asked about this `name` of this `kind`. */
bool survey_is_new(struct survey *survey, const void *kind, const char *name);

/* Reads a file that another names, unless there have been too many. False with errno set. */
bool survey_include(struct survey *survey, const char *path, unsigned depth, struct buf *text);

/* `[HOST:]PORT`. Without a host, or with one that means all, it is open and reached on loopback. */
bool port_parse(struct port *port, const char *text, struct place place);

/* Lists the port if it is open. `gives` is what a stranger gets there. */
void survey_port(struct survey *survey, const struct port *port, const char *gives,
                 const char *cure, ...) PRINTF_LIKE(4, 5);

void survey_note(struct survey *survey, struct place place, const char *format, ...)
    PRINTF_LIKE(3, 4);

/* Makes a valid name of `wish`, which is new among those of this `kind`. */
const char *survey_name(struct survey *survey, const void *kind, const char *wish);

/*
 * Opens a host that is named after the file, with `suffix` unless that is NULL. `port` may be NULL.
 * The caller adds its own keys, and closes it. Gives its name.
 */
const char *survey_open_host(struct survey *survey, const char *path, const char *suffix,
                             const char *type, const struct port *port, const char *description);

/* These go on with the draft's line: `"address": ...` and `"users": [...]`. */
void survey_write_address(struct survey *survey, const struct port *port);
void survey_write_reservation(struct survey *survey);

/* Starts a row `{"line": ...`, which the caller ends. */
void survey_start_lines(struct survey *survey, unsigned first, unsigned last);

/* A Hercules, as hercules.c reads it from its files, for hercules_hosts.c to describe. */
#pragma once

#include "gateway/commands/init/script.h"

enum { HERCULES_DEVICES = 0x10000, HERCULES_LIST_MAX = 64 };

enum terminal_kind { NO_TERMINAL, POOL_DISPLAY, OTHER_DISPLAY, LINE_CONSOLE, TERMINAL_PRINTER };

struct hercules_printer {
    unsigned device;
    const char *file; /* as it is written; NULL for a socket or a 3287 */
    struct port port; /* its number is 0 unless it is a socket */
};

struct hercules {
    struct emulator_script script;
    struct port console_port, reader; /* the reader's number is 0 if there is none */
    struct place file_reader;
    bool has_console_port;
    uint8_t terminals[HERCULES_DEVICES]; /* an enum terminal_kind for each device number */
    const char *groups[HERCULES_LIST_MAX];
    struct hercules_printer printers[HERCULES_LIST_MAX];
    size_t group_count, printer_count;

    /* For reading only. */
    uint8_t channel_sets[HERCULES_DEVICES]; /* a bit for each set that has the number */
    unsigned device_count;
    char unset[256]; /* a list of the symbols without a value */
};

/* `words` are the statement's: the number, the type and its arguments. */
void hercules_add_device(struct hercules *hercules, unsigned device, const struct words *words,
                         struct place place);

void hercules_write_hosts(struct hercules *hercules);

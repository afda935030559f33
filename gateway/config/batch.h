/* A host's `reader` and `printers`. */
#pragma once

#include "gateway/config/config.h"
#include "protocols/base/codepage.h"

enum { PRINTER_QUIET_MS = 2000 };

struct user_names {
    const char **names;
    size_t count;
};

struct card_reader_config {
    struct endpoint address;
    struct user_names users;        /* never empty */
    const struct codepage *charset; /* NULL: ASCII */
};

enum printer_kind { PRINTER_SOCKET, PRINTER_FILE, PRINTER_3287 };

struct printer_config {
    const char *name;
    enum printer_kind kind;
    struct endpoint address; /* of a socket */
    const char *file;
    const char *label;              /* the 3287's device or LU */
    const struct codepage *charset; /* not of a 3287; NULL: UTF-8 where it is that, else Latin-1 */
    unsigned quiet_ms;
    struct user_names users; /* who get the listings that belong to no deck */
};

struct batch_config {
    const struct card_reader_config *reader; /* may be NULL */
    struct printer_config *printers;
    size_t printer_count;
};

struct object;

/* Reads the two keys of a host whose table has been read. NULL if it has neither. */
const struct batch_config *batch_config_read(struct object *object, const struct host_config *host);

/* NULL if there is none of that name. Takes a NULL `batch`. */
const struct printer_config *batch_config_find_printer(const struct batch_config *batch,
                                                       const char *name);

bool user_names_hold(const struct user_names *users, const char *name);

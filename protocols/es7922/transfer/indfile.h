/* IND$FILE, the host's end of a transfer: how it is called, and what it takes ASCII to be. */
#pragma once

#include "protocols/base/buf.h"

enum { INDFILE_NAME_SIZE = 64, INDFILE_COMMAND_MAX = 160, INDFILE_LRECL_MAX = 32760 };

enum indfile_system { INDFILE_TSO, INDFILE_VM, INDFILE_CICS };

struct indfile {
    char name[INDFILE_NAME_SIZE];
    bool sending; /* to the host */
    bool binary;
    enum indfile_system system;
    char recfm;              /* F, V, U, or 0 for the host's choice */
    unsigned lrecl, blksize; /* 0 for the host's choice */
};

/*
 * Sets the name if it is one data set of TSO, one file of CMS or one queue of CICS, and nothing
 * more. The parts of a CMS name may have dots between them.
 */
bool indfile_set_name(struct indfile *file, const char *name);

/* The command, in EBCDIC. */
void indfile_append_command(const struct indfile *file, struct buf *out);

/* The longest line that a record holds, or 0 if that is not known. */
unsigned indfile_line_max(const struct indfile *file);

/*
 * IND$FILE translates text by one fixed table, whatever the code page. It is one to one among the
 * graphics, so going through it backwards gets any EBCDIC character across.
 */
struct indfile_table {
    uint8_t ebcdic[256]; /* 0 for a control */
    uint8_t ascii[256];
};

void indfile_table_init(struct indfile_table *table);

/* For ASCII from the blank to the tilde. */
uint8_t indfile_ebcdic(char ascii);

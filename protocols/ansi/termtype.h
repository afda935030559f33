/* What a type of terminal can do, and by which sequences, as its terminfo entry has it. */
#pragma once

#include "protocols/ansi/keys.h"
#include "protocols/ansi/painter.h"

enum { TERMTYPE_NAME_SIZE = 48, TERMTYPE_ENTRY_MAX = 32 * 1024 };

/* Named as terminfo(5) names them. */
enum capability {
    CAP_BEL,
    CAP_CR,
    CAP_IND,
    CAP_CUB1,
    CAP_CUF1,
    CAP_CUU1,
    CAP_CUD1,
    CAP_CUF,
    CAP_CUP,
    CAP_CSR,
    CAP_CLEAR,
    CAP_ED,
    CAP_EL,
    CAP_ICH1,
    CAP_DCH1,
    CAP_IL1,
    CAP_DL1,
    CAP_SGR0,
    CAP_BOLD,
    CAP_SMUL,
    CAP_RMUL,
    CAP_BLINK,
    CAP_REV,
    CAP_SMSO,
    CAP_RMSO,
    CAP_SETAF,
    CAP_SETAB,
    CAP_OP,
    CAP_ENACS,
    CAP_SMACS,
    CAP_RMACS,
    CAP_ACSC,
    CAP_SMCUP,
    CAP_RMCUP,
    CAP_SMKX,
    CAP_RMKX,
    CAP_SC,
    CAP_RC,
    CAP_PAD,
    CAP_COUNT
};

struct termtype {
    char name[TERMTYPE_NAME_SIZE];
    unsigned columns, rows;         /* 0 if the entry does not say */
    const char *strings[CAP_COUNT]; /* NULL for what it lacks */
    struct painter_abilities abilities;
    struct key_table keys; /* empty for an emulator, whose keys the decoder knows */

    bool ecma;     /* its sequences are those of ECMA-48 */
    bool emulator; /* of xterm's kin: it takes the gateway's sequences as they are, and UTF-8 */
    bool has_title, has_paste, has_mouse;
    bool has_function_keys; /* up to F12 */
    bool moves_in_style;    /* the cursor may move while an attribute is on */
    bool pads;              /* it has a character for that */
    unsigned padding_baud;  /* the least at which it needs any */

    struct unibi_term *entry;
};

/* For a type that is not known. */
extern const struct termtype termtype_ansi;

/* From a compiled entry. NULL if it is broken, names no real terminal, or finds no memory. */
struct termtype *termtype_parse(const char *name, struct span entry);
void termtype_free(struct termtype *type); /* takes NULL */

/* How a line's speed asks for padding. */
struct padding {
    unsigned baud; /* 0 for none */
    bool flow_control;
};

/* Appends a capability with its parameters. False if the type lacks it. */
bool termtype_put(const struct termtype *type, enum capability capability,
                  const unsigned parameters[2], struct padding padding, struct buf *out);

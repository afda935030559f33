/* What an ssh command asks for. */
#pragma once

#include "protocols/es7922/transfer/lines.h"

enum { INSTRUCTION_LINE_MAX = 4096, INSTRUCTION_UNTIL_SIZE = 256, INSTRUCTION_ERROR_SIZE = 256 };

enum instruction_verb {
    INSTRUCTION_HELP,
    INSTRUCTION_SCREEN,
    INSTRUCTION_TYPE,
    INSTRUCTION_GET,
    INSTRUCTION_PUT,
    INSTRUCTION_SUBMIT,
    INSTRUCTION_LISTINGS,
    INSTRUCTION_LISTING,
};

struct instruction {
    enum instruction_verb verb;
    unsigned timeout_seconds;
    char text[INSTRUCTION_LINE_MAX];    /* to type */
    char until[INSTRUCTION_UNTIL_SIZE]; /* what the screen must hold; may be empty */
    struct indfile file;
    struct lines_options lines; /* of a deck too */
    uint64_t listing;
    bool pdf, json, no_wait, delete;
    char error[INSTRUCTION_ERROR_SIZE];
};

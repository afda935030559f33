/*
 * Public ssh keys as people paste them: the lines of .pub files, or blocks as PuTTYgen saves them
 * (RFC 4716), any number in one text, with any blanks and line ends.
 */
#pragma once

#include <libssh/libssh.h>

#include "protocols/base/buf.h"

enum { PUBLIC_KEY_TEXT_SIZE = 4096, PUBLIC_KEY_RSA_BITS_MIN = 1024 };

#define PUBLIC_KEY_EXPECTED                                                                        \
    "the line of an Ed25519, ECDSA or RSA .pub file, such as \"ssh-ed25519 AAAA... comment\", "    \
    "whole and without options"

struct public_key {
    ssh_key key; /* the caller's to free; NULL if this one cannot be used */
    char type[64], base64[PUBLIC_KEY_TEXT_SIZE];
    struct span comment;
    bool in_comment; /* it stood on the line of the key before it */
    bool too_weak;   /* the ssh library reads it, but lets nobody in with it */
};

/* Starts as `{.rest = text}`. */
struct public_key_reader {
    struct span rest;
    bool in_line, after_option;
};

/* False at the end of the text. */
bool public_key_next(struct public_key_reader *reader, struct public_key *key);

/* What to do about a text that is a key of another kind, such as a private one. Else NULL. */
const char *public_key_cure(const char *text);

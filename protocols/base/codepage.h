/* Single-byte character sets as tables to and from Unicode, filled from the C library's iconv. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Plain data: copy it freely. */
struct codepage {
    unsigned number;         /* IBM's number for an EBCDIC page, else 0 */
    uint16_t unicode[256];   /* UNICODE_REPLACEMENT where the set has no character */
    uint8_t by_unicode[256]; /* the bytes, sorted by their characters */
};

/* The EBCDIC pages' usual names, ending in NULL. */
extern const char *const codepage_ebcdic_names[];

/*
 * Loads any single-byte EBCDIC page that iconv has, by a number such as `037`, `37`, `cp037` or
 * `IBM-037` or by iconv's name, or else `dkoi` or `bracket`, all in either case.
 */
bool codepage_load_ebcdic(struct codepage *page, const char *name);

/* Loads any single-byte set that iconv knows. */
bool codepage_load(struct codepage *page, const char *iconv_name);

/* Completes a page whose `unicode` the caller has filled. */
void codepage_index(struct codepage *page);

/* False if the set lacks the character. */
bool codepage_encode(const struct codepage *page, uint32_t code, uint8_t *byte);

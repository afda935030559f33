/* The system's terminfo entries, read off the loop. One that has been found is kept for good. */
#pragma once

#include "protocols/ansi/termtype.h"
#include "protocols/telegraph/charset.h"

/* NULL unless it has been found before. Names match in either case. */
const struct termtype *terminfo_known(const char *name);

/* `found` comes from the loop, with NULL for a type that is not known. NULL without memory. */
struct terminfo_search *terminfo_search(const char *name,
                                        void (*found)(void *owner, const struct termtype *type),
                                        void *owner);

/* `found` is not called. Takes NULL. */
void terminfo_abandon(struct terminfo_search *search);

/* NULL for UTF-8. The others are loaded by the first search, and are ASCII until then. */
const struct charset *terminfo_charset(enum charset_kind kind);

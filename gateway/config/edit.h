/*
 * Changes one member in the text of a configuration, and leaves every other byte as it is. The
 * text is UTF-8 that parses, with any line ends. A place in it is an offset.
 */
#pragma once

#include "protocols/base/buf.h"

/* `"KEY": VALUE` */
struct member {
    size_t start, value, end;
};

/* The place of the outermost object's brace. */
size_t edit_root(struct span text);

/* Finds a key, in either case, in the object at `object`. False also if that is no object. */
bool edit_find(struct span text, size_t object, const char *key, struct member *member);

/* These append the whole of the changed text to `out`. */

/* Adds `member` at the end of the object, laid out as its neighbours are. */
void edit_add(struct span text, size_t object, const char *member, struct buf *out);

void edit_replace_value(struct span text, const struct member *member, const char *value,
                        struct buf *out);

/* Comments before and after the member stay. */
void edit_remove(struct span text, size_t object, const struct member *member, struct buf *out);

/* Appends `text` as a JSON string. Control characters and broken UTF-8 are replaced. */
void edit_quote(struct buf *out, struct span text);

/* Which terminal the client has: by its own word, the listener's, or the user's in the menu. */
#pragma once

#include "gateway/viewers/ansi/ansi_viewer.h"
#include "protocols/ansi/termtype.h"

struct terminal_choice {
    struct terminfo_search *search; /* while one is under way */
    const struct termtype *found;   /* by the last; NULL if there is no such type */
    enum charset_kind charset;
    bool charset_by_type; /* nobody has named one */
    bool size_by_type;
};

/* Starts to find out. The viewer is woken when the search is over. */
void terminal_begin(struct ansi_viewer *ansi, const struct console_traits *traits);
void terminal_search(struct ansi_viewer *ansi, const char *name);
void terminal_abandon_search(struct ansi_viewer *ansi);

/* Speaks to the terminal as `type`, and in the chosen character set, from now on. */
void terminal_adopt(struct ansi_viewer *ansi, const struct termtype *type);

/* Reads a name such as `koi8r` or `KOI8-R`. */
bool terminal_charset_of(struct span name, enum charset_kind *kind);
const char *terminal_charset_name(enum charset_kind kind);

/* Zeros are 80x24, and the rest is capped. */
struct window terminal_sane_window(struct window window);

/* What a host menu lists, whichever way it is drawn. */
#pragma once

#include "gateway/session/session.h"

enum { CHOICES_MAX = 256 };

/* A line of the host menu. */
struct choice {
    struct host *host;
    const char *name;        /* of a named terminal; NULL for the host's pool */
    unsigned free;           /* UINT_MAX where the host picks */
    struct session *session; /* the user's own, which this choice resumes or takes over */
};

struct choices {
    struct choice items[CHOICES_MAX]; /* pools, then named terminals, then sessions to take over */
    size_t count;
};

/* Both return `text`: HOST or HOST/NAME, and a word or two such as "3 free" or "resume". */
const char *choice_name(const struct choice *choice, char text[static CLIENT_NAME_SIZE]);
const char *choice_room(const struct choice *choice, char text[static CLIENT_NAME_SIZE]);

/* The index of the choice with the typed name or number, or `choices->count`. */
size_t choices_match(const struct choices *choices, const char *typed);

/* For a client who cannot take up a session: leaves only the places where a new one may start. */
void choices_forget_sessions(struct choices *choices);

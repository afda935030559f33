/*
 * The gateway's half of local echo: what the page must know to draw a key before its answer has
 * come. The other half is web/page/echo.js. The notes follow the output that they describe:
 *
 *     keys {"letters": "...", "bound": [...]}   what types itself; the keys that `keys` has changed
 *     form {"columns": 80, "rows": 24, "fields": [[ADDRESS, ATTRIBUTE, INK, BOLD], ...]}
 *     state {"taken": 12, "paused": false, "cursor": 161, "insert": false}
 *
 * `taken` counts the bytes of input that the output accounts for. With `paused`, no more are read
 * for now. There is a cursor only if the next key will act on the screen at once. The first two
 * come when they change, and no note holds what is in a field.
 */
#pragma once

#include "gateway/clients/web/websocket.h"
#include "gateway/viewers/ansi/ansi_viewer.h"

/* Starts as all zeros. */
struct echo {
    /* Kept up by the tab. */
    uint64_t taken;
    uint64_t shown; /* `taken` at the last output */
    bool paused;
    bool due;     /* something may have changed since echo_tell() */
    bool asked;   /* the page waits for a state, even if that has not changed */
    bool written; /* the same, if the state has a cursor */

    /* Private: digests of the last notes. */
    uint64_t keys, form, state;
};

/* Only when the viewer has painted all that it has. */
void echo_tell(struct echo *echo, const struct ansi_viewer *ansi, struct websocket *socket);

/* The page has forgotten the notes. */
void echo_start_over(struct echo *echo);

/*
 * What goes to a native client. It has agreed on its functions before any host was chosen, so this
 * makes up the difference: a BIND where the host sends none, and panels where the client knows
 * nothing but 3270 data.
 */
#pragma once

#include "protocols/es7922/panel.h"
#include "protocols/telnet/tn3270_server.h"

/* Starts as all zeros but for `telnet`. */
struct native_output {
    struct tn3270_server *telnet;
    bool shows_panel; /* the screen is the gateway's, and not the host's */
    bool
        users_turn; /* the host has freed the keyboard. The owner clears it at the user's answer. */
    uint8_t printed; /* the type of the text that a plain client was last shown as a panel */

    /* private */
    enum { UNBOUND, BOUND_HERE, BOUND_BY_HOST } binding;
    unsigned printed_to; /* where that text ended */
};

/* A panel to be drawn into `out`. */
struct panel output_panel(struct buf *out);

/* Makes the screen the gateway's. */
void output_show(struct native_output *output, struct panel panel);

/* Sends a panel, whoever's the screen is. */
void output_update(struct native_output *output, struct panel panel);

/* A sentence at the foot of the screen, which is erased first unless it is the host's. */
void output_say(struct native_output *output, const char *sentence);

void output_relay(struct native_output *output, const struct record *record);

/* For an answer to text that had to be shown as a panel. True if `line` is for the host. */
bool output_answer_text(struct native_output *output, struct span record, struct buf *line);

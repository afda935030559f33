/* The inside of a native client, shared by the files of this folder. */
#pragma once

#include "gateway/net/read_backlog.h"
#include "gateway/session/access.h"
#include "protocols/es7922/panel.h"
#include "protocols/telnet/tn3270_server.h"

enum { NATIVE_NAME_SIZE = 9 };

enum native_stage {
    NATIVE_NEGOTIATING,
    NATIVE_LOGIN,
    NATIVE_CHECKING,
    NATIVE_MENU,
    NATIVE_SESSION
};

struct native {
    struct viewer viewer;
    struct tn3270_server telnet;
    struct stream *stream;
    struct read_backlog backlog;
    struct timer *timer; /* for the negotiation, and then to go on with input that waits */
    struct list link;    /* among those that a printer may associate with */
    enum native_stage stage;
    char name[NATIVE_NAME_SIZE]; /* in TN3270E */

    /* The menu's. */
    bool has_menu;
    size_t first_shown;

    /* The output's. */
    enum { UNBOUND, BOUND_HERE, BOUND_BY_HOST } binding;
    bool shows_panel;    /* the screen is the gateway's, and not the host's */
    uint8_t printed;     /* the type of the text that a plain client was last shown as a panel */
    unsigned printed_to; /* where that ended */
};

/* native.c */
void native_resume_input(struct native *native);

/* output.c: all that goes to the client */

/* A panel to be drawn into `out`. */
struct panel output_panel(struct buf *out);
void output_show(struct native *native, struct panel panel);

/* A sentence at the foot of the screen, which is erased first unless it is the host's. */
void output_say(struct native *native, const char *sentence);

void output_relay(struct native *native, const struct record *record);

/* Gives the session what was typed under text that output_relay() had to show as a panel. */
void output_answer_text(struct native *native, struct span record);

/* menu.c: the login and the menu */

/* The HOST or HOST/NAME that was given at the login, or else as the device's name. NULL if none. */
const char *native_menu_target(const struct native *native);

void native_menu_arrive(struct native *native);
void native_menu_answer(struct native *native, struct span record);

/* The session is over. Shows the menu if there is one, and otherwise dismisses the client. */
void native_menu_return(struct native *native, const char *sentence, bool failed);

/* printer.c */

/* Gives the client its TN3270E name, by which a printer may find it. False without randomness. */
bool printer_offer_partner(struct native *native);

/* Logs a printer in. False, with a TN3270E reason, if it has been dismissed. */
bool printer_admit(struct native *printer, enum tn3270e_reason *reason);
void printer_arrive(struct native *printer);

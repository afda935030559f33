/*
 * A page is what the user faces at the moment. It knows no other page but by name: it returns the
 * one that comes next, and pages.c shows that.
 */
#pragma once

#include "protocols/ansi/keys.h"

struct ansi_viewer;

enum page_name {
    PAGE_SAME,
    PAGE_BUSY, /* the same, and the key is to come again after viewer_wake() */

    PAGE_START, /* until the terminal's type is known */
    PAGE_LOGIN,
    PAGE_PASSWORD,
    PAGE_CHECKING,
    PAGE_ARRIVAL,  /* goes where the client asked to, or to the only place there is, or to the menu
                    */
    PAGE_GREETING, /* a banner that is too long to stand in the menu */
    PAGE_HOSTS,
    PAGE_WATCH,        /* asks what to watch */
    PAGE_ENTRY,        /* to a session that the viewer has just been given */
    PAGE_SESSION,      /* the window is the session's */
    PAGE_INTERMISSION, /* between the sessions of a watched row */
    PAGE_ESCAPE,       /* the Ctrl+G menu, which leads to the next four */
    PAGE_KEYS,
    PAGE_HELP,
    PAGE_SHARE,
    PAGE_TERMINAL,
    PAGE_AFTER_END,
    PAGE_FINISHED,
    PAGE_COUNT
};

/* Each member is optional. */
struct page {
    enum page_name (*enter)(struct ansi_viewer *ansi);
    enum page_name (*key)(struct ansi_viewer *ansi, const struct key *key);
    /* What it waits for may have happened. */
    enum page_name (*wake)(struct ansi_viewer *ansi);
    /*
     * For a page that fills the window. It is drawn once the keys at hand have been dealt with, and
     * what has been typed at its prompt follows.
     */
    void (*draw)(struct ansi_viewer *ansi, struct buf *out);
    void (*leave)(struct ansi_viewer *ansi);
    /* For a page that is only to be read: where any key leads. */
    enum page_name then;
};

extern const struct page start_page, login_page, password_page, checking_page, arrival_page,
    greeting_page, host_menu, watch_page, entry_page, session_page, intermission_page, escape_menu,
    key_list, key_help, share_page, terminal_page, after_end_page;

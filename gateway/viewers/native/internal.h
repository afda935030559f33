/*
 * A native client, as the files of this folder share it. native.c has its connection, and calls
 * dialogue.c, which leads it from the login to a session. That calls the rest.
 */
#pragma once

#include "gateway/net/read_backlog.h"
#include "gateway/net/timer.h"
#include "gateway/session/access.h"
#include "gateway/viewers/native/menu.h"
#include "gateway/viewers/native/output.h"

enum { NATIVE_NAME_SIZE = 9 };

enum native_stage {
    NATIVE_NEGOTIATING,
    NATIVE_LOGIN,
    NATIVE_CHECKING,
    NATIVE_BANNER,
    NATIVE_MENU,
    NATIVE_RELAY, /* a session with a 3270 host */
    NATIVE_LINES, /* one with any other, or its last screen */
};

struct native {
    struct viewer viewer;
    struct tn3270_server telnet;
    struct native_output output;
    struct stream *stream;
    struct read_backlog backlog;
    struct timer *timer; /* for the negotiation, and then to go on with input that waits */
    struct list link;    /* among those that a printer may associate with */
    enum native_stage stage;
    char name[NATIVE_NAME_SIZE]; /* in TN3270E */
    bool has_had_turn;

    struct menu menu;
    bool has_menu, greeted;
    struct banner_page *banner;
    struct native_lines *lines;
    struct wall *wall;
    bool owes_buffer; /* it has yet to answer the wall's Read Buffer */
};

static inline struct native *native_of(const struct viewer *viewer)
{
    return CONTAINER_OF(viewer, struct native, viewer);
}

static inline bool native_is_printer(const struct native *native)
{
    return device_is_printer(&native->telnet.device);
}

static inline void native_resume_input(struct native *native)
{
    timer_start(native->timer, 0);
}

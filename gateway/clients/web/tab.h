/*
 * A browser's tab: a client at an ANSI terminal, on the WebSocket /terminal. The query may have
 * `host`, `watch`, `size`, and the `page`'s own address. Binary messages are the terminal's bytes.
 * The text messages are:
 *
 *     80x25              from the page: the size of its grid
 *     break              from the page: its Break key
 *     picture 80x44      to the page: the grid that the host's screen needs; 0x0 if it has lines
 *     farewell SENTENCE  to the page: the gateway hangs up
 *
 * The gateway's own page asks for the subprotocol `terminal`. It also gets the notes of echo.h,
 * and:
 *
 *     token TOKEN        what brings this tab back, as a second subprotocol: so it is in no URL
 *     welcome new        the WebSocket leads to a new tab,
 *     welcome 120        or to the token's, which has taken so many bytes of input
 *     offers get submit  which commands for files it may run: see file_command.h
 *
 * When such a page's connection drops, its tab is parked: the client stays, with its login and its
 * session, until the token comes or 30 seconds have passed.
 */
#pragma once

#include "gateway/clients/web/request.h"
#include "gateway/clients/web/websocket.h"
#include "gateway/login/client.h"

/* A WebSocket that has just opened, and what is known of who has opened it. */
struct arrival {
    struct websocket *socket;
    const struct stream *stream; /* the socket's */
    const struct request *request;
    struct config *config;
    const struct listener_config *listener;
    union address address;
    enum proof proof;            /* a certificate or a header, if it has one */
    char name[CLIENT_NAME_SIZE]; /* that the proof is for */
};

/* Takes over the socket and returns NULL, or else returns a sentence of refusal. */
const char *tab_arrive(const struct arrival *arrival);

/* The client of the tab whose token the arrival has, or NULL. */
struct client *tab_client(const struct arrival *arrival);

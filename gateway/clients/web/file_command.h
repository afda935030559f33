/*
 * One of the ssh commands, such as `get` or `submit`, on the WebSocket /command. The query's `line`
 * is the command. It runs as the user of the tab whose token is the second subprotocol, at that
 * tab's session: no cookie or certificate alone is enough, so no other site can cause one.
 *
 * Binary messages are its input and output. The text messages are:
 *
 *     end            from the page: the input is complete.
 *     say TEXT       to the page: lines that ssh would put on stderr
 *     progress TEXT  to the page: takes the place of the last one
 *     exit STATUS    to the page: the last message
 */
#pragma once

#include "gateway/clients/web/tab.h"

/* Takes over the socket and returns NULL, or else returns a sentence of refusal. */
const char *file_command_arrive(const struct arrival *arrival);

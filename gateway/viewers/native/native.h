/*
 * A client at a 3270 emulator or printer of its own. It is not painted for: the gateway draws its
 * login and menu as 3270 screens, and then passes records between it and the host.
 */
#pragma once

#include "gateway/login/client.h"
#include "gateway/net/stream.h"
#include "protocols/telnet/record.h"
#include "protocols/telnet/wire.h"

/* Takes over the client, its stream and its wire. False, with nothing taken, without memory. */
bool native_serve(struct client *client, struct stream *stream, struct wire *wire,
                  const struct device *device);

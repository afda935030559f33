/*
 * The end of a TCP connection. Closing a socket with unread input resets it, and the peer may then
 * lose the last words sent to it. So the socket is shut for writing, and read until the peer
 * closes.
 */
#pragma once

/* Takes the descriptor over, for half a second at most. */
void lingering_close(int fd);

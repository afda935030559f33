/*
 * A station that talks in lines, like a typewriter: with the network's control point (SSCP-LU), in
 * EBCDIC, or as a telnet terminal (NVT), in ASCII. The operator edits after the host's last text,
 * and Enter sends that. Any 3270 command ends the dialogue.
 */
#pragma once

#include "protocols/base/codepage.h"
#include "protocols/es7922/station.h"

/* Frees the keyboard and, unless that dialogue is under way, erases the screen. */
void dialogue_begin(struct station *station, enum dialogue dialogue);

/* Prints the host's text, which is ASCII outside an SSCP-LU dialogue. */
void dialogue_write(struct station *station, const struct codepage *page, struct span text);

/* Erases what the operator has typed and not sent, if a dialogue is under way. */
void dialogue_drop_line(struct station *station);

/* Deals with an attention key. True, with the line in `out`, if the host is to be told. */
bool dialogue_read(struct station *station, const struct codepage *page, struct buf *out);

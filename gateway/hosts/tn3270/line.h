/* A session's own connection to a `tn3270` host, whether its records are painted or relayed. */
#pragma once

#include "gateway/net/read_backlog.h"
#include "gateway/session/session.h"
#include "protocols/telnet/tn3270_terminal.h"

struct line;

struct line_events {
    /* Whether the host's next record may be read. When it has become true, call line_resume(). */
    bool (*may_read)(struct line *line);
    void (*record)(struct line *line, const struct record *record);
    /* ASCII from a host that has not agreed to records. */
    void (*text)(struct line *line, struct span text);
    /* Optional. A telnet command. */
    void (*command)(struct line *line, uint8_t command);
    /* A batch of the host's bytes has been read, or the host has caught up with ours. */
    void (*settle)(struct line *line);
};

struct line {
    struct session *session;
    struct tn3270_terminal telnet;
    struct stream *stream;

    /* private */
    const struct line_events *events;
    struct read_backlog backlog;
};

/* `device` is given the name that the table has, unless it is an associate. False: no memory. */
bool line_dial(struct line *line, struct session *session, struct device device,
               const struct line_events *events);

/* Also for a line that is all zeros, or whose dial has failed. */
void line_hang_up(struct line *line);

void line_resume(struct line *line);
void line_send(struct line *line, const struct record *record);

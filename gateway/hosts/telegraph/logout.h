/*
 * The logout of a line whose user has left, whatever carries it. It keeps the terminal from the
 * next user, stays owed across a restart, stands still while the operator blocks the terminal, and
 * runs the script if there is one. A list of lines is its carrier's to type.
 */
#pragma once

#include "gateway/hosts/script/script_run.h"
#include "gateway/hosts/telegraph/line.h"

struct line_logout;

struct logout_ops {
    /* Typing may begin, or must stop. */
    void (*follow)(struct line_logout *logout, bool running);
    void (*apply)(struct line_logout *logout, const struct script_rule *rule);
    /* Frees what the logout lives in. */
    void (*free)(struct line_logout *logout);
};

/* Lives inside its carrier's own record, which fills in the first three members. */
struct line_logout {
    const struct logout_ops *ops;
    bool has_deadline; /* it ends by itself, so that a stop can wait for it, as for a script */
    bool keeps_line;   /* after its script has failed, it is not freed until `unblock` */

    struct terminal *terminal;
    const struct host_config *host;
    const struct telegraph_row *row;
    const struct telegraph_logins *logins;
    bool running;

    /* private */
    struct list link;
    bool failed, rested;
    struct config *whole;
    struct buf transcript;
    struct script_run *run;
    struct log_subject subject;
};

/* Notes, from the start of a session, that its logout will be owed. With false, none is. */
void logout_owe(const struct line *line, bool owed);

/* For a session that is closing. It takes the line's transcript. Call logout_follow_block() next.
 */
void logout_after_session(struct line_logout *logout, struct line *line);

/* The same for one that an earlier run of the gateway left owed. */
void logout_after_restart(struct line_logout *logout, struct terminal *terminal);

/* Starts or stops the logout as its terminal's block demands. It may finish it. */
void logout_follow_block(struct line_logout *logout);

/* The host's address rests. A script's seconds allow for that, once. */
void logout_allow_rest(struct line_logout *logout, uint64_t delay_ms);

/* What the host says, for the script. */
void logout_hear(struct line_logout *logout, const struct charset *charset, struct span output);

/* May free it. A `failure`, unless NULL, blocks the terminal of a script, which stays owed. */
void logout_finish(struct line_logout *logout, const char *failure);

/* Frees it, and leaves it owed. */
void logout_put_off(struct line_logout *logout);

void logouts_follow_block(struct exchange *exchange);
void logouts_put_off(struct exchange *exchange);

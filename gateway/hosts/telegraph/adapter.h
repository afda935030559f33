/*
 * The paper's telegraph adapter: the host's end of one multiplexed line, which is there with a user
 * or without. It has a queue of operations, of which the first is open. The data of its outputs
 * waits in the line in the same order.
 *
 * During a logon or a logout the gateway stands in for the user: it answers outputs at once, and
 * inputs with what the script or the list has to type.
 */
#pragma once

#include "gateway/hosts/telegraph/logout.h"
#include "gateway/hosts/trunk/trunk.h"
#include "protocols/telegraph/block.h"

enum { ADAPTER_QUEUE_MAX = 256 };

enum data_use { DATA_DROPPED, DATA_FOR_SCRIPT, DATA_SHOWN };

/* Starts as all zeros but for the first three members. Its multiplexer sets the next three. */
struct adapter {
    struct host *host;
    struct trunk *trunk;
    uint8_t number;
    struct line *line;
    bool blocked, all_blocked;

    /* private */
    struct block queue[ADAPTER_QUEUE_MAX];
    size_t first, queued;
    size_t shown;        /* of the open output */
    size_t greeting;     /* bytes in the line that a logon has left, before those of any output */
    struct block latest; /* whose data comes next */
    enum data_use data;
    bool engaged;  /* the host has made a transfer since it last knew the line to be free */
    bool deserted; /* and that user has left: the next transfer must not reach another */
    bool logging_out;
    struct line_logout logout;
    size_t lines_typed;
    const char *to_type; /* a script's step, until an input is open */
};

void adapter_reply(const struct adapter *adapter, struct block block, uint8_t status);
void adapter_send_attention(const struct adapter *adapter, size_t index);

const struct block *adapter_open_block(const struct adapter *adapter); /* NULL if there is none */
bool adapter_is_blocked(const struct adapter *adapter);

/* Takes a start or a transfer. False if its queue is full. */
bool adapter_submit(struct adapter *adapter, struct block block);

/* Takes data of the latest output, and returns how much there was room for. */
size_t adapter_take_data(struct adapter *adapter, struct span data);

/* Ends as many operations as it can. */
void adapter_run(struct adapter *adapter);

/* The link has fallen, and its operations are forgotten. */
void adapter_reset(struct adapter *adapter);

/* The line's session is closing. Its logout follows, if the host has had anything from it. */
void adapter_desert(struct adapter *adapter);
void adapter_log_out_after_restart(struct adapter *adapter, struct terminal *terminal);
void adapter_give_up_logout(struct adapter *adapter);

/* As a carrier's `apply_logon` and `greet`. */
void adapter_apply(struct adapter *adapter, const struct script_rule *rule);
void adapter_greet(struct adapter *adapter, struct span greeting);

/*
 * The sockets on which hosts dial in. They are kept apart from the hosts, so that a reload can have
 * all of them before it changes anything else.
 */
#pragma once

#include "gateway/config/config.h"
#include "gateway/net/acceptor.h"
#include "protocols/base/list.h"

/*
 * Closes the sockets that `config` has no use for, and opens those that it lacks. Lines that are up
 * stay so. False, with a line in `errors` for each that cannot be had; a call with the former
 * configuration then takes it all back.
 */
bool trunk_ports_configure(const struct config *config, struct buf *errors);

void trunk_ports_close(void);

/* Whoever answers the calls to one address. */
struct trunk_answerer {
    struct list link;
    union address address;
    acceptor_accepted *accepted;
    void *owner;
};

/* It answers until its `link` is removed. */
void trunk_ports_answer(struct trunk_answerer *answerer);

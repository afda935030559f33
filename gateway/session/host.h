/* A host of the running gateway, with its terminal table. */
#pragma once

#include "gateway/config/config.h"
#include "protocols/base/list.h"

enum host_state {
    HOST_UNTRIED, /* dialled for each user, and no user has come yet */
    HOST_UP,
    HOST_DOWN,
};

/* One place at a host. */
struct terminal {
    struct list link;
    struct host *host;
    struct config *config; /* keeps `row` alive */
    const struct row_config *row;
    unsigned number;              /* of a ROW_NUMBERED row */
    char label[CONFIG_NAME_SIZE]; /* what the host calls it, such as "0700"; empty if it picks */
    struct session *session;
};

struct host {
    struct list link;
    const struct host_config *config;
    struct list terminals;
    enum host_state state;
    void *shared; /* the driver's */
};

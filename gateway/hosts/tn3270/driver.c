/* The `tn3270` host: each session dials a connection of its own, and is a display on it. */
#include <stdlib.h>

#include "gateway/hosts/display/logouts.h"
#include "gateway/hosts/tn3270/link.h"
#include "gateway/hosts/tn3270/relay.h"

static void reconfigure(struct host *host, const struct host_config *old UNUSED)
{
    logouts_configure(((struct links *)host->shared)->owed, host, link_recover);
}

static bool start(struct host *host)
{
    struct links *links = calloc(1, sizeof *links);

    if (!links || !(links->owed = owed_open(host))) {
        free(links);
        return false;
    }
    list_init(&links->logging_out);
    host->shared = links;
    reconfigure(host, NULL);
    return true;
}

static void stop(struct host *host)
{
    struct links *links = host->shared;

    links_stop(links);
    owed_close(links->owed);
    free(links);
}

static void block_changed(struct host *host)
{
    logouts_follow_unblock(((struct links *)host->shared)->owed, host);
}

static bool open_session(struct session *session)
{
    struct link *link = link_open(session);

    session->link = link ? &link->display : NULL;
    return link != NULL;
}

static void close_session(struct session *session)
{
    link_close(CONTAINER_OF(session->link, struct link, display));
}

const struct host_driver tn3270_driver = {
    .start = start,
    .stop = stop,
    .reconfigure = reconfigure,
    .block_changed = block_changed,
    .open = open_session,
    .close = close_session,
    .relay = &tn3270_relay,
    DISPLAY_OPERATIONS,
};

#include "gateway/clients/web/offers.h"

#include <stdio.h>

#include "gateway/session/batch/rights.h"
#include "gateway/session/driver.h"
#include "gateway/session/session.h"

static struct batch_offers at_any_host(const struct client *client)
{
    struct batch_offers any = {0};

    if (!client->user)
        return any;
    LIST_EACH (struct host, host, &hosts, link) {
        struct batch_offers here = batch_offers(client, host);

        any.submit |= here.submit;
        any.listings |= here.listings;
    }
    return any;
}

void offers_list(const struct client *client, char verbs[static OFFERS_SIZE])
{
    const struct session *session = client->user ? client->session : NULL;
    struct batch_offers batch = session ? batch_offers(client, session->host) : at_any_host(client);

    snprintf(verbs, OFFERS_SIZE, "%s%s%s", session && session->host->driver->commands ? "get " : "",
             batch.submit ? "submit " : "", batch.listings ? "listings" : "");
}

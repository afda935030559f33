#include "gateway/session/batch/rights.h"

#include <stdio.h>
#include <strings.h>

#include "gateway/session/access.h"

struct batch_owner batch_owner_of(const struct client *client)
{
    struct batch_owner owner = {.person = client->person};

    snprintf(owner.user, sizeof owner.user, "%s", client->user->name);
    return owner;
}

static const struct terminal *site_at(const struct batch_place *place)
{
    const struct host *host = host_find(place->host);
    const struct terminal *site = host ? host_find_terminal(host, place->site) : NULL;

    return site && !site->retired ? site : NULL;
}

bool batch_is_targeted(const struct client *client, const struct batch_place *place)
{
    char host[CLIENT_NAME_SIZE];
    const char *name = target_split(client->target, host);

    if (host[0] && strcasecmp(host, place->host) != 0)
        return false;
    const struct terminal *site = name && place->site != 0 ? site_at(place) : NULL;

    return !site || terminal_is_named(site, name);
}

/* A site's devices are for those whom its row names, and not for whoever may sit there. */
static bool may_use_site(const struct client *client, const struct terminal *site)
{
    return site && !site->retired && site->row->user_count > 0 && access_allows(client, site);
}

static bool may_use_reader(const struct client *client, const struct host *host)
{
    const struct batch_config *batch = host->config->batch;

    return batch && batch->reader && user_names_hold(&batch->reader->users, client->user->name);
}

bool batch_reaches(const struct client *client, const struct batch_place *place)
{
    const struct host *host = host_find(place->host);

    if (!client->user || !host)
        return false;
    return place->site != 0 ? may_use_site(client, site_at(place))
                            : access_reaches_host(client, host);
}

bool batch_may_submit(const struct client *client, const struct batch_place *place)
{
    return batch_reaches(client, place) &&
           (place->site != 0 || may_use_reader(client, host_find(place->host)));
}

bool batch_is_blocked(const struct batch_place *place)
{
    const struct host *host = host_find(place->host);
    const struct terminal *site = place->site != 0 ? site_at(place) : NULL;

    return site ? terminal_is_held(site) : host && host->blocked;
}

static struct user_names users_of_printer(const struct listing_record *record)
{
    const struct host *host = host_find(record->place.host);
    const struct terminal *site = record->place.site != 0 ? site_at(&record->place) : NULL;
    const struct printer_config *printer =
        host ? batch_config_find_printer(host->config->batch, record->printer) : NULL;

    if (site)
        return (struct user_names){site->row->users, site->row->user_count};
    return printer ? printer->users : (struct user_names){0};
}

bool batch_is_for(const struct batch_owner *owner, const struct listing_record *record)
{
    if (record->owner.user[0])
        return batch_owner_equal(owner, &record->owner);
    struct user_names users = users_of_printer(record);

    return user_names_hold(&users, owner->user);
}

bool batch_may_read(const struct client *client, const struct listing_record *record)
{
    if (!client->user)
        return false;
    struct batch_owner owner = batch_owner_of(client);

    return batch_is_for(&owner, record) && batch_reaches(client, &record->place);
}

struct batch_offers batch_offers(const struct client *client, const struct host *host)
{
    const struct batch_config *batch = host->config->batch;
    struct batch_offers offers = {0};

    if (client->user && batch && access_reaches_host(client, host)) {
        offers.submit = may_use_reader(client, host);
        for (size_t i = 0; i < batch->printer_count; i++)
            offers.listings |=
                offers.submit || user_names_hold(&batch->printers[i].users, client->user->name);
    }
    if (!client->user || strcmp(host->config->type->name, "mode4a") != 0)
        return offers;
    LIST_EACH (struct terminal, site, &host->terminals, link)
        if (may_use_site(client, site))
            return (struct batch_offers){true, true};
    return offers;
}

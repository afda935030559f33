/* Who may submit where, and read what. Each is asked again whenever the right is used. */
#pragma once

#include "gateway/config/batch.h"
#include "gateway/login/client.h"
#include "gateway/session/batch/listing.h"
#include "gateway/session/host.h"

/* Of a client that has logged in. */
struct batch_owner batch_owner_of(const struct client *client);

/* Whether the place lies in the HOST or HOST/NAME that the client asked for, if it did. */
bool batch_is_targeted(const struct client *client, const struct batch_place *place);

/* Whether the client may come to the place at all, which each right below needs too. */
bool batch_reaches(const struct client *client, const struct batch_place *place);

bool batch_may_submit(const struct client *client, const struct batch_place *place);
bool batch_is_blocked(const struct batch_place *place);

bool batch_may_read(const struct client *client, const struct listing_record *record);

/* Whether the listing is for that person, wherever they may connect from. */
bool batch_is_for(const struct batch_owner *owner, const struct listing_record *record);

/* The commands that are of any use to the client at a host. */
struct batch_offers {
    bool submit, listings;
};

struct batch_offers batch_offers(const struct client *client, const struct host *host);

/* Who may do what. Each way in asks here when it is used, and again after every reload. */
#include <strings.h>

#include "gateway/session/access.h"
#include "gateway/session/internal.h"
#include "gateway/session/owner.h"

/* With no terminal: whether they take in the whole host. */
static bool targets_reach(const struct targets *targets, const struct host *host,
                          const struct terminal *terminal)
{
    for (size_t i = 0; i < targets->count; i++) {
        const struct target *target = &targets->items[i];

        if (strcasecmp(target->host, host->config->name) == 0 &&
            (!target->name || (terminal && terminal_is_named(terminal, target->name))))
            return true;
    }
    return !targets->limited;
}

bool targets_allow(const struct targets *targets, const struct terminal *terminal)
{
    return targets_reach(targets, terminal->host, terminal);
}

/* One whose listener has been removed goes no further than some other would let it. */
static bool listener_reaches(const struct client *client, const struct host *host,
                             const struct terminal *terminal)
{
    const struct config *config = client->config;

    if (!client->admitted || client->leaving ||
        !targets_reach(&client->listener->targets, host, terminal))
        return false;
    for (size_t i = 0; client->listener_closed && i < config->listener_count; i++)
        if (client_could_use(client, &config->listeners[i]) &&
            targets_reach(&config->listeners[i].targets, host, terminal))
            return true;
    return !client->listener_closed;
}

bool access_sees(const struct client *client, const struct terminal *terminal)
{
    return listener_reaches(client, terminal->host, terminal) &&
           (!client->user || targets_allow(&client->user->targets, terminal));
}

bool access_reaches_host(const struct client *client, const struct host *host)
{
    const struct user_config *user = client->user;
    bool listed = !user || !user->targets.limited;

    for (size_t i = 0; !listed && i < user->targets.count; i++)
        listed = strcasecmp(user->targets.items[i].host, host->config->name) == 0;
    return listed && listener_reaches(client, host, NULL);
}

static bool row_admits(const struct row_config *row, const struct user_config *user)
{
    for (size_t i = 0; user && i < row->user_count; i++)
        if (strcmp(row->users[i], user->name) == 0)
            return true;
    return row->user_count == 0;
}

/* A terminal that has left the table serves on only while its name, or the pool, is still there. */
static bool table_admits(const struct terminal *terminal, const struct user_config *user)
{
    const struct host_config *config = terminal->host->config;

    if (!row_admits(terminal->row, user))
        return false;
    for (size_t i = 0; terminal->retired && i < config->row_count; i++)
        if (terminal_is_named(terminal, config->rows[i].name) && row_admits(&config->rows[i], user))
            return true;
    return !terminal->retired;
}

bool access_allows(const struct client *client, const struct terminal *terminal)
{
    return access_sees(client, terminal) && table_admits(terminal, client->user);
}

bool access_has_room(const struct client *client)
{
    return session_count + watcher_count < client->config->limits.sessions;
}

/* Nobody could show that a detached session of a shared user is theirs. */
static bool may_linger_on(const struct session *session)
{
    const struct user_config *user = config_find_user(session->host->whole, session->user);

    return user && !user->shared && targets_allow(&user->targets, session->terminal) &&
           table_admits(session->terminal, user);
}

static void review_session(struct session *session)
{
    struct client *client = session->viewer ? session->viewer->client : NULL;

    if (client && access_allows(client, session->terminal))
        owner_set(session, client->person);
    else if (client)
        client_dismiss(client, true, ACCESS_WITHDRAWN);
    else if (!may_linger_on(session))
        session_expel(session, ACCESS_WITHDRAWN);
}

static void review_command(struct client *client)
{
    const struct session *session = session_find(client->commanded);

    if (session && (!access_allows(client, session->terminal) || session->person != client->person))
        client_dismiss(client, true, ACCESS_WITHDRAWN);
}

void access_review(void)
{
    LIST_EACH (struct host, host, &hosts, link) {
        watchers_review(host);
        LIST_EACH (struct session, session, &host->sessions, in_host)
            review_session(session);
    }
    LIST_EACH (struct client, client, &clients, link)
        if (client->commanded != 0)
            review_command(client);
}

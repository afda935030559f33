#include "gateway/session/access.h"

#include <limits.h>
#include <stdio.h>

#include "gateway/session/internal.h"
#include "gateway/session/owner.h"

static bool is_own(const struct client *client, const struct session *session,
                   const struct host *host)
{
    return session->host == host && client->user &&
           strcmp(session->user, client->user->name) == 0 && session->person == client->person &&
           !session->device && session != client->session && !session->ending &&
           access_allows(client, session->terminal);
}

/* The most recently used of the client's sessions at HOST or HOST/NAME. */
static struct session *own_session(const struct client *client, const struct choice *place,
                                   bool attached)
{
    struct session *latest = NULL;

    LIST_EACH (struct session, session, owner_candidates(client, place->host), in_owners)
        if (session_is_attached(session) == attached && is_own(client, session, place->host) &&
            terminal_is_named(session->terminal, place->name) &&
            (!latest || session->used_ms > latest->used_ms))
            latest = session;
    return latest;
}

struct session *access_attached_elsewhere(const struct client *client, const struct host *host)
{
    LIST_EACH (struct session, session, owner_candidates(client, host), in_owners)
        if (session_is_attached(session) && is_own(client, session, host))
            return session;
    return NULL;
}

static struct session *last_used_at_target(const struct client *client)
{
    char host_name[CLIENT_NAME_SIZE];
    const char *name = target_split(client->target, host_name);
    const struct host *named = host_find(host_name);
    struct session *latest = NULL;

    LIST_EACH (struct host, host, &hosts, link) {
        if (host_name[0] && host != named)
            continue;
        LIST_EACH (struct session, session, owner_candidates(client, host), in_owners)
            if (is_own(client, session, host) &&
                (!name || terminal_is_named(session->terminal, name)) &&
                (client->commanded == 0 || client->commanded == session->subject.session) &&
                (!latest || session->used_ms >= latest->used_ms))
                latest = session;
    }
    return latest;
}

struct session *access_live_session(struct client *client, char refusal[static SENTENCE_SIZE])
{
    struct session *session = last_used_at_target(client);

    client->commanded = session ? session->subject.session : 0;
    if (!client->user)
        snprintf(refusal, SENTENCE_SIZE, "Commands are only for users who log in.");
    else if (!session)
        snprintf(refusal, SENTENCE_SIZE,
                 "You have no session with %.40s. Start one with ssh or telnet, and log on there.",
                 client->target[0] ? client->target : "any host");
    else if (!session->host->driver->commands)
        snprintf(refusal, SENTENCE_SIZE, "%s is no 3270 host, and takes no commands.",
                 session->config->name);
    else if (session->blocked)
        snprintf(refusal, SENTENCE_SIZE, "The operator has blocked this terminal.");
    else
        return session;
    return NULL;
}

static bool is_open_to(const struct client *client, const struct terminal *terminal,
                       const char *name)
{
    return !terminal->retired && terminal_is_named(terminal, name) &&
           access_allows(client, terminal);
}

static unsigned places_left(const struct host *host)
{
    if (host->session_limit == 0)
        return UINT_MAX;
    return host->session_limit - MIN_OF(host->session_limit, host->session_count);
}

static void count_in(struct choice *choice, const struct terminal *terminal)
{
    choice->name = terminal->row->name;
    if (terminal_is_free(terminal) && choice->free != UINT_MAX)
        choice->free = terminal->row->kind == ROW_SHARED ? UINT_MAX : choice->free + 1;
}

static void complete(const struct client *client, struct choice *choice, bool occupied)
{
    choice->free = MIN_OF(choice->free, places_left(choice->host));
    choice->session = occupied ? own_session(client, choice, false) : NULL;
    if (occupied && !choice->session && choice->name && choice->free == 0)
        choice->session = own_session(client, choice, true);
}

/* False if the client may use no terminal at HOST or HOST/NAME. */
static bool describe(const struct client *client, struct host *host, const char *name,
                     struct choice *choice)
{
    bool allowed = false;

    *choice = (struct choice){.host = host, .name = name};
    LIST_EACH (struct terminal, terminal, &host->terminals, link) {
        if (is_open_to(client, terminal, name)) {
            allowed = true;
            count_in(choice, terminal);
        }
    }
    if (allowed)
        complete(client, choice, true);
    return allowed;
}

static void offer(struct choices *choices, const struct choice *choice)
{
    if (choices->count < CHOICES_MAX)
        choices->items[choices->count++] = *choice;
}

/* A row's terminals are neighbours in the table, so one pass finds them all. */
static void offer_named(const struct client *client, struct host *host, struct choices *choices)
{
    struct choice choice = {.host = host};
    bool occupied = false;

    LIST_EACH (struct terminal, terminal, &host->terminals, link) {
        const struct terminal *next = LIST_NEXT(struct terminal, terminal, &host->terminals, link);

        if (choices->count == CHOICES_MAX)
            return;
        occupied |= terminal->occupants > 0;
        if (terminal->row->name && is_open_to(client, terminal, terminal->row->name))
            count_in(&choice, terminal);
        if (next && next->row == terminal->row)
            continue;
        if (choice.name) {
            complete(client, &choice, occupied);
            offer(choices, &choice);
        }
        choice = (struct choice){.host = host};
        occupied = false;
    }
}

static void offer_take_overs(const struct client *client, struct host *host,
                             struct choices *choices)
{
    LIST_EACH (struct session, session, owner_candidates(client, host), in_owners)
        if (session_is_attached(session) && !session->terminal->row->name &&
            is_own(client, session, host))
            offer(choices, &(struct choice){.host = host, .session = session});
}

void access_list(const struct client *client, struct choices *choices)
{
    struct choice choice;

    choices->count = 0;
    LIST_EACH (struct host, host, &hosts, link)
        if (describe(client, host, NULL, &choice))
            offer(choices, &choice);
    LIST_EACH (struct host, host, &hosts, link)
        offer_named(client, host, choices);
    LIST_EACH (struct host, host, &hosts, link)
        offer_take_overs(client, host, choices);
}

const struct choice *access_only_choice(const struct choices *choices)
{
    const struct choice *first = &choices->items[0];

    if (choices->count == 0 || (first->name && choices->count > 1))
        return NULL;
    for (size_t i = 1; i < choices->count; i++) {
        const struct choice *other = &choices->items[i];

        /* A session that waits, or one that holds the last terminal, must not be passed over. */
        if (other->host != first->host ||
            (other->session && !first->session &&
             (!session_is_attached(other->session) || first->free == 0)))
            return NULL;
    }
    return first;
}

bool access_find(struct client *client, const char *target, struct choice *choice,
                 char refusal[static SENTENCE_SIZE])
{
    char host_name[CLIENT_NAME_SIZE];
    const char *name = target_split(target, host_name);
    struct host *host = host_find(host_name);

    if (host && describe(client, host, name, choice))
        return true;

    /* The same words whether or not it exists. */
    snprintf(refusal, SENTENCE_SIZE, "Access to \"%.70s\" is refused: no such host is open to you.",
             target);
    /* What names no host may be a password that was meant for one which has just hung up. */
    client_log_refusal(client, "access_refused", "asked for %s", host ? target : "an unknown host");
    return false;
}

static struct terminal *lowest_free(const struct client *client, const struct choice *choice)
{
    struct terminal *best = NULL;

    LIST_EACH (struct terminal, terminal, &choice->host->terminals, link) {
        if (!terminal_is_free(terminal) || !is_open_to(client, terminal, choice->name))
            continue;
        if (!best || (best->row->kind == ROW_NUMBERED && terminal->row->kind == ROW_NUMBERED &&
                      terminal->number < best->number))
            best = terminal;
    }
    return best;
}

static bool is_blocked(const struct choice *choice)
{
    LIST_EACH (struct terminal, terminal, &choice->host->terminals, link)
        if (terminal_is_named(terminal, choice->name) && !terminal_is_blocked(terminal))
            return false;
    return true;
}

bool access_join(struct viewer *viewer, struct terminal *terminal,
                 char refusal[static SENTENCE_SIZE])
{
    if (!access_allows(viewer->client, terminal))
        snprintf(refusal, SENTENCE_SIZE, ACCESS_WITHDRAWN);
    else if (terminal_is_blocked(terminal))
        snprintf(refusal, SENTENCE_SIZE, "The operator has blocked this terminal.");
    else if (!access_has_room(viewer->client))
        snprintf(refusal, SENTENCE_SIZE, GATEWAY_FULL);
    else if (!session_open(viewer, terminal))
        snprintf(refusal, SENTENCE_SIZE, OUT_OF_MEMORY);
    else
        return true;
    client_log_refusal(viewer->client, "session_refused", "%s", refusal);
    return false;
}

bool access_enter(struct viewer *viewer, const struct choice *choice,
                  char refusal[static SENTENCE_SIZE])
{
    struct client *client = viewer->client;
    struct terminal *terminal = lowest_free(client, choice);
    char place[CLIENT_NAME_SIZE];

    if (choice->session && !viewer->device) {
        session_resume(viewer, choice->session);
        return true;
    }
    choice_name(choice, place);
    if (viewer->device && !choice->host->driver->relay)
        snprintf(refusal, SENTENCE_SIZE, "%.70s is not for 3270 emulators: use ssh or telnet.",
                 place);
    else if (is_blocked(choice))
        snprintf(refusal, SENTENCE_SIZE, "The operator has blocked %s.", place);
    else if (!terminal || places_left(choice->host) == 0)
        snprintf(refusal, SENTENCE_SIZE,
                 choice->name ? "%s is busy: it is in use." : "%s is full: all its lines are busy.",
                 place);
    else
        return access_join(viewer, terminal, refusal);
    client_log_refusal(client, "session_refused", "%s", refusal);
    return false;
}

#include "gateway/login/client.h"

#include <openssl/rand.h>
#include <stdio.h>
#include <stdlib.h>

#include "gateway/login/login.h"
#include "gateway/net/timer.h"

#define ADDRESS_FULL "Too many sessions are open from your address."

enum { REFUSALS_AT_ONCE = 10, REFUSAL_MS = 1000 };

struct list clients = LIST_EMPTY_AT(clients);

/* A client that is leaving counts in neither. */
static unsigned pending_count, admitted_count;

const char *target_split(const char *target, char host[static CLIENT_NAME_SIZE])
{
    size_t len = strcspn(target, "/");

    snprintf(host, CLIENT_NAME_SIZE, "%.*s", (int)MIN_OF(len, (size_t)CLIENT_NAME_SIZE), target);
    return target[len] ? target + len + 1 : NULL;
}

static void count(struct client *client, int change)
{
    *(client->admitted ? &admitted_count : &pending_count) += change;
    *(client->admitted ? &client->address_record->admitted : &client->address_record->pending) +=
        change;
}

void client_renumber(struct client *client)
{
    static uint64_t last_number;

    client->subject.session = ++last_number;
}

void client_dismiss(struct client *client, bool failed, const char *format, ...)
{
    va_list arguments;

    if (client->leaving)
        return;
    client->leaving = true;
    client->farewell.failed = failed;
    va_start(arguments, format);
    vsnprintf(client->farewell.sentence, sizeof client->farewell.sentence, format, arguments);
    va_end(arguments);
    count(client, -1);
    login_cancel(client);
    timer_start(client->timer, 0);
    if (client->session)
        client->session_ops->close(client->session, client->farewell.sentence);
}

void client_expel(struct client *client, bool failed, const char *sentence)
{
    client_dismiss(client, failed, "%s", sentence);
    client->farewell.final = true;
}

void client_log_refusal(struct client *client, const char *event, const char *format, ...)
{
    uint64_t now = timer_now_ms(), due = MAX_OF(client->quiet_until_ms, now) + REFUSAL_MS;
    char text[2 * SENTENCE_SIZE];
    va_list arguments;

    if (due - now > REFUSALS_AT_ONCE * (uint64_t)REFUSAL_MS) {
        client->refusals_unlogged++;
        return;
    }
    client->quiet_until_ms = due;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    log_warning(event, &client->subject, "%s", text);
}

/* The timer is not moved for each key. It looks at the time of the last one when it expires. */
static void watch_idleness(struct client *client)
{
    /* A command has a timeout of its own, or ends with the session that it works on. */
    if (client->runs_command || client->watcher ||
        (client->session && client->session_ops->is_busy(client->session)))
        client_touch(client);

    unsigned seconds = client->config->limits.idle_seconds;
    uint64_t limit = seconds * UINT64_C(1000), idle = timer_now_ms() - client->active_ms;

    if (seconds == 0)
        timer_stop(client->timer);
    else if (idle < limit)
        timer_start(client->timer, limit - idle);
    else
        client_dismiss(client, false, "Disconnected after %u idle second%s.", seconds,
                       seconds == 1 ? "" : "s");
}

static void on_timer(void *owner)
{
    struct client *client = owner;

    if (client->leaving)
        client->dismissed(client->owner, &client->farewell);
    else if (client->admitted)
        watch_idleness(client);
    else
        client_dismiss(client, true, "The login took too long.");
}

/* The oldest login of the address that has the most under way: a flood pushes out only itself. */
static void make_room_to_log_in(void)
{
    struct client *worst = NULL;

    LIST_EACH (struct client, client, &clients, link)
        if (!client->admitted && !client->leaving &&
            (!worst || client->address_record->pending > worst->address_record->pending))
            worst = client;
    if (worst)
        client_dismiss(worst, true, "Too many logins are under way. Try again.");
}

static void make_room_at_the_menu(void)
{
    LIST_EACH (struct client, client, &clients, link) {
        if (client->admitted && !client->leaving && !client->session && !client->watcher) {
            client_expel(client, true, "The gateway is full, and needs this place.");
            return;
        }
    }
}

static void set_up(struct client *client, struct config *config,
                   const struct listener_config *listener, const union address *peer)
{
    client->config = config_retain(config);
    client->listener_owner = config_retain(config);
    client->listener = listener;
    client->subject.address = address_format_ip(peer, client->address);
    client->subject.user = client->name;
    client->arrived_ms = client->active_ms = timer_now_ms();
    client_renumber(client);
    if (pending_count >= PENDING_MAX)
        make_room_to_log_in();
    list_append(&clients, &client->link);
    count(client, 1);
    timer_start(client->timer, config->limits.login_seconds * UINT64_C(1000));
    log_info("connected", &client->subject, "by %s", listener_protocol_name(listener->protocol));
}

struct client *client_new(struct config *config, const struct listener_config *listener,
                          const union address *peer, const char **refusal)
{
    struct client *client = calloc(1, sizeof *client);

    *refusal = OUT_OF_MEMORY;
    if (!client)
        return NULL;
    client->local = address_is_loopback(peer);
    client->address_record = address_record_get(peer);
    client->timer = timer_new(on_timer, client);
    if (client->address_record && client->timer) {
        if (client->local || client->address_record->pending < PENDING_PER_ADDRESS_MAX) {
            set_up(client, config, listener, peer);
            return client;
        }
        *refusal = "Too many logins are under way from your address.";
    }
    if (client->address_record)
        address_record_put(client->address_record);
    timer_free(client->timer);
    free(client);
    return NULL;
}

void client_free(struct client *client)
{
    if (client->refusals_unlogged > 0)
        log_warning("refusals_unlogged", &client->subject, "%u more were left out of the log",
                    client->refusals_unlogged);
    log_info("disconnected", &client->subject, "%s",
             client->farewell.sentence[0] ? client->farewell.sentence : "The connection closed.");
    login_cancel(client);
    if (!client->leaving)
        count(client, -1);
    list_remove(&client->link);
    address_record_put(client->address_record);
    timer_free(client->timer);
    config_release(client->config);
    config_release(client->listener_owner);
    free(client);
}

static bool address_is_full(const struct client *client)
{
    return !client->local &&
           client->address_record->admitted >= client->config->limits.sessions_per_address;
}

/* For a client that does not count at present. */
static void seat(struct client *client)
{
    if (admitted_count >= client->config->limits.sessions + UNSEATED_SPARE)
        make_room_at_the_menu();
    client->admitted = true;
    client->leaving = false;
    count(client, 1);
    client_touch(client);
    watch_idleness(client);
}

/* Once a person, always one: what was a visitor's does not pass to the account at a reload. */
static void set_user(struct client *client, const struct user_config *user)
{
    static uint64_t last_person;

    client->user = user;
    if (!user || !user->shared || client->person != 0)
        return;
    if (last_person == 0 && RAND_bytes((unsigned char *)&last_person, sizeof last_person) == 1)
        last_person >>= 2;
    client->person = ++last_person;
}

bool client_admit(struct client *client, const struct user_config *user)
{
    if (address_is_full(client))
        client_dismiss(client, true, ADDRESS_FULL);
    if (client->leaving)
        return false;
    count(client, -1);
    set_user(client, user);
    seat(client);
    return true;
}

/* Leaves what the connection has proved and asked for. */
static void forget_use(struct client *client)
{
    client->runs_command = false;
    client->commanded = 0;
    client->tell = NULL;
    client->farewell = (struct farewell){0};
    client->arrived_ms = timer_now_ms();
    client_renumber(client);
}

struct client *client_fork(const struct client *parent, const char **refusal)
{
    bool holds = parent->admitted && !parent->farewell.final;

    *refusal = holds ? ADDRESS_FULL : ACCESS_WITHDRAWN;
    if (!holds || address_is_full(parent))
        return NULL;

    struct client *client = malloc(sizeof *client);
    struct timer *timer = client ? timer_new(on_timer, client) : NULL;
    *refusal = OUT_OF_MEMORY;
    if (!timer) {
        free(client);
        return NULL;
    }
    *client = *parent;
    client->timer = timer;
    client->session = NULL;
    client->watcher = NULL;
    client->parked = false;
    client->link_target = client->page_url = NULL;
    client->refusals_unlogged = 0;
    client->subject.address = client->address;
    client->subject.user = client->name;
    config_retain(client->config);
    config_retain(client->listener_owner);
    client->address_record->references++;
    forget_use(client);
    seat(client);
    list_append(&clients, &client->link);
    return client;
}

bool client_recycle(struct client *client)
{
    if (!client->admitted || client->farewell.final)
        return false;
    if (!client->leaving)
        count(client, -1);
    client->leaving = true;
    forget_use(client);
    seat(client);
    return true;
}

void client_touch(struct client *client)
{
    client->active_ms = timer_now_ms();
}

static void follow_listener(struct client *client, struct config *config)
{
    for (size_t i = 0; i < config->listener_count; i++) {
        const struct listener_config *listener = &config->listeners[i];

        if (listener_is_same(listener, client->listener)) {
            client->listener = listener;
            client->listener_closed = false;
            config_release(client->listener_owner);
            client->listener_owner = config_retain(config);
            return;
        }
    }
    client->listener_closed = true;
    if (!client->admitted)
        client_dismiss(client, true, "This port has been closed.");
}

bool client_could_use(const struct client *client, const struct listener_config *other)
{
    return client->proof != PROOF_NONE ||
           (!other->login && other->protocol == client->listener->protocol &&
            (client->local || !address_is_loopback(&other->address)));
}

static bool has_another_way_in(const struct client *client, const struct config *config)
{
    for (size_t i = 0; i < config->listener_count; i++)
        if (client_could_use(client, &config->listeners[i]))
            return true;
    return false;
}

/* Whether what let the client in would do so again. `user` is its user as reloaded. */
static bool proof_holds(struct client *client, const struct config *config,
                        const struct user_config *user)
{
    if (client->proof == PROOF_NONE)
        return client->listener_closed ? has_another_way_in(client, config)
                                       : !client->listener->login;
    if (!user || (client->listener->client_ca && client->proof == PROOF_PASSWORD))
        return false;
    if (client->proof == PROOF_KEY) {
        client->key = login_find_key(user, client->key);
        return client->key != NULL;
    }
    if (client->proof == PROOF_PASSWORD)
        return user->password_hash && strcmp(user->password_hash, client->user->password_hash) == 0;
    if (client->proof == PROOF_HEADER)
        return client->listener->user_header && !client->listener_closed;
    return issuers_are_trusted(&client->issuers, &client->listener->authorities) &&
           !client->listener_closed;
}

void clients_configure(struct config *config)
{
    LIST_EACH (struct client, client, &clients, link) {
        const struct user_config *user =
            client->user ? config_find_user(config, client->name) : NULL;

        follow_listener(client, config);
        if (client->admitted && !client->farewell.final && !proof_holds(client, config, user))
            client_expel(client, true, ACCESS_WITHDRAWN);
        set_user(client, user);
        config_release(client->config);
        client->config = config_retain(config);
        if (client->admitted && !client->leaving)
            watch_idleness(client);
    }
}

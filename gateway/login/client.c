#include "gateway/login/client.h"

#include <stdio.h>
#include <stdlib.h>

#include "gateway/login/login.h"
#include "gateway/net/timer.h"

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

/* The timer is not moved for each key. It looks at the time of the last one when it expires. */
static void watch_idleness(struct client *client)
{
    if (client->session && client->session_ops->is_busy(client->session))
        client_touch(client);

    unsigned seconds = client->config->limits.idle_seconds;
    uint64_t limit = seconds * UINT64_C(1000), idle = timer_now_ms() - client->active_ms;

    /* A command that stalls ends with the session that it works on. */
    if (seconds == 0 || client->runs_command)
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
        if (client->admitted && !client->leaving && !client->session) {
            client_dismiss(client, true, "The gateway is full, and needs this place.");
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

bool client_admit(struct client *client, const struct user_config *user)
{
    const struct limits *limits = &client->config->limits;

    if (!client->local && client->address_record->admitted >= limits->sessions_per_address)
        client_dismiss(client, true, "Too many sessions are open from your address.");
    if (client->leaving)
        return false;
    if (admitted_count >= limits->sessions + UNSEATED_SPARE)
        make_room_at_the_menu();
    count(client, -1);
    client->admitted = true;
    count(client, 1);
    client->user = user;
    client_touch(client);
    watch_idleness(client);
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

        if (listener->protocol == client->listener->protocol &&
            address_equal(&listener->address, &client->listener->address)) {
            client->listener = listener;
            config_release(client->listener_owner);
            client->listener_owner = config_retain(config);
            return;
        }
    }
    if (!client->admitted)
        client_dismiss(client, true, "This port has been closed.");
}

void clients_configure(struct config *config)
{
    LIST_EACH (struct client, client, &clients, link) {
        bool had_user = client->user != NULL;

        follow_listener(client, config);
        client->user = had_user ? config_find_user(config, client->name) : NULL;
        config_release(client->config);
        client->config = config_retain(config);
        if (!client->admitted || client->leaving)
            continue;
        if (!client->user && (had_user || client->listener->login))
            client_dismiss(client, true, ACCESS_WITHDRAWN);
        else
            watch_idleness(client);
    }
}

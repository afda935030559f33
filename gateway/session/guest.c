#include "gateway/session/guest.h"

#include <stdio.h>
#include <stdlib.h>

#include "gateway/net/timer.h"
#include "gateway/session/login.h"
#include "gateway/session/viewer.h"

struct list guests = LIST_EMPTY_AT(guests);

/* A guest that is leaving counts in neither. */
static unsigned pending_count, admitted_count;

const char *target_split(const char *target, char host[static GUEST_NAME_SIZE])
{
    size_t len = strcspn(target, "/");

    snprintf(host, GUEST_NAME_SIZE, "%.*s", (int)MIN_OF(len, (size_t)GUEST_NAME_SIZE), target);
    return target[len] ? target + len + 1 : NULL;
}

static void count(struct guest *guest, int change)
{
    *(guest->admitted ? &admitted_count : &pending_count) += change;
    *(guest->admitted ? &guest->party->admitted : &guest->party->pending) += change;
}

void guest_renumber(struct guest *guest)
{
    static uint64_t last_number;

    guest->subject.session = ++last_number;
}

void guest_dismiss(struct guest *guest, bool failed, const char *format, ...)
{
    va_list arguments;

    if (guest->leaving)
        return;
    guest->leaving = true;
    guest->farewell.failed = failed;
    va_start(arguments, format);
    vsnprintf(guest->farewell.sentence, sizeof guest->farewell.sentence, format, arguments);
    va_end(arguments);
    count(guest, -1);
    login_cancel(guest);
    timer_start(guest->timer, 0);
    if (guest->session)
        session_close(guest->session, guest->farewell.sentence);
}

/* The timer is not moved for each key. It looks at the time of the last one when it expires. */
static void watch_idleness(struct guest *guest)
{
    if (guest->session && guest->session->awaited)
        guest_touch(guest);

    unsigned seconds = guest->config->limits.idle_seconds;
    uint64_t limit = seconds * UINT64_C(1000), idle = timer_now_ms() - guest->active_ms;

    /* A command that stalls ends with the session that it works on. */
    if (seconds == 0 || guest->on_errand)
        timer_stop(guest->timer);
    else if (idle < limit)
        timer_start(guest->timer, limit - idle);
    else
        guest_dismiss(guest, false, "Disconnected after %u idle second%s.", seconds,
                      seconds == 1 ? "" : "s");
}

static void on_timer(void *owner)
{
    struct guest *guest = owner;

    if (guest->leaving)
        guest->dismissed(guest->owner, &guest->farewell);
    else if (guest->admitted)
        watch_idleness(guest);
    else
        guest_dismiss(guest, true, "The login took too long.");
}

/* The oldest login of the address that has the most under way: a flood pushes out only itself. */
static void make_room_to_log_in(void)
{
    struct guest *worst = NULL;

    LIST_EACH (struct guest, guest, &guests, link)
        if (!guest->admitted && !guest->leaving &&
            (!worst || guest->party->pending > worst->party->pending))
            worst = guest;
    if (worst)
        guest_dismiss(worst, true, "Too many logins are under way. Try again.");
}

static void make_room_at_the_menu(void)
{
    LIST_EACH (struct guest, guest, &guests, link) {
        if (guest->admitted && !guest->leaving && !guest->session) {
            guest_dismiss(guest, true, "The gateway is full, and needs this place.");
            return;
        }
    }
}

static void set_up(struct guest *guest, struct config *config,
                   const struct listener_config *listener, const union address *peer)
{
    guest->config = config_retain(config);
    guest->listener_owner = config_retain(config);
    guest->listener = listener;
    guest->subject.address = address_format_ip(peer, guest->address);
    guest->subject.user = guest->name;
    guest->arrived_ms = guest->active_ms = timer_now_ms();
    guest_renumber(guest);
    if (pending_count >= PENDING_MAX)
        make_room_to_log_in();
    list_append(&guests, &guest->link);
    count(guest, 1);
    timer_start(guest->timer, config->limits.login_seconds * UINT64_C(1000));
    log_info("connected", &guest->subject, "by %s", listener_protocol_name(listener->protocol));
}

struct guest *guest_new(struct config *config, const struct listener_config *listener,
                        const union address *peer, const char **refusal)
{
    struct guest *guest = calloc(1, sizeof *guest);

    *refusal = OUT_OF_MEMORY;
    if (!guest)
        return NULL;
    guest->local = address_is_loopback(peer);
    guest->party = party_get(peer);
    guest->timer = timer_new(on_timer, guest);
    if (guest->party && guest->timer) {
        if (guest->local || guest->party->pending < PENDING_PER_ADDRESS_MAX) {
            set_up(guest, config, listener, peer);
            return guest;
        }
        *refusal = "Too many logins are under way from your address.";
    }
    if (guest->party)
        party_put(guest->party);
    timer_free(guest->timer);
    free(guest);
    return NULL;
}

void guest_free(struct guest *guest)
{
    log_info("disconnected", &guest->subject, "%s",
             guest->farewell.sentence[0] ? guest->farewell.sentence : "The connection closed.");
    login_cancel(guest);
    if (!guest->leaving)
        count(guest, -1);
    list_remove(&guest->link);
    party_put(guest->party);
    timer_free(guest->timer);
    config_release(guest->config);
    config_release(guest->listener_owner);
    free(guest);
}

bool guest_admit(struct guest *guest, const struct user_config *user)
{
    const struct limits *limits = &guest->config->limits;

    if (!guest->local && guest->party->admitted >= limits->sessions_per_address)
        guest_dismiss(guest, true, "Too many sessions are open from your address.");
    if (guest->leaving)
        return false;
    if (admitted_count >= limits->sessions + UNSEATED_SPARE)
        make_room_at_the_menu();
    count(guest, -1);
    guest->admitted = true;
    count(guest, 1);
    guest->user = user;
    guest_touch(guest);
    watch_idleness(guest);
    return true;
}

void guest_touch(struct guest *guest)
{
    guest->active_ms = timer_now_ms();
}

static void follow_listener(struct guest *guest, struct config *config)
{
    for (size_t i = 0; i < config->listener_count; i++) {
        const struct listener_config *listener = &config->listeners[i];

        if (listener->protocol == guest->listener->protocol &&
            address_equal(&listener->address, &guest->listener->address)) {
            guest->listener = listener;
            config_release(guest->listener_owner);
            guest->listener_owner = config_retain(config);
            return;
        }
    }
    if (!guest->admitted)
        guest_dismiss(guest, true, "This port has been closed.");
}

void guests_configure(struct config *config)
{
    LIST_EACH (struct guest, guest, &guests, link) {
        bool had_user = guest->user != NULL;

        follow_listener(guest, config);
        guest->user = had_user ? config_find_user(config, guest->name) : NULL;
        config_release(guest->config);
        guest->config = config_retain(config);
        if (!guest->admitted || guest->leaving)
            continue;
        if (!guest->user && (had_user || guest->listener->login))
            guest_dismiss(guest, true, ACCESS_WITHDRAWN);
        else
            watch_idleness(guest);
    }
}

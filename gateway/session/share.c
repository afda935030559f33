/* The user's side of watching: the code, its link, and lending the keyboard. */
#include <inttypes.h>
#include <openssl/rand.h>
#include <stdio.h>
#include <unistd.h>

#include "gateway/session/internal.h"
#include "gateway/session/watch.h"

bool share_start(struct session *session)
{
    /* Five bits a letter, and none that is easily read as another. */
    static const char ALPHABET[] = "23456789abcdefghijkmnpqrstuvwxyz";
    uint8_t random[SHARE_CODE_SIZE - 1];

    if (session->share_code[0])
        return true;
    if (!session_can_be_watched(session) || RAND_bytes(random, sizeof random) != 1)
        return false;
    for (size_t i = 0; i < sizeof random; i++)
        session->share_code[i] = ALPHABET[random[i] % (sizeof ALPHABET - 1)];
    log_info("share_began", &session->subject, "by its user");
    return true;
}

void share_end(struct session *session)
{
    share_take_keyboard(session);
    if (!session->share_code[0])
        return;
    memset(session->share_code, 0, sizeof session->share_code);
    log_info("share_ended", &session->subject, "by its user");
    LIST_EACH (struct viewer, viewer, &session->viewers, in_session)
        if (viewer->role == VIEWER_WATCHER && !viewer->row_name[0])
            watcher_send_away(viewer, "The sharing has ended.");
}

/* The best web listener that leads to the terminal: one that a stranger can reach, and over TLS. */
static const struct listener_config *find_page(const struct terminal *terminal)
{
    const struct config *config = terminal->host->whole;
    const struct listener_config *best = NULL;
    int best_rank = -1;

    for (size_t i = 0; i < config->listener_count; i++) {
        const struct listener_config *listener = &config->listeners[i];
        bool secure = listener->protocol == LISTENER_HTTPS;
        bool public = listener->origin_count > 0 || !address_is_loopback(&listener->address);
        int rank = 2 * public + secure;

        if ((secure || listener->protocol == LISTENER_HTTP) && rank > best_rank &&
            targets_allow(&listener->targets, terminal)) {
            best = listener;
            best_rank = rank;
        }
    }
    return best;
}

/* A listener on every address is known by the machine's name. */
static void append_site(struct buf *link, const struct listener_config *listener)
{
    char ip[ADDRESS_TEXT_SIZE], name[256] = "";

    if (listener->origin_count > 0) {
        buf_append_text(link, listener->origins[0]);
        return;
    }
    buf_printf(link, "%s://", listener_protocol_name(listener->protocol));
    address_format_ip(&listener->address, ip);
    if (ip[strspn(ip, "0.:")] == '\0' && gethostname(name, sizeof name - 1) == 0)
        buf_printf(link, "%s:%u", name, address_port(&listener->address));
    else
        buf_append_text(link, address_format(&listener->address, ip));
}

bool share_link(const struct session *session, char link[static SHARE_LINK_SIZE])
{
    const char *own_page = session->viewer ? session->viewer->client->page_url : NULL;
    const struct listener_config *listener = find_page(session->terminal);
    struct buf text = buf_over(link, SHARE_LINK_SIZE);

    if (!session->share_code[0] || (!own_page && !listener))
        return false;
    if (own_page) {
        buf_append_text(&text, own_page);
    } else {
        append_site(&text, listener);
        buf_append_u8(&text, '/');
    }
    buf_printf(&text, "?watch=%s", session->share_code);
    buf_append_u8(&text, '\0');
    return !buf_failed(&text);
}

static void tell_watcher(struct viewer *viewer)
{
    if (viewer->role == VIEWER_WATCHER && viewer->ops->audience_changed)
        viewer->ops->audience_changed(viewer);
}

static void pass_keyboard(struct session *session, struct viewer *next)
{
    struct viewer *previous = session->keyboard;

    if (next == previous)
        return;
    session->keyboard = next;
    if (driver_of(session)->keyboard_passed && !session->ending)
        driver_of(session)->keyboard_passed(session);
    if (next == session->viewer)
        log_info("keyboard_returned", &session->subject, "to its user");
    else
        log_info("keyboard_lent", &session->subject, "to %" PRIu64, next->client->subject.session);
    /* Its keys that were waiting for room are now dropped, and must not wait for ever. */
    if (previous->session && previous->ops->want_input)
        previous->ops->want_input(previous);
    if (previous->session)
        tell_watcher(previous);
    tell_watcher(next);
    output_announce_audience(session);
}

bool share_lend_keyboard(struct session *session, uint64_t number)
{
    LIST_EACH (struct viewer, viewer, &session->viewers, in_session) {
        if (viewer->role == VIEWER_WATCHER && viewer->client->subject.session == number &&
            session->viewer && !viewer->client->leaving) {
            pass_keyboard(session, viewer);
            return true;
        }
    }
    return false;
}

void share_take_keyboard(struct session *session)
{
    pass_keyboard(session, session->viewer);
}

#include "gateway/clients/web/tab.h"

#include <ctype.h>
#include <openssl/crypto.h>
#include <openssl/rand.h>
#include <stdio.h>
#include <stdlib.h>

#include "gateway/clients/web/echo.h"
#include "gateway/clients/web/offers.h"
#include "gateway/login/login.h"
#include "gateway/net/timer.h"

enum { TOKEN_BYTES = 16, TOKEN_SIZE = 2 * TOKEN_BYTES + 1, PARKED_MS = 30000 };
enum { PAGE_URL_SIZE = 256 };

struct tab {
    struct list link;
    struct websocket *socket; /* NULL while it is parked */
    struct client *client;
    struct ansi_viewer *ansi;
    struct timer *notes_due, *parking;
    char target[CLIENT_NAME_SIZE];
    char proved[CLIENT_NAME_SIZE]; /* the name that came with the connection, if one did */
    char page_url[PAGE_URL_SIZE];
    struct window picture; /* as the page has been told */

    /* Only for the gateway's own page. */
    char token[TOKEN_SIZE];
    const struct session *session; /* that the token dies with; only to compare */
    uint64_t session_began_ms;
    struct echo echo;
    char offers[OFFERS_SIZE]; /* as the page has been told */
};

static struct list tabs = LIST_EMPTY_AT(tabs);

/* Reads COLUMNSxROWS. Anything else gives zeros, which stand for 80x24. */
static struct window parse_window(struct span size)
{
    char text[sizeof "9999x9999"] = "", *end;

    if (size.len > 0 && size.len < sizeof text)
        memcpy(text, size.data, size.len);
    unsigned columns = (unsigned)strtoul(text, &end, 10);
    unsigned rows = *end == 'x' ? (unsigned)strtoul(end + 1, &end, 10) : 0;
    return *end ? (struct window){0, 0} : (struct window){columns, rows};
}

static struct window window_of(const struct request *request)
{
    char size[sizeof "99999x99999"];

    return parse_window(span_of_text(request_argument(request, "size", size, sizeof size)));
}

/* Without randomness the tab has no token, and cannot be parked. */
static void renew_token(struct tab *tab)
{
    uint8_t random[TOKEN_BYTES];

    tab->token[0] = '\0';
    if (RAND_bytes(random, sizeof random) == 1)
        OPENSSL_buf2hexstr_ex(tab->token, sizeof tab->token, NULL, random, sizeof random, '\0');
    if (tab->socket)
        websocket_note(tab->socket, "token", span_of_text(tab->token));
}

/* A token dies with its session. */
static void follow_session(struct tab *tab)
{
    const struct session *session = tab->client->session;
    uint64_t began_ms = session ? session->began_ms : 0;

    if (tab->session && (tab->session != session || tab->session_began_ms != began_ms))
        renew_token(tab);
    tab->session = session;
    tab->session_began_ms = began_ms;
}

/* Unlike a terminal's window, the page's grid can follow the host's screen. */
static void tell_picture(struct tab *tab)
{
    const struct session *session = tab->ansi ? ansi_viewer_session(tab->ansi) : NULL;
    char size[sizeof "4294967295x4294967295"];

    if (!session || memcmp(&tab->picture, &session->picture, sizeof tab->picture) == 0)
        return;
    tab->picture = session->picture;
    snprintf(size, sizeof size, "%ux%u", tab->picture.columns, tab->picture.rows);
    websocket_note(tab->socket, "picture", span_of_text(size));
}

static void tell_offers(struct tab *tab)
{
    char verbs[OFFERS_SIZE];

    offers_list(tab->client, verbs);
    if (strcmp(verbs, tab->offers) == 0)
        return;
    memcpy(tab->offers, verbs, sizeof verbs);
    websocket_note(tab->socket, "offers", span_of_text(verbs));
}

/* From the loop, so that the notes follow all that a key or a host's record has painted. */
static void send_notes(void *owner)
{
    struct tab *tab = owner;

    follow_session(tab);
    if (!tab->socket || !tab->ansi || websocket_busy(tab->socket))
        return;
    tell_picture(tab);
    tell_offers(tab);
    echo_tell(&tab->echo, tab->ansi, tab->socket);
}

static void plan_notes(struct tab *tab)
{
    if (tab->token[0])
        timer_start(tab->notes_due, 0);
}

static void console_painted(void *owner)
{
    struct tab *tab = owner;

    tab->echo.shown = tab->echo.taken;
    tab->echo.due = true;
    plan_notes(tab);
}

static void console_write(void *owner, struct span bytes)
{
    struct tab *tab = owner;

    console_painted(tab);
    tab->echo.written = true;
    if (!tab->socket)
        return;
    tell_picture(tab);
    websocket_send(tab->socket, MESSAGE_BINARY, bytes);
}

static bool console_busy(const void *owner)
{
    const struct tab *tab = owner;

    return !tab->socket || websocket_busy(tab->socket);
}

static void console_pause(void *owner, bool paused)
{
    struct tab *tab = owner;

    tab->echo.paused = paused;
    tab->echo.due = true;
    plan_notes(tab);
    if (tab->socket)
        websocket_pause(tab->socket, paused);
}

static void hang_up(struct tab *tab, const char *sentence)
{
    if (!tab->socket)
        return;
    websocket_note(tab->socket, "farewell", span_of_text(sentence));
    websocket_release(tab->socket);
    tab->socket = NULL;
}

/* With no farewell the connection has dropped. */
static void end(void *owner, const struct farewell *farewell)
{
    struct tab *tab = owner;
    struct ansi_viewer *ansi = tab->ansi;

    tab->ansi = NULL;
    ansi_viewer_free(ansi, farewell);
    if (farewell)
        hang_up(tab, farewell->sentence);
    if (tab->client)
        client_free(tab->client);
    list_remove(&tab->link);
    timer_free(tab->notes_due);
    timer_free(tab->parking);
    OPENSSL_cleanse(tab->token, sizeof tab->token);
    free(tab);
}

static void give_up(void *owner)
{
    end(owner, NULL);
}

static void on_closed(void *owner, const char *fault)
{
    struct tab *tab = owner;
    struct client *client = tab->client;

    tab->socket = NULL;
    if (fault)
        log_info("connection_failed", &client->subject, "%s", fault);
    if (!tab->token[0] || !tab->ansi || !(client->user || client->session)) {
        give_up(tab);
        return;
    }
    client->parked = true;
    timer_start(tab->parking, PARKED_MS);
    log_info("parked", &client->subject, "the page has %d seconds to come back", PARKED_MS / 1000);
}

static void on_message(void *owner, enum message_kind kind, struct span bytes)
{
    struct tab *tab = owner;

    if (!tab->ansi)
        return;
    tab->echo.due = true;
    if (kind == MESSAGE_BINARY) {
        tab->echo.taken += bytes.len;
        ansi_viewer_input(tab->ansi, bytes);
    } else if (span_equal(bytes, span_of_text("break"))) {
        ansi_viewer_interrupt(tab->ansi, SESSION_BREAK);
    } else {
        tab->echo.shown = tab->echo.taken;
        tab->echo.asked = true;
        ansi_viewer_resize(tab->ansi, parse_window(bytes));
    }
    plan_notes(tab);
}

static void on_writable(void *owner)
{
    struct tab *tab = owner;

    if (tab->ansi)
        ansi_viewer_writable(tab->ansi);
    if (tab->echo.due)
        plan_notes(tab);
}

static void take_socket(struct tab *tab, struct websocket *socket)
{
    static const struct websocket_events EVENTS = {
        .message = on_message, .writable = on_writable, .closed = on_closed};

    tab->socket = socket;
    websocket_hand_over(socket, &EVENTS, tab);
    websocket_pause(socket, tab->echo.paused);
}

/* False if the client has been dismissed. One that needs a password is asked by its viewer. */
static bool log_in(struct tab *tab, const struct arrival *arrival)
{
    struct client *client = tab->client;

    client->link_target = tab->target;
    if (!client->listener->login)
        return login_anonymously(client, tab->target);
    if (arrival->proof == PROOF_NONE)
        return true;
    memcpy(client->target, tab->target, sizeof client->target);
    return arrival->proof == PROOF_HEADER ? login_by_header(client, arrival->name)
                                          : login_by_tls(client, arrival->stream);
}

static void open_viewer(struct tab *tab, const struct request *request)
{
    static const struct console_ops OPS = {.write = console_write,
                                           .busy = console_busy,
                                           .pause = console_pause,
                                           .painted = console_painted};
    char watch[CLIENT_NAME_SIZE];
    const struct console_traits traits = {
        .kind = CONSOLE_BROWSER,
        .window = window_of(request),
        .watch = *request_argument(request, "watch", watch, sizeof watch) ? watch : NULL};

    tab->ansi = ansi_viewer_open(tab->client, &traits, &OPS, tab);
    if (!tab->ansi)
        client_dismiss(tab->client, true, OUT_OF_MEMORY);
}

/* The link to a shared session is best made of the address that has worked for its user. */
static void note_page(struct tab *tab, const struct request *request)
{
    char *url = tab->page_url;
    size_t len = strlen(request_argument(request, "page", url, sizeof tab->page_url));

    for (size_t i = 0; i < len; i++)
        if (!isgraph((unsigned char)url[i]))
            return;
    if (len > 0 && len < sizeof tab->page_url - 1)
        tab->client->page_url = url;
}

static void begin(struct tab *tab, const struct arrival *arrival)
{
    tab->client->dismissed = end;
    tab->client->owner = tab;
    memcpy(tab->proved, arrival->name, sizeof tab->proved);
    request_argument(arrival->request, "host", tab->target, sizeof tab->target);
    note_page(tab, arrival->request);
    take_socket(tab, arrival->socket);
    if (request_lists(arrival->request, "Sec-WebSocket-Protocol", "terminal")) {
        websocket_note(tab->socket, "welcome", span_of_text("new"));
        renew_token(tab);
    }
    if (log_in(tab, arrival))
        open_viewer(tab, arrival->request);
}

static const char *open_tab(const struct arrival *arrival)
{
    struct tab *tab = calloc(1, sizeof *tab);
    const char *refusal = OUT_OF_MEMORY;

    if (!tab)
        return refusal;
    list_append(&tabs, &tab->link);
    tab->notes_due = timer_new(send_notes, tab);
    tab->parking = timer_new(give_up, tab);
    if (tab->notes_due && tab->parking)
        tab->client = client_new(arrival->config, arrival->listener, &arrival->address, &refusal);
    if (!tab->client) {
        give_up(tab);
        return refusal;
    }
    begin(tab, arrival);
    return NULL;
}

/* The page may know of a drop before the gateway does: then the old connection is still here. */
static void come_back(struct tab *tab, const struct arrival *arrival)
{
    char address[ADDRESS_TEXT_SIZE], taken[sizeof "18446744073709551615"];

    hang_up(tab, "The session has moved to another connection.");
    timer_stop(tab->parking);
    tab->client->parked = false;
    log_info("reconnected", &tab->client->subject, "from %s",
             address_format_ip(&arrival->address, address));
    take_socket(tab, arrival->socket);
    snprintf(taken, sizeof taken, "%ju", (uintmax_t)tab->echo.taken);
    websocket_note(tab->socket, "welcome", span_of_text(taken));
    tab->picture = (struct window){0, 0};
    tab->offers[0] = '\0';
    echo_start_over(&tab->echo);
    ansi_viewer_reconnect(tab->ansi, window_of(arrival->request), tab);
    plan_notes(tab);
}

/* A token does not stand in for a listener's own proof, nor carry a login to another listener. */
static bool may_come_back(const struct tab *tab, const struct arrival *arrival)
{
    const struct client *client = tab->client;

    return tab->ansi && client->admitted && !client->leaving &&
           client->listener == arrival->listener && strcmp(tab->proved, arrival->name) == 0;
}

static struct tab *find(const struct arrival *arrival)
{
    char protocols[sizeof "terminal, " + TOKEN_SIZE];
    size_t len = strlen(
        request_header(arrival->request, "Sec-WebSocket-Protocol", protocols, sizeof protocols));

    if (len < TOKEN_SIZE)
        return NULL;
    const char *token = protocols + len + 1 - TOKEN_SIZE;
    LIST_EACH (struct tab, tab, &tabs, link) {
        if (tab->token[0])
            follow_session(tab);
        if (CRYPTO_memcmp(tab->token, token, TOKEN_SIZE) == 0)
            return may_come_back(tab, arrival) ? tab : NULL;
    }
    return NULL;
}

const char *tab_arrive(const struct arrival *arrival)
{
    struct tab *tab = find(arrival);

    if (!tab)
        return open_tab(arrival);
    come_back(tab, arrival);
    return NULL;
}

struct client *tab_client(const struct arrival *arrival)
{
    const struct tab *tab = find(arrival);

    return tab ? tab->client : NULL;
}

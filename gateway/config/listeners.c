#include <ctype.h>
#include <stdio.h>
#include <strings.h>

#include "gateway/config/sections.h"
#include "gateway/config/serial.h"
#include "gateway/config/tls.h"

enum { TOKEN_MAX = 63 };

static const char *const PROTOCOLS[] = {[LISTENER_SSH] = "ssh",
                                        [LISTENER_TELNET] = "telnet",
                                        [LISTENER_TLS] = "tls",
                                        [LISTENER_HTTP] = "http",
                                        [LISTENER_HTTPS] = "https",
                                        [LISTENER_SERIAL] = "serial",
                                        NULL};

const char *listener_protocol_name(enum listener_protocol protocol)
{
    return PROTOCOLS[protocol];
}

const char *listener_place(const struct listener_config *listener,
                           char text[static ADDRESS_TEXT_SIZE])
{
    return listener->serial.device ? listener->serial.device
                                   : address_format(&listener->address, text);
}

bool listener_is_same(const struct listener_config *a, const struct listener_config *b)
{
    if (a->protocol != b->protocol)
        return false;
    return a->serial.device ? strcmp(a->serial.device, b->serial.device) == 0
                            : address_equal(&a->address, &b->address);
}

const char *origin_site(const char *origin)
{
    static const char *const SCHEMES[] = {"http://", "https://"};

    for (size_t i = 0; i < COUNT_OF(SCHEMES); i++)
        if (strncasecmp(origin, SCHEMES[i], strlen(SCHEMES[i])) == 0)
            return origin + strlen(SCHEMES[i]);
    return NULL;
}

static bool is_wildcard(const union address *address)
{
    if (address->any.sa_family == AF_INET)
        return address->v4.sin_addr.s_addr == htonl(INADDR_ANY);
    return IN6_IS_ADDR_UNSPECIFIED(&address->v6.sin6_addr);
}

static bool clash(const union address *a, const union address *b)
{
    return address_equal(a, b) ||
           (a->any.sa_family == b->any.sa_family && address_port(a) == address_port(b) &&
            (is_wildcard(a) || is_wildcard(b)));
}

static void report_clashes(struct value value, const union address *found)
{
    const struct config *config = value.reader->config;
    char text[ADDRESS_TEXT_SIZE];

    for (size_t i = 0; i < config->listener_count; i++)
        if (clash(found, &config->listeners[i].address))
            value_fault(value, "the port is taken: listeners[%zu] has %s", i,
                        address_format(&config->listeners[i].address, text));
    for (size_t i = 0; i < config->host_count; i++)
        if (clash(found, &config->hosts[i].listen))
            value_fault(value, "the port is taken: hosts.%s listens on %s", config->hosts[i].name,
                        address_format(&config->hosts[i].listen, text));
}

bool listeners_read_address(struct value value, union address *address)
{
    static const char PORTS = 0;
    char port[sizeof "65535"];
    union address found;

    if (!value_address(value, &found))
        return false;
    snprintf(port, sizeof port, "%u", address_port(&found));
    if (reader_repeats(value.reader, &PORTS, port))
        report_clashes(value, &found);
    *address = found;
    return true;
}

static void read_access(struct object *object, struct listener_config *listener)
{
    enum { AUTH_REQUIRED, AUTH_NONE };
    static const char *const AUTHS[] = {[AUTH_REQUIRED] = "required", [AUTH_NONE] = "none", NULL};
    struct value auth = object_optional(object, "auth"), host = object_optional(object, "host");
    bool has_users = object->value.reader->config->user_count > 0;
    unsigned choice = AUTH_REQUIRED;
    bool understood = value_word(auth, AUTHS, &choice) || !auth.json;

    listener->login = choice == AUTH_REQUIRED;
    if (understood && listener->login && !has_users)
        value_fault(object->value, "asks for a login, but there are no users; expected \"users\" "
                                   "in the file, or \"auth\": \"none\" here");
    if (!listener->login && has_users && !host.json)
        value_fault(host, "missing; in a file with users, a listener without login must name the "
                          "hosts that are open to anyone");
    if (value_count(host) == 0)
        value_reject(host, "at least one HOST or HOST/NAME", NULL);
    targets_read(host, &listener->targets);
}

/* With a protocol that was not understood, any file may be right. */
static void read_files(struct object *object, struct listener_config *listener, bool understood)
{
    static const char *const TLS_KEYS[] = {"certificate", "key", "client_ca"};

    if (!understood || listener->protocol == LISTENER_SSH)
        listener->host_key = tls_read_host_key(object_optional(object, "host_key"));
    else
        object_refuse(object, "host_key", "only an ssh listener has this key");

    if (!understood || listener->protocol == LISTENER_TLS || listener->protocol == LISTENER_HTTPS)
        tls_read_listener(object, listener, &listener->authorities);
    else
        for (size_t i = 0; i < COUNT_OF(TLS_KEYS); i++)
            object_refuse(object, TLS_KEYS[i], "only a tls or https listener has this key");
}

/* It goes into a header as it is, so it holds nothing but a scheme, a host and a port. */
static const char *read_origin(struct value value, bool may_be_wild)
{
    static const char EXPECTED[] = "an origin without a path, such as https://museum.example";
    const char *origin = value_text(value, EXPECTED);
    const char *site = origin ? origin_site(origin) : NULL;

    if (site && may_be_wild && strncmp(site, "*.", 2) == 0)
        site += 2;
    if (origin && (!site || !site[0] || strpbrk(site, "/?#* ;,'\"")))
        value_reject(value, EXPECTED, NULL);
    return origin;
}

static const char **read_origins(struct value list, bool may_be_wild, size_t *count)
{
    const char **origins = value_allocate_items(list, sizeof *origins, "origin");

    for (; origins && *count < value_count(list); ++*count)
        origins[*count] = read_origin(value_item(&list, *count), may_be_wild);
    return origins;
}

/* Letters, digits and `marks`, starting with a letter or a digit. */
static const char *read_token(struct value value, const char *marks, const char *expected)
{
    const char *text = value_text(value, expected);
    size_t len = 0;

    if (!text)
        return NULL;
    while (isalnum((unsigned char)text[len]) || (len > 0 && text[len] && strchr(marks, text[len])))
        len++;
    if (len == 0 || len > TOKEN_MAX || text[len])
        value_reject(value, expected, NULL);
    return text;
}

static void read_web(struct object *object, struct listener_config *listener)
{
    struct value proxies = object_optional(object, "forwarded_for");
    struct value header = object_optional(object, "user_header");

    value_flag(object_optional(object, "metrics"), &listener->metrics);
    value_networks(proxies, &listener->forwarded_for);
    listener->origins =
        read_origins(object_optional(object, "origins"), false, &listener->origin_count);
    listener->frame_ancestors = read_origins(object_optional(object, "frame_ancestors"), true,
                                             &listener->frame_ancestor_count);
    listener->user_header = read_token(header, "-_", "the name of a header, such as Remote-User");
    if (header.json && !proxies.json)
        value_fault(header, "it is believed only from a proxy; expected \"forwarded_for\" with it");
    if (header.json && !listener->login)
        value_fault(header, "this header is a login; expected no \"auth\": \"none\" with it");
}

static void read_terminal(struct object *object, struct listener_config *listener)
{
    static const char *const NAMES[] = {"ascii", "utf8", "koi7", "koi8r", "cp866", NULL};
    static const enum charset_kind KINDS[] = {CHARSET_ASCII, CHARSET_UTF8, CHARSET_KOI7,
                                              CHARSET_KOI8R, CHARSET_CP866};
    unsigned choice = 0;

    listener->term = read_token(object_optional(object, "term"), "-_+.",
                                "a terminal type as terminfo names it, such as vt52");
    listener->has_charset = value_word(object_optional(object, "charset"), NAMES, &choice);
    listener->charset = KINDS[choice];
}

/* A browser brings our own terminal, and no other client has a page. */
static void read_client(struct object *object, struct listener_config *listener, bool understood)
{
    static const char *const WEB_KEYS[] = {"metrics", "forwarded_for", "origins", "frame_ancestors",
                                           "user_header"};
    static const char *const TERMINAL_KEYS[] = {"term", "charset"};
    bool is_web = listener->protocol == LISTENER_HTTP || listener->protocol == LISTENER_HTTPS;

    if (!understood || is_web)
        read_web(object, listener);
    else
        for (size_t i = 0; i < COUNT_OF(WEB_KEYS); i++)
            object_refuse(object, WEB_KEYS[i], "only an http or https listener has this key");

    if (!understood || !is_web)
        read_terminal(object, listener);
    else
        for (size_t i = 0; i < COUNT_OF(TERMINAL_KEYS); i++)
            object_refuse(object, TERMINAL_KEYS[i], "the web page brings its own terminal");
}

static void read_place(struct object *object, struct listener_config *listener)
{
    if (listener->protocol == LISTENER_SERIAL) {
        serial_read(object, &listener->serial);
        return;
    }
    listeners_read_address(object_required(object, "address"), &listener->address);
    value_networks(object_optional(object, "proxy_protocol"), &listener->proxy_protocol);
}

static void read_listener(struct value value, struct listener_config *listener)
{
    struct object object;
    unsigned protocol = 0;

    if (!object_open(&object, value))
        return;
    bool understood = value_word(object_required(&object, "protocol"), PROTOCOLS, &protocol);
    listener->protocol = (enum listener_protocol)protocol;
    read_place(&object, listener);
    read_access(&object, listener);
    read_files(&object, listener, understood);
    read_client(&object, listener, understood);
    object_close(&object);
}

void listeners_read(struct value section)
{
    struct config *config = section.reader->config;

    config->listeners = value_allocate_items(section, sizeof *config->listeners, "listener");
    for (size_t i = 0; config->listeners && i < value_count(section); i++) {
        read_listener(value_item(&section, i), &config->listeners[i]);
        config->listener_count++;
    }
}

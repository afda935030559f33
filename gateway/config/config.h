/*
 * The configuration as typed settings. A loaded one never changes, and is shared by count: a
 * session may go on with the one that it started under while a newer one serves new users.
 *
 * Paths are absolute. An optional string that the file leaves out is NULL. Names of hosts and
 * terminals match in either case, and names of users only exactly. All three consist of letters,
 * digits and `-_.`, do not start with a dot, and fit CONFIG_NAME_SIZE.
 */
#pragma once

#include <libssh/libssh.h>
#include <openssl/types.h>

#include "gateway/config/index.h"
#include "gateway/net/address.h"
#include "gateway/net/certificate.h"
#include "gateway/net/serial.h"
#include "protocols/ansi/binding.h"
#include "protocols/base/buf.h"
#include "protocols/telegraph/charset.h"

enum { CONFIG_NAME_SIZE = 33, CONFIG_ERRORS_MAX = 64 * 1024 };

/* A banner is UTF-8 without control characters, but for the \n that ends each of its lines. */
enum { BANNER_MAX = 8192 };

enum { TLS_FINGERPRINT_SIZE = 32 }; /* SHA-256 */

/* HOST, which takes in all its terminals, or HOST/NAME. */
struct target {
    const char *host;
    const char *name;
};

/* What a listener or a user may reach. */
struct targets {
    bool limited; /* false: every host */
    struct target *items;
    size_t count;
};

enum listener_protocol {
    LISTENER_SSH,
    LISTENER_TELNET,
    LISTENER_TLS,
    LISTENER_HTTP,
    LISTENER_HTTPS,
    LISTENER_SERIAL,
    LISTENER_PROTOCOL_COUNT
};

struct listener_config {
    enum listener_protocol protocol;
    union address address;
    struct serial_settings serial; /* its `device` is NULL but on a serial line */
    bool login;                    /* false for "auth": "none" */
    struct targets targets;
    const char *certificate, *key, *client_ca, *host_key;
    struct authorities authorities; /* those in client_ca */
    struct networks proxy_protocol; /* those trusted to send a PROXY header */

    /* Not http or https. They override what a client says of its terminal. */
    const char *term; /* a name for terminfo, without a slash */
    bool has_charset;
    enum charset_kind charset;

    /* http and https only */
    struct networks forwarded_for; /* those whose X-Forwarded-For is believed */
    const char **origins;          /* whose pages may open a terminal; with none, its own */
    size_t origin_count;
    const char **frame_ancestors; /* origins that may frame the page; a host may start with `*.` */
    size_t frame_ancestor_count;
    const char *user_header; /* only with `login` and `forwarded_for` */
    bool metrics;
};

/* One row of a terminal table. */
struct row_config {
    enum {
        ROW_NUMBERED, /* one terminal for each number from `first` to `last` */
        ROW_SINGLE,   /* one terminal, known to the host as `label` */
        ROW_SHARED,   /* any number of sessions; `label` is the host's pool, or NULL if it picks */
    } kind;
    unsigned first, last;
    const char *label;
    const char *name;      /* NULL in the pool */
    const char **users;    /* those that the row is reserved for */
    size_t user_count;     /* 0: anyone */
    const char **watchers; /* who may watch without a code; only a row with a name has any */
    size_t watcher_count;
    bool anyone_watches;
    const void *settings; /* the host type's own */
};

struct host_type {
    const char *name;  /* its `type` in the file, and its URL scheme */
    int number_digits; /* a terminal's number has this many hex digits; 0 for decimal */
    const struct host_syntax *syntax;
    const struct host_driver *driver;
};

/* The program's own table, in main.c. It ends with a row whose name is NULL. */
extern const struct host_type host_types[];

struct host_config {
    const char *name;
    const char *description; /* never NULL */
    const char *banner;
    const struct host_type *type;
    struct endpoint address;
    struct serial_settings serial; /* its `device` is NULL but on a serial line */
    SSL_CTX *tls;
    bool listens; /* the host dials in to `listen`, and there is no `address` */
    union address listen;
    struct networks allow; /* who may dial in; empty only if `listen` is on loopback */
    bool record, mouse;
    struct bindings keys;
    const struct batch_config *batch; /* its reader and printers, or NULL */
    struct row_config *rows;          /* never empty: without a table, the type's default */
    size_t row_count;
    const void *settings; /* the host type's own */
};

/* In bytes: what `termgate passwd` takes, every login must take too. */
enum { PASSWORD_MAX = 255 };

struct user_config {
    const char *name;
    const char *password_hash;
    ssh_key *ssh_keys;
    size_t ssh_key_count;
    struct targets targets;
    struct bindings keys;
    bool shared;           /* each connection is a person of its own */
    bool has_mouse, mouse; /* see config_mouse() */
};

struct limits {
    unsigned sessions, sessions_per_address, login_seconds, idle_seconds, linger_seconds;
    uint64_t recording_bytes, listing_bytes; /* 0: no cap */
    unsigned recording_days, listing_days;   /* 0: for ever */
};

enum path_use {
    PATH_READ_FILE,     /* there at load, and may be a link that is moved before a reload */
    PATH_FOLLOWED_FILE, /* read while another program writes it, makes it or replaces it */
    PATH_WRITTEN_FILE,  /* read and written, and made if it is missing */
    PATH_FOLDER,        /* read and written, and made if it is missing */
    PATH_DEVICE,        /* a serial port, which may be unplugged */
};

/* A path that the file names. */
struct config_path {
    const char *path;
    enum path_use use;
    const struct config_path *next;
};

struct config {
    const char *path; /* NULL when made from a URL */
    const char *state_dir;
    struct listener_config *listeners;
    struct host_config *hosts; /* in the file's order */
    struct user_config *users;
    size_t listener_count, host_count, user_count;
    struct limits limits;
    const char *banner;
    const struct config_path *paths; /* all but `path` and `state_dir`; one may be there twice */
    bool log_json, confine;
    struct index names; /* private: of hosts, users and rows */
};

/*
 * Both give a configuration with one reference, or NULL with a line in `errors` for each fault.
 * A configuration may come with lines too, which are warnings. They read files, and may run on any
 * thread.
 */
struct config *config_load(const char *path, struct buf *errors);
struct config *config_from_url(const char *url, struct buf *errors);

/*
 * The `state_dir` of a file that may be wrong in any other way, its JSON included. The caller frees
 * it. NULL, with `errors`, if the file cannot be read as text or that one value is wrong.
 */
char *config_load_state_dir(const char *path, struct buf *errors);

/* The `state_dir` of every URL. The caller frees it. NULL if there is no home folder. */
char *config_url_state_dir(void);

/* As config_load(), but a path that the gateway's confinement shuts out is a fault. Takes NULL. */
typedef bool path_test(const char *path, enum path_use use);
struct config *config_load_confined(const char *path, path_test *allows, struct buf *errors);

/* As config_load() would if the file had this content. */
struct config *config_load_as(const char *path, struct span content, struct buf *errors);

struct config *config_retain(struct config *config);
void config_release(struct config *config); /* takes NULL */

#define CONFIG_NAME_RULE "a name of 1 to 32 letters, digits and -_. that does not start with a dot"
bool config_is_name(const char *text);

/* NULL if there is none of that name. */
const struct host_config *config_find_host(const struct config *config, const char *name);
const struct user_config *config_find_user(const struct config *config, const char *name);

/* Whether a click moves the cursor at first. The user, who may be NULL, wins. */
bool config_mouse(const struct host_config *host, const struct user_config *user);

const char *listener_protocol_name(enum listener_protocol protocol);

/* Its serial device, or else its address, which is written to `text`. */
const char *listener_place(const struct listener_config *listener,
                           char text[static ADDRESS_TEXT_SIZE]);

/* Whether they have one protocol and one place. */
bool listener_is_same(const struct listener_config *a, const struct listener_config *b);

/* What follows http:// or https://, or NULL if it starts with neither. */
const char *origin_site(const char *origin);

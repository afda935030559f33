#include <errno.h>
#include <limits.h>
#include <pwd.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "gateway/config/sections.h"

enum { SESSIONS_MAX = 1000000, SECONDS_MAX = 365 * 24 * 60 * 60, DAYS_MAX = 36500 };
enum { LISTING_BYTES = 1024 * 1024 * 1024 };

static void read_limits(struct value section, struct limits *limits)
{
    struct object object;

    *limits = (struct limits){.sessions = 4096,
                              .sessions_per_address = 64,
                              .login_seconds = 60,
                              .linger_seconds = 300,
                              .listing_bytes = LISTING_BYTES};
    if (!object_open(&object, section))
        return;
    value_number(object_optional(&object, "sessions"), 1, SESSIONS_MAX, &limits->sessions);
    value_number(object_optional(&object, "sessions_per_address"), 1, SESSIONS_MAX,
                 &limits->sessions_per_address);
    value_number(object_optional(&object, "login_seconds"), 1, SECONDS_MAX, &limits->login_seconds);
    value_number(object_optional(&object, "idle_seconds"), 0, SECONDS_MAX, &limits->idle_seconds);
    value_number(object_optional(&object, "linger_seconds"), 0, SECONDS_MAX,
                 &limits->linger_seconds);
    value_bytes(object_optional(&object, "recording_bytes"), &limits->recording_bytes);
    value_number(object_optional(&object, "recording_days"), 0, DAYS_MAX, &limits->recording_days);
    value_bytes(object_optional(&object, "listing_bytes"), &limits->listing_bytes);
    value_number(object_optional(&object, "listing_days"), 0, DAYS_MAX, &limits->listing_days);
    object_close(&object);
}

static const char *read_state_dir(struct value value)
{
    const char *path = value.json ? value_path(value)
                                  : reader_print(value.reader, "%s/state", value.reader->folder);
    struct stat status;

    if (!path || stat(path, &status) != 0 || S_ISDIR(status.st_mode))
        return path;
    value_fault(value, "%s is not a folder", path);
    return NULL;
}

static bool read_log_json(struct value value)
{
    enum { FORMAT_TEXT, FORMAT_JSON };
    static const char *const FORMATS[] = {[FORMAT_TEXT] = "text", [FORMAT_JSON] = "json", NULL};
    unsigned format;

    return value_word(value, FORMATS, &format) && format == FORMAT_JSON;
}

static void read_sections(struct value root)
{
    struct config *config = root.reader->config;
    struct object object;

    if (!object_open(&object, root))
        return;
    struct value users = object_optional(&object, "users");
    users_declare(users);
    hosts_read(object_required(&object, "hosts"));
    users_read(users);
    listeners_read(object_required(&object, "listeners"));
    read_limits(object_optional(&object, "limits"), &config->limits);
    config->state_dir = read_state_dir(object_optional(&object, "state_dir"));
    config->log_json = read_log_json(object_optional(&object, "log_format"));
    config->banner = banner_read(object_optional(&object, "banner"));
    value_flag(object_optional(&object, "confine"), &config->confine);
    object_close(&object);
}

/* Takes over `document`, which is NULL after a fault. */
static struct config *complete(struct reader *reader, json_t *document)
{
    if (document && reader->folder)
        read_sections((struct value){.reader = reader, .json = document});
    json_decref(document);
    if (reader_finish(reader))
        return reader->config;
    config_release(reader->config);
    return NULL;
}

/* The file's own name stays as it is: it may be a link that is moved before a reload. */
static bool locate(struct reader *reader, const char *path)
{
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    const char *folder = reader_print(reader, "%.*s.", (int)(name - path), path);
    char resolved[PATH_MAX];

    if (!folder)
        return false;
    if (!realpath(folder, resolved)) {
        reader_fault(reader, 0, "cannot find the file's folder: %s", strerror(errno));
        return false;
    }
    reader->folder = reader_print(reader, "%s", resolved);
    reader->config->path = reader_print(reader, "%s/%s", resolved, name);
    return reader->folder != NULL;
}

static struct config *load(const char *path, const struct span *content, path_test *allows,
                           struct buf *errors)
{
    struct buf text = buf_with_cap(DOCUMENT_MAX);
    json_t *document = NULL;
    struct reader reader;

    if (!config_begin(&reader, path, errors))
        return NULL;
    reader.allows = allows;
    FILE *file = content ? fmemopen((void *)content->data, content->len, "rb") : fopen(path, "rbe");
    if (document_read_from(&reader, file, &text) && locate(&reader, path))
        document = document_parse(&reader, buf_span(&text));
    buf_clear(&text);
    return complete(&reader, document);
}

struct config *config_load(const char *path, struct buf *errors)
{
    return load(path, NULL, NULL, errors);
}

struct config *config_load_confined(const char *path, path_test *allows, struct buf *errors)
{
    return load(path, NULL, allows, errors);
}

struct config *config_load_as(const char *path, struct span content, struct buf *errors)
{
    return load(path, &content, NULL, errors);
}

char *config_load_state_dir(const char *path, struct buf *errors)
{
    struct buf text = buf_with_cap(DOCUMENT_MAX);
    struct reader reader;
    struct value root = {.reader = &reader};
    const char *found = NULL;
    struct object object;

    if (!config_begin(&reader, path, errors))
        return NULL;
    if (document_read(&reader, path, &text) && locate(&reader, path))
        root.json = document_salvage(&reader, buf_span(&text), "state_dir");
    if (object_open(&object, root))
        found = read_state_dir(object_optional(&object, "state_dir"));

    char *state_dir = found ? strdup(found) : NULL;
    if (found && !state_dir)
        reader_fault(&reader, 0, "out of memory");
    json_decref(root.json);
    buf_clear(&text);
    config_release(reader.config);
    return state_dir;
}

/* As the XDG Base Directory Specification has it. */
static const char *state_home(struct reader *reader)
{
    const char *state = getenv("XDG_STATE_HOME"), *home = getenv("HOME");
    struct passwd account, *found = NULL;
    char strings[4096];

    if (state && state[0] == '/')
        return state;
    if (home && home[0] == '/')
        return reader_print(reader, "%s/.local/state", home);
    if (getpwuid_r(getuid(), &account, strings, sizeof strings, &found) == 0 && found)
        return reader_print(reader, "%s/.local/state", account.pw_dir);
    reader_fault(reader, 0, "there is no folder for the keys; set HOME or XDG_STATE_HOME");
    return NULL;
}

/* Takes `TYPE://` from the front. */
static const struct host_type *take_scheme(const char **url)
{
    for (const struct host_type *type = host_types; type->name; type++) {
        size_t len = strlen(type->name);

        if (strncasecmp(*url, type->name, len) == 0 && strncmp(*url + len, "://", 3) == 0) {
            *url += len + 3;
            return type;
        }
    }
    return NULL;
}

/* The file that a URL stands for. */
static json_t *url_document(struct reader *reader, const char *url)
{
    const char *rest = url;
    const struct host_type *type = take_scheme(&rest);
    size_t len = strcspn(rest, "/");
    const char *address = reader_print(reader, "%.*s", (int)len, rest);
    struct endpoint endpoint;

    if (!address)
        return NULL;
    if (!type || strlen(rest + len) > 1 || !endpoint_parse(&endpoint, address)) {
        for (const struct host_type *known = host_types; known->name; known++)
            if (!type || known == type)
                reader_fault(reader, 0, "expected %s://HOST:PORT, with a port from 1 to 65535",
                             known->name);
        return NULL;
    }
    /* What endpoint_parse() accepts needs no escaping. */
    const char *text = reader_print(
        reader,
        "{\"listeners\": ["
        "{\"protocol\": \"ssh\", \"address\": \"127.0.0.1:2222\", \"auth\": \"none\"},"
        "{\"protocol\": \"telnet\", \"address\": \"127.0.0.1:2323\", \"auth\": \"none\"},"
        "{\"protocol\": \"tls\", \"address\": \"127.0.0.1:9992\", \"auth\": \"none\"}],"
        "\"hosts\": {\"host\": {\"type\": \"%s\", \"address\": \"%s\", \"description\": \"%s\"}},"
        "\"state_dir\": \"termgate\"}",
        type->name, address, url);
    return text ? document_parse(reader, span_of_text(text)) : NULL;
}

struct config *config_from_url(const char *url, struct buf *errors)
{
    struct reader reader;

    if (!config_begin(&reader, url, errors))
        return NULL;
    reader.folder = state_home(&reader);
    return complete(&reader, url_document(&reader, url));
}

char *config_url_state_dir(void)
{
    struct buf no_room = buf_with_cap(0);
    struct arena arena = {0};
    struct reader reader = {.arena = &arena, .errors = &no_room};
    const char *home = state_home(&reader);
    const char *folder = home ? reader_print(&reader, "%s/termgate", home) : NULL;
    char *copy = folder ? strdup(folder) : NULL;

    arena_free(&arena);
    return copy;
}

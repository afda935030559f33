#include "gateway/config/mode4a.h"

#include <limits.h>
#include <sys/stat.h>

#include "gateway/config/syntax.h"

enum { SITE_DIGITS = 2, LAST_SITE = MODE4A_FIRST_SITE + MODE4A_SITES - 1, DEFAULT_ACTIVE = 12 };

extern const struct host_syntax mode4a_syntax;

static void check_line(struct value value, const char *line, const void *context)
{
    const struct mode4a_settings *settings = context;
    size_t len = 0;

    while (mode4a_carried(settings->dialect, (uint8_t)line[len]))
        len++;
    if (line[len] || len > MODE4A_COLUMNS)
        value_reject(value, "at most 80 characters that the dialect can carry", NULL);
}

const char *mode4a_key_name(size_t index, const void *settings)
{
    const struct mode4a_settings *host = settings;

    return index == 0 && host->dialect == MODE4A_INTERCOM ? "Break" : NULL;
}

static const struct script_syntax SCRIPT_SYNTAX = {mode4a_key_name, check_line};

/* These two say whether the object has the key. */
static bool read_logon(struct object *object, const struct mode4a_settings *settings,
                       const struct script **logon)
{
    struct value value = object_optional(object, "logon");

    script_read(value, &SCRIPT_SYNTAX, settings, logon);
    return value.json != NULL;
}

static bool read_logout(struct object *object, const struct mode4a_settings *settings,
                        struct mode4a_logout *logout)
{
    struct value value = object_optional(object, "logout");

    if (json_is_object(value.json) || json_is_false(value.json)) {
        logout->list.count = 0;
        script_read(value, &SCRIPT_SYNTAX, settings, &logout->script);
    } else {
        lines_read_logout(object, check_line, settings, &logout->list);
    }
    return value.json != NULL;
}

static const char *read_login(struct value value, const struct mode4a_settings *settings)
{
    value.secret = true;
    const char *login = value_text(value, "a line, such as LOGIN,GUEST,GUEST");

    if (login && settings->dialect != MODE4A_EI200)
        value_fault(value, "only the dialect ei200 has a login; intercom takes a \"logon\" script");
    else if (login)
        check_line(value, login, settings);
    return login;
}

static void read_host(struct object *object, struct host_config *host)
{
    static const char *const DIALECTS[] = {"intercom", "ei200", NULL};
    static const char *const SCREENS[] = {"roll", "page", NULL};
    struct mode4a_settings *settings = reader_allocate(object->value.reader, 1, sizeof *settings);
    unsigned dialect = MODE4A_INTERCOM, screen = MODE4A_ROLL;

    if (!settings)
        return;
    host->settings = settings;

    value_word(object_optional(object, "dialect"), DIALECTS, &dialect);
    value_word(object_optional(object, "screen"), SCREENS, &screen);
    *settings = (struct mode4a_settings){.dialect = (enum mode4a_dialect)dialect,
                                         .screen = (enum mode4a_medium)screen,
                                         .max_active = DEFAULT_ACTIVE,
                                         .ring_bytes = lines_read_ring_bytes(object),
                                         .logout.list = {{"LOGOUT"}, dialect == MODE4A_INTERCOM}};
    value_number(object_optional(object, "max_active"), 1, MODE4A_SITES, &settings->max_active);
    read_logon(object, settings, &settings->logon);
    read_logout(object, settings, &settings->logout);
}

/* The next name in a path, past slashes and dots that stand alone. Empty at the end. */
static struct span take_name(struct span *path)
{
    while (path->len > 0) {
        struct span name = span_split_at(path, '/');

        span_split(path, 1);
        if (name.len > 0 && !span_equal(name, span_of_text(".")))
            return name;
    }
    return *path;
}

/* The same text for all the paths of one folder. One that has yet to be made has only its path. */
static void identify(const char *folder, char identity[static PATH_MAX])
{
    struct buf text = buf_over(identity, PATH_MAX - 1);
    struct stat status;

    if (folder && stat(folder, &status) == 0)
        buf_printf(&text, "%jx:%jx", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino);
    else if (folder)
        for (struct span rest = span_of_text(folder), name; (name = take_name(&rest)).len > 0;)
            buf_printf(&text, "/%.*s", (int)name.len, (const char *)name.data);
    identity[buf_len(&text)] = '\0';
}

static bool is_same(const char *a, const char *b)
{
    char first[PATH_MAX], second[PATH_MAX];

    if (!a || !b)
        return false;
    identify(a, first);
    identify(b, second);
    return strcmp(first, second) == 0;
}

static void report_sharers(struct value value, const struct host_config *host,
                           const struct mode4a_row *row)
{
    for (size_t i = 0; host->type && host->type->syntax == &mode4a_syntax && i < host->row_count;
         i++) {
        const struct mode4a_row *other = host->rows[i].settings;

        if (other && (is_same(row->reader, other->reader) || is_same(row->reader, other->printer) ||
                      is_same(row->printer, other->reader)))
            value_fault(value, "a reader needs a folder of its own; %s.terminals[%zu] has it too",
                        host->name, i);
    }
}

/* Notes a use of the folder. Whether an earlier one may be the same, by the end of its identity. */
static bool may_clash(struct reader *reader, const char *folder)
{
    static const char USED = 0;
    static const size_t KEY_MAX = 64;
    char identity[PATH_MAX];

    if (!folder)
        return false;
    identify(folder, identity);
    return reader_repeats(reader, &USED,
                          identity + strlen(identity) - MIN_OF(strlen(identity), KEY_MAX));
}

/* Two readers on one folder would each send every deck, and a listing would be read as a deck. */
static void check_folders(struct value value, const struct config *config,
                          const struct mode4a_row *row)
{
    bool suspect = may_clash(value.reader, row->reader);

    suspect |= may_clash(value.reader, row->printer);
    if (is_same(row->reader, row->printer))
        value_fault(value, "the printer and the reader need a folder each");
    for (size_t i = 0; suspect && i < config->host_count; i++)
        report_sharers(value, &config->hosts[i], row);
}

static bool read_sites(struct value site, struct row_config *row)
{
    if (!value_hex_range(site, SITE_DIGITS, &row->first, &row->last))
        return false;
    if (row->first >= MODE4A_FIRST_SITE && row->last <= LAST_SITE)
        return true;
    value_reject(site, "a site from 70 to 7F, or a rising range FIRST-LAST", NULL);
    return false;
}

static bool read_row(struct object *object, const struct host_config *host, struct row_config *row)
{
    struct mode4a_row *settings = reader_allocate(object->value.reader, 1, sizeof *settings);
    bool named = read_sites(object_required(object, "site"), row);
    struct value reader = object_optional(object, "reader");

    if (!settings || !host->settings)
        return false;
    row->kind = ROW_NUMBERED;
    row->settings = settings;
    settings->printer = value_path_for(object_optional(object, "printer"), PATH_FOLDER);
    settings->reader = value_path_for(reader, PATH_FOLDER);
    settings->login = read_login(object_optional(object, "login"), host->settings);
    settings->has_logon = read_logon(object, host->settings, &settings->logon);
    settings->has_logout = read_logout(object, host->settings, &settings->logout);
    if (named && settings->reader && row->first != row->last)
        value_fault(reader, "only a row of one site can have a reader");
    check_folders(object->value, object->value.reader->config, settings);
    return named;
}

const struct host_syntax mode4a_syntax = {
    .may_listen = true,
    .read_host = read_host,
    .read_row = read_row,
    .default_row = {.kind = ROW_NUMBERED,
                    .first = MODE4A_FIRST_SITE,
                    .last = LAST_SITE,
                    .settings = &(const struct mode4a_row){0}},
};

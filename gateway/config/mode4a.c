#include "gateway/config/mode4a.h"

#include <sys/stat.h>

#include "gateway/config/syntax.h"

enum { SITE_DIGITS = 2, LAST_SITE = MODE4A_FIRST_SITE + MODE4A_SITES - 1, DEFAULT_ACTIVE = 12 };

extern const struct host_syntax mode4a_syntax;

static void check_logout(struct value value, const char *line, const void *context)
{
    const struct mode4a_settings *settings = context;
    size_t len = 0;

    while (mode4a_carried(settings->dialect, (uint8_t)line[len]))
        len++;
    if (line[len] || len > MODE4A_COLUMNS)
        value_reject(value, "at most 80 characters that the dialect can carry", NULL);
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
                                         .logout = {{"LOGOUT"}, 1}};
    value_number(object_optional(object, "max_active"), 1, MODE4A_SITES, &settings->max_active);
    lines_read_logout(object, check_logout, settings, &settings->logout);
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

static bool is_same_path(struct span a, struct span b)
{
    while (a.len > 0 || b.len > 0)
        if (!span_equal(take_name(&a), take_name(&b)))
            return false;
    return true;
}

/* A folder that has yet to be made is known only by its path. */
static bool is_same(const char *a, const char *b)
{
    struct stat first, second;

    if (!a || !b)
        return false;
    if (stat(a, &first) == 0 && stat(b, &second) == 0)
        return first.st_dev == second.st_dev && first.st_ino == second.st_ino;
    return is_same_path(span_of_text(a), span_of_text(b));
}

/* Two readers on one folder would each send every deck, and a listing would be read as a deck. */
static void check_folders(struct value value, const struct config *config,
                          const struct mode4a_row *row)
{
    if (is_same(row->reader, row->printer))
        value_fault(value, "the printer and the reader need a folder each");
    for (const struct host_config *host = config->hosts; host < config->hosts + config->host_count;
         host++) {
        for (size_t i = 0;
             host->type && host->type->syntax == &mode4a_syntax && i < host->row_count; i++) {
            const struct mode4a_row *other = host->rows[i].settings;

            if (other &&
                (is_same(row->reader, other->reader) || is_same(row->reader, other->printer) ||
                 is_same(row->printer, other->reader)))
                value_fault(value,
                            "a reader needs a folder of its own; %s.terminals[%zu] has it too",
                            host->name, i);
        }
    }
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

static bool read_row(struct object *object, const struct host_config *host UNUSED,
                     struct row_config *row)
{
    struct mode4a_row *settings = reader_allocate(object->value.reader, 1, sizeof *settings);
    bool named = read_sites(object_required(object, "site"), row);
    struct value reader = object_optional(object, "reader");

    if (!settings)
        return false;
    row->kind = ROW_NUMBERED;
    row->settings = settings;
    settings->printer = value_path(object_optional(object, "printer"));
    settings->reader = value_path(reader);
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

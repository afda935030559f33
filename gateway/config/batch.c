#include "gateway/config/batch.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

#include "gateway/config/sections.h"

/* An LU's name is as long as SNA's NETWORK.LU at most. */
enum { DEVICE_DIGITS = 4, LU_MAX = 17, QUIET_MS_MIN = 50, QUIET_MS_MAX = 3600 * 1000 };

bool user_names_hold(const struct user_names *users, const char *name)
{
    for (size_t i = 0; i < users->count; i++)
        if (strcmp(users->names[i], name) == 0)
            return true;
    return false;
}

const struct printer_config *batch_config_find_printer(const struct batch_config *batch,
                                                       const char *name)
{
    for (size_t i = 0; batch && i < batch->printer_count; i++)
        if (strcasecmp(batch->printers[i].name, name) == 0)
            return &batch->printers[i];
    return NULL;
}

static const struct codepage *read_charset(struct value value)
{
    static const char EXPECTED[] = "a charset of single bytes that holds ASCII, such as "
                                   "ISO-8859-1, KOI8-R or CP866";
    const char *name = value_text(value, EXPECTED);
    struct codepage *page = name ? reader_allocate(value.reader, 1, sizeof *page) : NULL;

    if (page && (!name[0] || strchr(name, '/') || !codepage_load(page, name) ||
                 page->unicode['A'] != 'A' || strncasecmp(name, "UTF", strlen("UTF")) == 0))
        value_reject(value, EXPECTED, NULL);
    return page;
}

static const struct card_reader_config *read_reader(struct value value)
{
    struct object object;

    if (!object_open(&object, value))
        return NULL;
    struct card_reader_config *reader = reader_allocate(value.reader, 1, sizeof *reader);
    if (!reader)
        return NULL;
    struct value users = object_optional(&object, "users");

    value_endpoint(object_required(&object, "address"), &reader->address);
    if (!users.json)
        value_fault(users, "missing; a deck runs with the host's full rights, so name the users "
                           "who may submit one");
    reader->users.names = users_read_names(users, &reader->users.count);
    reader->charset = read_charset(object_optional(&object, "charset"));
    object_close(&object);
    return reader;
}

static void read_quiet(struct value value, unsigned *quiet_ms)
{
    const char *text = json_string_value(value.json);
    char *end = NULL;
    double ms = 1000 * (text ? strtod(text, &end) : json_number_value(value.json));

    if (ms >= QUIET_MS_MIN && ms <= QUIET_MS_MAX && !(end && *end))
        *quiet_ms = (unsigned)ms;
    else if (value.json)
        value_reject(value, "a number of seconds from 0.05 to 3600", NULL);
}

static const char *read_device(struct value value, const struct host_config *host)
{
    unsigned first, last;

    if (!value_hex_range(value, DEVICE_DIGITS, &first, &last))
        return NULL;
    if (first != last)
        value_reject(value, "one device, such as 00C7", NULL);
    for (size_t i = 0; i < host->row_count; i++)
        if (host->rows[i].kind == ROW_NUMBERED && host->rows[i].first <= first &&
            first <= host->rows[i].last)
            value_fault(value, "terminals[%zu] has %04X too; take it out of that row", i, first);
    return reader_print(value.reader, "%0*X", DEVICE_DIGITS, first);
}

static const char *read_lu(struct value value, const struct host_config *host)
{
    static const char EXPECTED[] = "a name of 1 to 17 letters, digits and @#$-_.";
    const char *lu = value_text(value, EXPECTED);
    size_t len = 0;

    if (!lu)
        return NULL;
    while (lu[len] && (isalnum((unsigned char)lu[len]) || strchr("@#$-_.", lu[len])))
        len++;
    if (len == 0 || len > LU_MAX || lu[len])
        value_reject(value, EXPECTED, NULL);
    for (size_t i = 0; i < host->row_count; i++)
        if (host->rows[i].kind == ROW_SINGLE && host->rows[i].label &&
            strcasecmp(host->rows[i].label, lu) == 0)
            value_fault(value, "terminals[%zu] has %s too; take that row out", i, lu);
    return lu;
}

static void read_source(struct object *object, const struct host_config *host,
                        struct printer_config *printer)
{
    struct value address = object_optional(object, "address"), lu = object_optional(object, "lu");
    struct value file = object_optional(object, "file"), device = object_optional(object, "device");

    printer->kind = address.json ? PRINTER_SOCKET : file.json ? PRINTER_FILE : PRINTER_3287;
    if (!!address.json + !!file.json + !!device.json + !!lu.json != 1)
        value_fault(object->value, "expected exactly one of address, file, device and lu");
    else if (address.json)
        value_endpoint(address, &printer->address);
    else if (file.json)
        printer->file = value_path_for(file, PATH_FOLLOWED_FILE);
    else if (strcmp(host->type->name, "tn3270") != 0)
        value_fault(object->value, "only a tn3270 host has a 3287; expected address or file");
    else
        printer->label = device.json ? read_device(device, host) : read_lu(lu, host);
}

static bool have_one_source(const struct printer_config *a, const struct printer_config *b,
                            bool on_one_host)
{
    if (a->file && b->file)
        return strcmp(a->file, b->file) == 0;
    if (a->label && b->label)
        return on_one_host && strcasecmp(a->label, b->label) == 0;
    return a->address.port != 0 && a->address.port == b->address.port &&
           strcasecmp(a->address.host, b->address.host) == 0;
}

/* A listing that came in twice would go to its owner once, and once to somebody else. */
static void check_source(struct value value, const struct host_config *own,
                         const struct batch_config *so_far, const struct printer_config *printer)
{
    const struct config *config = value.reader->config;

    for (size_t i = 0; i < config->host_count; i++) {
        const struct host_config *host = &config->hosts[i];
        const struct batch_config *batch = host == own ? so_far : host->batch;

        for (size_t k = 0; batch && k < batch->printer_count; k++)
            if (have_one_source(printer, &batch->printers[k], host == own))
                value_fault(value, "is the same printer as %s.printers.%s", host->name,
                            batch->printers[k].name);
    }
}

static void read_printer(struct value value, const struct host_config *host,
                         struct printer_config *printer)
{
    struct object object;

    if (!object_open(&object, value))
        return;
    read_source(&object, host, printer);
    if (printer->label)
        object_refuse(&object, "charset", "a 3287 prints in the host's \"codepage\"");
    else
        printer->charset = read_charset(object_optional(&object, "charset"));
    printer->quiet_ms = PRINTER_QUIET_MS;
    read_quiet(object_optional(&object, "quiet_seconds"), &printer->quiet_ms);
    printer->users.names =
        users_read_names(object_optional(&object, "users"), &printer->users.count);
    object_close(&object);
}

static void read_printers(struct value section, const struct host_config *host,
                          struct batch_config *batch)
{
    struct object object;

    if (!object_open(&object, section) || json_object_size(section.json) == 0)
        return;
    batch->printers =
        reader_allocate(section.reader, json_object_size(section.json), sizeof *batch->printers);
    for (struct entry entry = {0}; batch->printers && object_next(&object, &entry);) {
        struct printer_config *printer = &batch->printers[batch->printer_count];

        printer->name = object_claim_name(&object, &entry);
        if (!printer->name)
            return;
        read_printer(entry.value, host, printer);
        check_source(entry.value, host, batch, printer);
        batch->printer_count++;
    }
}

const struct batch_config *batch_config_read(struct object *object, const struct host_config *host)
{
    struct value reader = object_optional(object, "reader");
    struct value printers = object_optional(object, "printers");
    struct batch_config *batch =
        reader.json || printers.json ? reader_allocate(reader.reader, 1, sizeof *batch) : NULL;

    if (batch) {
        batch->reader = read_reader(reader);
        read_printers(printers, host, batch);
    }
    return batch;
}

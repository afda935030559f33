#include <openssl/err.h>
#include <openssl/ssl.h>
#include <stdio.h>
#include <strings.h>

#include "gateway/config/batch.h"
#include "gateway/config/bindings.h"
#include "gateway/config/sections.h"
#include "gateway/config/syntax.h"
#include "gateway/config/tls.h"

enum { HOST_TYPES_MAX = 16 };

static void read_watchers(struct value list, struct value name, struct row_config *row)
{
    row->anyone_watches = value_is(list, "anyone");
    if (!row->anyone_watches)
        row->watchers = users_read_names(list, &row->watcher_count);
    if (list.json && !name.json)
        value_fault(list, "a row is watched as HOST/NAME; expected a \"name\" in this row");
}

/* A group may stand in several rows, since the host shares it out. */
static bool overlap(const struct row_config *a, const struct row_config *b)
{
    if (a->kind == ROW_NUMBERED || b->kind == ROW_NUMBERED)
        return a->kind == b->kind && a->first <= b->last && b->first <= a->last;
    return (a->kind == ROW_SINGLE || b->kind == ROW_SINGLE) && a->label && b->label &&
           strcasecmp(a->label, b->label) == 0;
}

static void report_overlaps(struct value value, const struct host_config *host,
                            const struct row_config *row)
{
    int digits = host->type->number_digits;
    char number[CONFIG_NAME_SIZE];

    for (size_t i = 0; i < host->row_count; i++) {
        if (!overlap(row, &host->rows[i]))
            continue;
        snprintf(number, sizeof number, digits > 0 ? "%0*X" : "%0*u", digits,
                 MAX_OF(row->first, host->rows[i].first));
        value_fault(value, "overlaps terminals[%zu], which has %s too", i,
                    row->kind == ROW_NUMBERED ? number : row->label);
    }
}

/* Whether the row is worth comparing with all before it. `end` is past their highest number. */
static bool may_overlap(struct reader *reader, const struct host_config *host,
                        const struct row_config *row, unsigned *end)
{
    if (row->kind != ROW_NUMBERED)
        return row->label && reader_repeats(reader, host, row->label);
    bool below = row->first < *end;
    *end = MAX_OF(*end, row->last + 1);
    return below;
}

static void claim_row_name(struct value name, const struct host_config *host,
                           const struct row_config *row)
{
    size_t earlier;

    if (index_find(&name.reader->config->names, host->rows, row->name, &earlier))
        value_fault(name, "repeated name; terminals[%zu] is called \"%s\"", earlier,
                    host->rows[earlier].name);
    else
        reader_name(name.reader, host->rows, row->name, host->row_count);
}

static void read_row(struct value value, const struct host_config *host, struct row_config *row)
{
    struct object object;

    /* A row at fault stays in the table as one that overlaps nothing. */
    row->kind = ROW_SHARED;
    if (!object_open(&object, value))
        return;
    if (!host->type->syntax->read_row(&object, host, row))
        *row = (struct row_config){.kind = ROW_SHARED};
    struct value name = object_optional(&object, "name");
    row->name = value_name(name);
    row->users = users_read_names(object_optional(&object, "users"), &row->user_count);
    read_watchers(object_optional(&object, "watchers"), name, row);
    object_close(&object);
    if (row->name)
        claim_row_name(name, host, row);
}

static void read_table(struct value list, struct host_config *host)
{
    if (!list.json) {
        host->rows = reader_allocate(list.reader, 1, sizeof *host->rows);
        if (host->rows)
            host->rows[host->row_count++] = host->type->syntax->default_row;
        if (host->rows && host->serial.device)
            host->rows[0].last = 0;
        return;
    }
    host->rows = value_allocate_items(list, sizeof *host->rows, "row");
    for (unsigned end = 0; host->rows && host->row_count < value_count(list); host->row_count++) {
        struct value item = value_item(&list, host->row_count);
        struct row_config *row = &host->rows[host->row_count];

        read_row(item, host, row);
        if (may_overlap(list.reader, host, row, &end))
            report_overlaps(item, host, row);
    }
}

/* As `openssl x509 -fingerprint -sha256` prints it, with or without its label and its colons. */
static const uint8_t *read_fingerprint(struct value value)
{
    static const char EXPECTED[] = "the 32 hexadecimal bytes that 'openssl x509 -noout "
                                   "-fingerprint -sha256 -in FILE' prints";
    const char *text = value_text(value, EXPECTED);
    uint8_t *digest = text ? reader_allocate(value.reader, TLS_FINGERPRINT_SIZE, 1) : NULL;
    size_t len = 0;

    if (!digest)
        return NULL;
    if (strncasecmp(text, "sha256", strlen("sha256")) == 0 && strpbrk(text, "=:"))
        text = strpbrk(text, "=:") + 1;
    if (OPENSSL_hexstr2buf_ex(digest, TLS_FINGERPRINT_SIZE, &len, text, ':') &&
        len == TLS_FINGERPRINT_SIZE)
        return digest;
    ERR_clear_error();
    value_reject(value, EXPECTED, NULL);
    return NULL;
}

static const char *read_tls_name(struct value value)
{
    static const char EXPECTED[] = "the name that the host's certificate is for";
    const char *name = value_text(value, EXPECTED);

    if (name && (!name[0] || strlen(name) > UINT8_MAX))
        value_reject(value, EXPECTED, NULL);
    return name;
}

/* Reading the system's authorities is slow, so all hosts with "tls": true share one context. */
static SSL_CTX *read_default_trust(struct value value)
{
    struct reader *reader = value.reader;

    if (!reader->default_trust)
        reader->default_trust = tls_read_trust(value, &(struct tls_trust){0});
    else
        SSL_CTX_up_ref(reader->default_trust);
    return reader->default_trust;
}

static SSL_CTX *read_tls(struct value value)
{
    size_t faults = value.reader->faults;
    struct tls_trust trust = {0};
    struct object object;

    if (!value.json || value_is(value, "false"))
        return NULL;
    if (value_is(value, "true"))
        return read_default_trust(value);
    if (json_object_size(value.json) == 0 || !object_open(&object, value)) {
        value_reject(value, "true, false, or an object with ca, name or fingerprint", NULL);
        return NULL;
    }
    trust.ca = value_file(object_optional(&object, "ca"));
    trust.name = read_tls_name(object_optional(&object, "name"));
    trust.fingerprint = read_fingerprint(object_optional(&object, "fingerprint"));
    object_close(&object);
    return value.reader->faults == faults ? tls_read_trust(value, &trust) : NULL;
}

static void read_listen(struct object *object, struct value listen, struct host_config *host)
{
    struct value allow = object_optional(object, "allow");

    host->listens = true;
    if (listeners_read_address(listen, &host->listen) && !address_is_loopback(&host->listen) &&
        !allow.json)
        value_fault(allow, "missing; beyond loopback, \"listen\" needs the addresses or networks "
                           "that the host may dial from");
    value_networks(allow, &host->allow);
    object_refuse(object, "address", "expected either \"address\" or \"listen\", not both");
    object_refuse(object, "tls", "only a host with \"address\" has this key");
}

/* Who dials whom. */
static void read_link(struct object *object, struct host_config *host)
{
    const struct host_syntax *syntax = host->type->syntax;

    if (syntax->has_device && syntax->has_device(object)) {
        object_refuse(object, "tls", "a serial line has no TLS");
        return;
    }
    if (syntax->may_listen) {
        struct value listen = object_optional(object, "listen");

        if (listen.json) {
            read_listen(object, listen, host);
            return;
        }
        object_refuse(object, "allow", "only a host with \"listen\" has this key");
    }
    struct value address = object_optional(object, "address");

    address.required = !syntax->may_lack_address;
    value_endpoint(address, &host->address);
    host->tls = read_tls(object_optional(object, "tls"));
}

static const struct host_type *read_type(struct value value)
{
    const char *names[HOST_TYPES_MAX + 1] = {NULL};
    unsigned index;

    for (size_t i = 0; i < HOST_TYPES_MAX && host_types[i].name; i++)
        names[i] = host_types[i].name;
    return value_word(value, names, &index) ? &host_types[index] : NULL;
}

static void read_host(struct value value, struct host_config *host)
{
    struct object object;

    if (!object_open(&object, value))
        return;
    host->type = read_type(object_required(&object, "type"));
    host->description = value_text(object_optional(&object, "description"), "one line of text");
    if (!host->description)
        host->description = "";
    value_flag(object_optional(&object, "record"), &host->record);
    value_flag(object_optional(&object, "mouse"), &host->mouse);
    bindings_read(object_optional(&object, "keys"), &host->keys);
    host->banner = banner_read(object_optional(&object, "banner"));

    /* Only the type knows which other keys there are. */
    if (!host->type)
        return;
    read_link(&object, host);
    host->type->syntax->read_host(&object, host);
    read_table(object_optional(&object, "terminals"), host);
    if (strcmp(host->type->name, "mode4a") != 0) /* whose sites have their own */
        host->batch = batch_config_read(&object, host);
    object_close(&object);
}

void hosts_read(struct value section)
{
    struct config *config = section.reader->config;
    struct object object;

    if (!object_open(&object, section))
        return;
    config->hosts =
        reader_allocate(section.reader, json_object_size(section.json), sizeof *config->hosts);
    for (struct entry entry = {0}; config->hosts && object_next(&object, &entry);) {
        struct host_config *host = &config->hosts[config->host_count];

        host->name = object_claim_name(&object, &entry);
        if (!host->name)
            return;
        reader_name(section.reader, config->hosts, host->name, config->host_count++);
        read_host(entry.value, host);
    }
    if (config->hosts && config->host_count == 0)
        value_reject(section, "at least one host", NULL);
}

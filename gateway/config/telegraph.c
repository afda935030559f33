#include "gateway/config/telegraph.h"

#include "gateway/config/serial.h"
#include "gateway/config/syntax.h"
#include "protocols/telegraph/block.h"
#include "protocols/telnet/wire.h"

enum { LAST_LINE = 255, DEVICE_DIGITS = 4, BAUD_MAX = 1000000 };
enum { REST_SECONDS_DEFAULT = 2, REST_SECONDS_MAX = 3600 };

struct telegraph_key telegraph_key(const struct telegraph_settings *settings, size_t index)
{
    static const struct attention SIGNALS[] = {{WIRE_BREAK, "Break"},
                                               {WIRE_INTERRUPT, "Interrupt"}};
    static const char *const NAMES[ATTENTION_COUNT] = {"Read", "Debugger", "Exit",
                                                       "Stop", "Continue", "Abort"};
    static const char *const BINDINGS[ATTENTION_COUNT] = {"%R", "%D", "%E", "%S", "%C", "%A"};
    bool multiplexed = settings->transport == TELEGRAPH_MULTIPLEXED;
    size_t signal = index + (settings->transport == TELEGRAPH_RAW);

    if (!multiplexed && signal < COUNT_OF(SIGNALS))
        return (struct telegraph_key){SIGNALS[signal].text, NULL, &SIGNALS[signal]};
    size_t left = multiplexed ? index : signal - COUNT_OF(SIGNALS);

    for (size_t i = 0; i < ATTENTION_COUNT; i++)
        if ((multiplexed || settings->attentions & 1U << i) && left-- == 0)
            return (struct telegraph_key){NAMES[i], settings->edits ? BINDINGS[i] : NULL,
                                          &settings->attention[i]};
    return (struct telegraph_key){0};
}

static void check_text(struct value value, const char *text, const void *context)
{
    const struct telegraph_settings *settings = context;
    uint8_t storage[TELEGRAPH_TEXT_MAX];
    struct buf sent = buf_over(storage, sizeof storage);

    if (!charset_put_text(&settings->charset, text, &sent))
        value_reject(value, "at most 255 bytes of text that the charset can carry", NULL);
}

static const char *key_name(size_t index, const void *settings)
{
    return telegraph_key(settings, index).name;
}

/* What `object` leaves out stays as it is. */
static void read_logins(struct object *object, const struct telegraph_settings *settings,
                        struct telegraph_logins *logins)
{
    static const struct script_syntax SYNTAX = {key_name, check_text};
    struct value logout = object_optional(object, "logout");

    script_read(object_optional(object, "logon"), &SYNTAX, settings, &logins->scripts.logon);
    if (json_is_object(logout.json) || json_is_false(logout.json)) {
        script_read(logout, &SYNTAX, settings, &logins->scripts.logout);
        logins->logout.count = 0;
    } else if (logout.json) {
        lines_read_logout(object, check_text, settings, &logins->logout);
        logins->scripts.logout = NULL;
    }
}

static void read_attention(struct value value, const struct telegraph_settings *settings,
                           struct attention *attention)
{
    if (value_is(value, "break") || value_is(value, "interrupt")) {
        attention->signal = value_is(value, "break") ? WIRE_BREAK : WIRE_INTERRUPT;
        if (settings->transport != TELEGRAPH_TELNET && settings->transport != TELEGRAPH_SERIAL)
            value_fault(value, "only the telnet transport and a serial line have this signal");
        return;
    }
    attention->text = value_verbatim(value, "text, \"break\" or \"interrupt\"");
    if (attention->text)
        check_text(value, attention->text, settings);
}

static void read_attentions(struct value value, struct telegraph_settings *settings)
{
    static const char *const KEYS[ATTENTION_COUNT] = {"R", "D", "E", "S", "C", "A"};
    struct object object;

    if (!object_open(&object, value))
        return;
    if (settings->transport == TELEGRAPH_MULTIPLEXED)
        value_fault(value, "a multiplexed link sends every attention as command 25");
    for (unsigned i = 0; i < ATTENTION_COUNT; i++) {
        struct value member = object_optional(&object, KEYS[i]);

        read_attention(member, settings, &settings->attention[i]);
        settings->attentions |= member.json ? 1U << i : 0;
    }
    object_close(&object);
}

static unsigned read_word(struct object *object, const char *key, const char *const *words)
{
    unsigned index = 0;

    value_word(object_optional(object, key), words, &index);
    return index;
}

static void read_terminal(struct object *object, struct telegraph_settings *settings)
{
    static const char *const DISCIPLINES[] = {"character", "line", NULL};
    static const char *const TERMINALS[] = {"ansi", "vt340", NULL};
    static const char *const CHARSETS[] = {"ascii", "utf8",   "koi7", "koi8r",
                                           "cp866", "binary", NULL};
    static const char *const LINE_ENDS[] = {"cr", "crlf", "lf", "etx", NULL};
    static const char *const LINE_END_BYTES[] = {"\r", "\r\n", "\n", "\003"};
    bool multiplexed = settings->transport == TELEGRAPH_MULTIPLEXED;
    enum charset_kind kind = (enum charset_kind)read_word(object, "charset", CHARSETS);

    settings->edits = read_word(object, "discipline", DISCIPLINES) != 0 || multiplexed;
    settings->vt340 = read_word(object, "terminal", TERMINALS) != 0;
    settings->line_end = LINE_END_BYTES[read_word(object, "line_end", LINE_ENDS)];
    if (multiplexed && value_is(object_optional(object, "discipline"), "character"))
        value_fault(object_optional(object, "discipline"), "a multiplexed link is always \"line\"");
    if (kind == CHARSET_BINARY && (settings->edits || settings->vt340))
        value_fault(object_optional(object, "charset"),
                    "\"binary\" changes no byte, so it needs the character discipline and ansi");
    if (!charset_load(&settings->charset, kind) ||
        (multiplexed && !charset_load(&settings->ebcdic, CHARSET_DKOI)))
        value_fault(object->value, "this system's iconv lacks a code page that this host needs");
}

/* Only a line with a connection of its own can do without the host's address. */
static void check_link(struct object *object, const struct host_config *host,
                       struct telegraph_settings *settings)
{
    bool multiplexed = settings->transport == TELEGRAPH_MULTIPLEXED;

    settings->has_address = host->listens || object_optional(object, "address").json;
    if (host->listens && !multiplexed)
        value_fault(object_optional(object, "listen"), "only a multiplexed host can dial in");
    if (!settings->has_address && (multiplexed || !object_optional(object, "terminals").json))
        value_endpoint(object_required(object, "address"), &(struct endpoint){0});
}

static bool has_device(struct object *object)
{
    return value_is(object_optional(object, "transport"), "serial");
}

static void read_link(struct object *object, struct host_config *host,
                      struct telegraph_settings *settings)
{
    static const char *const TRANSPORTS[] = {"telnet", "raw", "multiplexed", "serial", NULL};
    struct value rest = object_optional(object, "rest_seconds");

    settings->transport = (enum telegraph_transport)read_word(object, "transport", TRANSPORTS);
    settings->rest_seconds = REST_SECONDS_DEFAULT;
    value_number(rest, 0, REST_SECONDS_MAX, &settings->rest_seconds);
    if (rest.json && settings->transport == TELEGRAPH_MULTIPLEXED)
        value_fault(rest, "a multiplexed line is not hung up, and so needs no rest");
    if (settings->transport == TELEGRAPH_SERIAL) {
        serial_read(object, &host->serial);
        return;
    }
    check_link(object, host, settings);
    value_number(object_optional(object, "baud"), 0, BAUD_MAX, &settings->baud);
    object_refuse(object, "format", "only the serial transport has this key");
    object_refuse(object, "flow", "only the serial transport has this key");
}

static void read_host(struct object *object, struct host_config *host)
{
    struct telegraph_settings *settings =
        reader_allocate(object->value.reader, 1, sizeof *settings);

    if (!settings)
        return;
    host->settings = settings;

    read_link(object, host, settings);
    read_terminal(object, settings);
    if (settings->charset.kind == CHARSET_BINARY && host->serial.flow == SERIAL_XONXOFF)
        value_fault(object_optional(object, "flow"),
                    "\"binary\" changes no byte, so it needs \"none\" or \"rtscts\"");
    read_attentions(object_optional(object, "attention"), settings);
    read_logins(object, settings, &settings->logins);
    settings->ring_bytes = lines_read_ring_bytes(object);
}

static void read_own_link(struct object *object, const struct telegraph_settings *host,
                          const struct row_config *row, struct telegraph_row *settings)
{
    struct value address = object_optional(object, "address");
    unsigned last;

    address.required = !host->has_address;
    value_endpoint(address, &settings->address);
    if (host->transport != TELEGRAPH_TELNET) {
        object_refuse(object, "device", "only the telnet transport can name a device");
        return;
    }
    struct value device = object_optional(object, "device");

    settings->has_device = value_hex_range(device, DEVICE_DIGITS, &settings->device, &last);
    if (settings->has_device && last - settings->device != row->last - row->first)
        value_reject(device, "as many devices as the row has lines", NULL);
}

static void read_own_logins(struct object *object, const struct telegraph_settings *host,
                            struct telegraph_row *settings)
{
    bool has_own = object_optional(object, "logon").json || object_optional(object, "logout").json;
    struct telegraph_logins *logins =
        has_own ? reader_allocate(object->value.reader, 1, sizeof *logins) : NULL;

    if (!logins)
        return;
    *logins = host->logins;
    read_logins(object, host, logins);
    settings->logins = logins;
}

static bool read_row(struct object *object, const struct host_config *host, struct row_config *row)
{
    const struct telegraph_settings *shared = host->settings;
    struct telegraph_row *settings = reader_allocate(object->value.reader, 1, sizeof *settings);

    if (!shared || !settings)
        return false;
    bool serial = shared->transport == TELEGRAPH_SERIAL;
    bool multiplexed = shared->transport == TELEGRAPH_MULTIPLEXED;
    struct value line = object_required(object, "line");
    bool named =
        value_range(line, multiplexed ? BLOCK_LINES - 1 : LAST_LINE, &row->first, &row->last);

    row->kind = ROW_NUMBERED;
    row->settings = settings;
    settings->first_line = row->first;
    read_own_logins(object, shared, settings);
    if (serial && (host->row_count > 0 || row->first != row->last))
        value_fault(line, "a serial port is one line; expected one row, with one number");
    if (multiplexed || serial) {
        object_refuse(object, "address", "the lines of this transport share the host's");
        object_refuse(object, "device", "only the telnet transport can name a device");
    } else {
        read_own_link(object, shared, row, settings);
    }
    return named;
}

const struct host_syntax telegraph_syntax = {
    .may_listen = true,
    .may_lack_address = true,
    .has_device = has_device,
    .read_host = read_host,
    .read_row = read_row,
    .default_row = {.kind = ROW_NUMBERED,
                    .last = BLOCK_LINES - 1,
                    .settings = &(const struct telegraph_row){.has_device = false}},
};

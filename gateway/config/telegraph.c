#include "gateway/config/telegraph.h"

#include "gateway/config/syntax.h"
#include "protocols/telegraph/block.h"
#include "protocols/telnet/wire.h"

enum { LAST_LINE = 255, DEVICE_DIGITS = 4, BAUD_MAX = 1000000 };

static void check_text(struct value value, const char *text, const void *context)
{
    const struct telegraph_settings *settings = context;
    uint8_t storage[TELEGRAPH_TEXT_MAX];
    struct buf sent = buf_over(storage, sizeof storage);

    if (!charset_put_text(&settings->charset, text, &sent))
        value_reject(value, "at most 255 bytes of text that the charset can carry", NULL);
}

static void read_attention(struct value value, const struct telegraph_settings *settings,
                           struct attention *attention)
{
    if (value_is(value, "break") || value_is(value, "interrupt")) {
        attention->signal = value_is(value, "break") ? WIRE_BREAK : WIRE_INTERRUPT;
        if (settings->transport != TELEGRAPH_TELNET)
            value_fault(value, "only the telnet transport has this signal");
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

static void read_host(struct object *object, struct host_config *host)
{
    static const char *const TRANSPORTS[] = {"telnet", "raw", "multiplexed", NULL};
    struct telegraph_settings *settings =
        reader_allocate(object->value.reader, 1, sizeof *settings);

    if (!settings)
        return;
    host->settings = settings;

    settings->transport = (enum telegraph_transport)read_word(object, "transport", TRANSPORTS);
    check_link(object, host, settings);
    read_terminal(object, settings);
    value_number(object_optional(object, "baud"), 0, BAUD_MAX, &settings->baud);
    read_attentions(object_optional(object, "attention"), settings);
    lines_read_logout(object, check_text, settings, &settings->logout);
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

static bool read_row(struct object *object, const struct host_config *host, struct row_config *row)
{
    const struct telegraph_settings *shared = host->settings;
    struct telegraph_row *settings = reader_allocate(object->value.reader, 1, sizeof *settings);

    if (!shared || !settings)
        return false;
    bool multiplexed = shared->transport == TELEGRAPH_MULTIPLEXED;
    bool named = value_range(object_required(object, "line"),
                             multiplexed ? BLOCK_LINES - 1 : LAST_LINE, &row->first, &row->last);

    row->kind = ROW_NUMBERED;
    row->settings = settings;
    if (multiplexed) {
        object_refuse(object, "address", "the lines of a multiplexed link share the host's");
        object_refuse(object, "device", "only the telnet transport can name a device");
    } else {
        read_own_link(object, shared, row, settings);
    }
    return named;
}

const struct host_syntax telegraph_syntax = {
    .may_listen = true,
    .may_lack_address = true,
    .read_host = read_host,
    .read_row = read_row,
    .default_row = {.kind = ROW_NUMBERED,
                    .last = BLOCK_LINES - 1,
                    .settings = &(const struct telegraph_row){.has_device = false}},
};

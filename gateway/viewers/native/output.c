/*
 * What goes to a native client. It has agreed on its functions before any host was chosen, so this
 * makes up the difference: a BIND where the host sends none, and panels where the client knows
 * nothing but 3270 data.
 */
#include "gateway/viewers/native/internal.h"
#include "protocols/es7922/bind.h"

enum { BIND_SIZE_MAX = 64, UNBIND_NORMAL = 0x01, TEXT_PIECE = 1024 };

/* Every emulator starts out with this code page. The configuration has proved that it loads. */
static const struct codepage *panel_page(void)
{
    static struct codepage page;

    if (page.number == 0)
        codepage_load_ebcdic(&page, "037");
    return &page;
}

struct panel output_panel(struct buf *out)
{
    return (struct panel){out, panel_page()};
}

static void send_own(struct native *native, enum record_type type, struct span data)
{
    tn3270_send(&native->telnet.link, &(struct record){.type = (uint8_t)type, .data = data});
}

static void unbind(struct native *native)
{
    const uint8_t reason = UNBIND_NORMAL;

    send_own(native, RECORD_UNBIND, span_of(&reason, 1));
    native->binding = UNBOUND;
}

/* A client that has agreed to BIND images ignores data until it has had one. */
static void bind_if_need_be(struct native *native)
{
    uint8_t storage[BIND_SIZE_MAX];
    struct buf image = buf_over(storage, sizeof storage);

    if (native->binding != UNBOUND || !tn3270_carries(&native->telnet.link, RECORD_BIND_IMAGE))
        return;
    bind_append(&image, device_is_printer(&native->telnet.device));
    send_own(native, RECORD_BIND_IMAGE, buf_span(&image));
    native->binding = BOUND_HERE;
}

static void send_panel(struct native *native, struct panel panel)
{
    bind_if_need_be(native);
    send_own(native, RECORD_3270_DATA, buf_span(panel.out));
}

void output_show(struct native *native, struct panel panel)
{
    if (native->binding == BOUND_BY_HOST)
        unbind(native);
    send_panel(native, panel);
    native->shows_panel = true;
    native->printed = RECORD_3270_DATA;
}

void output_say(struct native *native, const char *sentence)
{
    uint8_t storage[PANEL_RECORD_MAX];
    struct buf out = buf_over(storage, sizeof storage);
    struct panel panel = output_panel(&out);

    if (device_is_printer(&native->telnet.device))
        return;
    panel_begin(panel, native->shows_panel);
    panel_message(panel, sentence);
    send_panel(native, panel);
    native->shows_panel = true;
}

static void send_blank(struct native *native, bool erase)
{
    uint8_t storage[2];
    struct buf out = buf_over(storage, sizeof storage);

    panel_begin(output_panel(&out), erase);
    send_panel(native, output_panel(&out));
}

/* A host counts on a new terminal's blank screen and free keyboard. */
static void relay_first_screen(struct native *native, const struct record *record)
{
    bool erases = panel_is_erased_by(record->data);

    if (!erases)
        send_blank(native, true);
    tn3270_send(&native->telnet.link, record);
    if (erases && !panel_is_unlocked_by(record->data))
        send_blank(native, false);
}

static void print_ebcdic(struct native *native, struct span text)
{
    while (text.len > 0) {
        uint8_t storage[PANEL_RECORD_MAX];
        struct buf out = buf_over(storage, sizeof storage);

        panel_print(output_panel(&out), &native->printed_to, &text);
        send_panel(native, output_panel(&out));
    }
}

static void print_as_panel(struct native *native, const struct record *record)
{
    uint8_t piece[TEXT_PIECE], ascii;

    if (native->printed != record->type)
        native->printed_to = 0;
    native->printed = record->type;
    if (record->type == RECORD_SSCP_LU_DATA) {
        print_ebcdic(native, record->data);
        return;
    }
    for (struct span rest = record->data; rest.len > 0;) {
        size_t len = 0;

        while (len < sizeof piece && span_take_u8(&rest, &ascii))
            len += codepage_encode(panel_page(), ascii, &piece[len]);
        print_ebcdic(native, span_of(piece, len));
    }
}

void output_answer_text(struct native *native, struct span record)
{
    struct panel_answer answer = panel_read(record);
    struct span typed = panel_field(&answer, PANEL_PRINT_INPUT);
    uint8_t storage[PANEL_RECORD_MAX], code;
    struct buf out = buf_over(storage, sizeof storage);
    bool ascii = native->printed == RECORD_NVT_DATA;

    panel_begin(output_panel(&out), answer.aid == AID_CLEAR);
    panel_input(output_panel(&out), PANEL_PRINT_INPUT, PANEL_COLUMNS - 2, 0, "");
    panel_cursor(output_panel(&out), PANEL_PRINT_INPUT);
    send_panel(native, output_panel(&out));
    if (answer.aid != AID_ENTER)
        return;
    typed = span_split(&typed, PANEL_COLUMNS);
    print_ebcdic(native, typed);
    print_ebcdic(native, span_of(&(uint8_t){EBCDIC_NL}, 1));
    buf_clear(&out);
    while (span_take_u8(&typed, &code))
        buf_append_u8(&out, ascii ? (uint8_t)panel_page()->unicode[code] : code);
    buf_append_text(&out, ascii ? "\r\n" : "");
    session_record(native->viewer.session,
                   &(struct record){.type = native->printed, .data = buf_span(&out)});
}

static void relay_uncarried(struct native *native, const struct record *record)
{
    bool text = record->type == RECORD_NVT_DATA || record->type == RECORD_SSCP_LU_DATA;

    if (record->type == RECORD_PRINT_EOJ)
        tn3270_send_command(&native->telnet.link, WIRE_ABORT_OUTPUT);
    if (!text || device_is_printer(&native->telnet.device))
        return;
    print_as_panel(native, record);
    native->shows_panel = false;
}

static void follow_binding(struct native *native, enum record_type type)
{
    if (type == RECORD_3270_DATA || type == RECORD_SCS_DATA)
        bind_if_need_be(native);
    else if (native->binding == BOUND_HERE &&
             (type == RECORD_BIND_IMAGE || type == RECORD_SSCP_LU_DATA))
        unbind(native);
    if (type == RECORD_BIND_IMAGE || type == RECORD_UNBIND)
        native->binding = type == RECORD_UNBIND ? UNBOUND : BOUND_BY_HOST;
}

void output_relay(struct native *native, const struct record *record)
{
    if (!tn3270_carries(&native->telnet.link, record->type)) {
        relay_uncarried(native, record);
        return;
    }
    follow_binding(native, record->type);
    if (native->shows_panel && record->type == RECORD_3270_DATA)
        relay_first_screen(native, record);
    else
        tn3270_send(&native->telnet.link, record);
    native->shows_panel = false;
    native->printed = RECORD_3270_DATA;
}

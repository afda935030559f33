#include "gateway/viewers/native/output.h"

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

static void send_own(struct native_output *output, enum record_type type, struct span data)
{
    tn3270_send(&output->telnet->link, &(struct record){.type = (uint8_t)type, .data = data});
}

static void unbind(struct native_output *output)
{
    const uint8_t reason = UNBIND_NORMAL;

    send_own(output, RECORD_UNBIND, span_of(&reason, 1));
    output->binding = UNBOUND;
}

/* A client that has agreed to BIND images ignores data until it has had one. */
static void bind_if_need_be(struct native_output *output)
{
    uint8_t storage[BIND_SIZE_MAX];
    struct buf image = buf_over(storage, sizeof storage);

    if (output->binding != UNBOUND || !tn3270_carries(&output->telnet->link, RECORD_BIND_IMAGE))
        return;
    bind_append(&image, device_is_printer(&output->telnet->device));
    send_own(output, RECORD_BIND_IMAGE, buf_span(&image));
    output->binding = BOUND_HERE;
}

void output_update(struct native_output *output, struct panel panel)
{
    bind_if_need_be(output);
    send_own(output, RECORD_3270_DATA, buf_span(panel.out));
}

void output_show(struct native_output *output, struct panel panel)
{
    if (output->binding == BOUND_BY_HOST)
        unbind(output);
    output_update(output, panel);
    output->shows_panel = true;
    output->printed = RECORD_3270_DATA;
}

void output_say(struct native_output *output, const char *sentence)
{
    uint8_t storage[PANEL_RECORD_MAX];
    struct buf out = buf_over(storage, sizeof storage);
    struct panel panel = output_panel(&out);

    if (device_is_printer(&output->telnet->device))
        return;
    panel_begin(panel, output->shows_panel);
    panel_message(panel, sentence);
    output_update(output, panel);
    output->shows_panel = true;
}

static void send_blank(struct native_output *output, bool erase)
{
    uint8_t storage[2];
    struct buf out = buf_over(storage, sizeof storage);

    panel_begin(output_panel(&out), erase);
    output_update(output, output_panel(&out));
}

/* A host counts on a new terminal's blank screen and free keyboard. */
static void relay_first_screen(struct native_output *output, const struct record *record)
{
    bool erases = panel_is_erased_by(record->data);

    if (!erases)
        send_blank(output, true);
    tn3270_send(&output->telnet->link, record);
    if (erases && !panel_is_unlocked_by(record->data))
        send_blank(output, false);
}

static void print_ebcdic(struct native_output *output, struct span text)
{
    while (text.len > 0) {
        uint8_t storage[PANEL_RECORD_MAX];
        struct buf out = buf_over(storage, sizeof storage);

        panel_print(output_panel(&out), &output->printed_to, &text);
        output_update(output, output_panel(&out));
    }
}

static void print_as_panel(struct native_output *output, const struct record *record)
{
    uint8_t piece[TEXT_PIECE], ascii;

    if (output->printed != record->type)
        output->printed_to = 0;
    output->printed = record->type;
    if (record->type == RECORD_SSCP_LU_DATA) {
        print_ebcdic(output, record->data);
        return;
    }
    for (struct span rest = record->data; rest.len > 0;) {
        size_t len = 0;

        while (len < sizeof piece && span_take_u8(&rest, &ascii))
            len += codepage_encode(panel_page(), ascii, &piece[len]);
        print_ebcdic(output, span_of(piece, len));
    }
}

bool output_answer_text(struct native_output *output, struct span record, struct buf *line)
{
    struct panel_answer answer = panel_read(record);
    struct span typed = panel_field(&answer, PANEL_PRINT_INPUT);
    uint8_t storage[PANEL_RECORD_MAX], code;
    struct buf out = buf_over(storage, sizeof storage);
    bool ascii = output->printed == RECORD_NVT_DATA;

    panel_begin(output_panel(&out), answer.aid == AID_CLEAR);
    panel_input(output_panel(&out), PANEL_PRINT_INPUT, PANEL_COLUMNS - 2, 0, "");
    panel_cursor(output_panel(&out), PANEL_PRINT_INPUT);
    output_update(output, output_panel(&out));
    if (answer.aid != AID_ENTER)
        return false;
    typed = span_split(&typed, PANEL_COLUMNS);
    print_ebcdic(output, typed);
    print_ebcdic(output, span_of(&(uint8_t){EBCDIC_NL}, 1));
    while (span_take_u8(&typed, &code))
        buf_append_u8(line, ascii ? (uint8_t)panel_page()->unicode[code] : code);
    buf_append_text(line, ascii ? "\r\n" : "");
    return true;
}

static void relay_uncarried(struct native_output *output, const struct record *record)
{
    bool text = record->type == RECORD_NVT_DATA || record->type == RECORD_SSCP_LU_DATA;

    if (record->type == RECORD_PRINT_EOJ)
        tn3270_send_command(&output->telnet->link, WIRE_ABORT_OUTPUT);
    if (!text || device_is_printer(&output->telnet->device))
        return;
    print_as_panel(output, record);
    output->shows_panel = false;
}

static void follow_binding(struct native_output *output, enum record_type type)
{
    if (type == RECORD_3270_DATA || type == RECORD_SCS_DATA)
        bind_if_need_be(output);
    else if (output->binding == BOUND_HERE &&
             (type == RECORD_BIND_IMAGE || type == RECORD_SSCP_LU_DATA))
        unbind(output);
    if (type == RECORD_BIND_IMAGE || type == RECORD_UNBIND)
        output->binding = type == RECORD_UNBIND ? UNBOUND : BOUND_BY_HOST;
}

/* A host that reads the screen, or speaks in structured fields, awaits an answer. */
static void follow_keyboard(struct native_output *output, const struct record *record)
{
    if (record->type == RECORD_RESPONSE)
        return;
    output->users_turn =
        record->type == RECORD_3270_DATA && panel_is_written_by(record->data) &&
        (output->users_turn || output->shows_panel || panel_is_unlocked_by(record->data));
}

void output_relay(struct native_output *output, const struct record *record)
{
    follow_keyboard(output, record);
    if (!tn3270_carries(&output->telnet->link, record->type)) {
        relay_uncarried(output, record);
        return;
    }
    follow_binding(output, record->type);
    if (output->shows_panel && record->type == RECORD_3270_DATA)
        relay_first_screen(output, record);
    else
        tn3270_send(&output->telnet->link, record);
    output->shows_panel = false;
    output->printed = RECORD_3270_DATA;
}

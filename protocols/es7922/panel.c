#include "protocols/es7922/panel.h"

#include "protocols/base/utf8.h"
#include "protocols/es7922/read.h"

enum { EBCDIC_QUESTION_MARK = 0x6F, TEXT_AREA = (PANEL_ROWS - 1) * PANEL_COLUMNS };

void panel_begin(struct panel panel, bool erase)
{
    buf_append_u8(panel.out, erase ? COMMAND_SNA_EW : COMMAND_SNA_W);
    buf_append_u8(panel.out, read_graphic(WCC_RESTORE));
}

static void append_order(struct panel panel, enum order order, unsigned at)
{
    buf_append_u8(panel.out, (uint8_t)order);
    read_append_address(panel.out, at % (PANEL_ROWS * PANEL_COLUMNS));
}

static void start_field(struct panel panel, unsigned first, uint8_t attribute)
{
    append_order(panel, ORDER_SBA, first + PANEL_ROWS * PANEL_COLUMNS - 1);
    buf_append_u8(panel.out, ORDER_SF);
    buf_append_u8(panel.out, read_graphic(attribute));
}

static void append_text(struct panel panel, const char *text, unsigned width)
{
    struct span rest = span_of_text(text);
    uint32_t code;
    uint8_t byte;

    for (; width > 0 && utf8_take(&rest, &code); width--) {
        bool known = !unicode_is_control(code) && codepage_encode(panel.page, code, &byte);

        buf_append_u8(panel.out, known ? byte : EBCDIC_QUESTION_MARK);
    }
}

static void erase_up_to(struct panel panel, unsigned at)
{
    append_order(panel, ORDER_RA, at);
    buf_append_u8(panel.out, EBCDIC_NULL);
}

void panel_text(struct panel panel, unsigned at, uint8_t attribute, const char *text)
{
    start_field(panel, at, FIELD_SKIP | attribute);
    append_text(panel, text, PANEL_COLUMNS - at % PANEL_COLUMNS);
}

void panel_message(struct panel panel, const char *text)
{
    unsigned rows = strlen(text) < PANEL_COLUMNS - 1 ? 1 : 2;

    start_field(panel, panel_at(PANEL_ROWS - rows, 1), FIELD_SKIP | FIELD_INTENSE);
    append_text(panel, text, rows * PANEL_COLUMNS - 2);
    erase_up_to(panel, panel_at(PANEL_ROWS, 0));
}

void panel_input(struct panel panel, unsigned at, unsigned width, uint8_t attribute,
                 const char *text)
{
    start_field(panel, at, FIELD_MODIFIED | attribute);
    append_text(panel, text, width - 1);
    erase_up_to(panel, at + width);
    start_field(panel, at + width + 1, FIELD_SKIP);
}

void panel_cursor(struct panel panel, unsigned at)
{
    append_order(panel, ORDER_SBA, at);
    buf_append_u8(panel.out, ORDER_IC);
}

void panel_print(struct panel panel, unsigned *position, struct span *text)
{
    unsigned at = *position < TEXT_AREA ? *position : 0;
    uint8_t code;

    panel_begin(panel, at == 0);
    if (at == 0)
        panel_input(panel, PANEL_PRINT_INPUT, PANEL_COLUMNS - 2, 0, "");
    append_order(panel, ORDER_SBA, at);
    while (at < TEXT_AREA && span_take_u8(text, &code)) {
        if (code == EBCDIC_NL || code == EBCDIC_LF) {
            at += PANEL_COLUMNS - at % PANEL_COLUMNS;
            append_order(panel, ORDER_SBA, at);
        } else if (code >= EBCDIC_BLANK) {
            buf_append_u8(panel.out, code);
            at++;
        }
    }
    panel_cursor(panel, PANEL_PRINT_INPUT);
    *position = at;
}

static bool take_address(struct span *record, unsigned *address)
{
    uint16_t coded;

    if (!span_take_u16(record, &coded))
        return false;
    *address = read_decode_address((uint8_t)(coded >> 8), (uint8_t)coded);
    return true;
}

struct panel_answer panel_read(struct span record)
{
    struct panel_answer answer = {.aid = AID_NONE};

    if (span_take_u8(&record, &answer.aid) && take_address(&record, &answer.cursor))
        answer.fields = record;
    return answer;
}

struct span panel_field(const struct panel_answer *answer, unsigned at)
{
    struct span rest = answer->fields;
    unsigned address;
    uint8_t order;

    span_split_at(&rest, ORDER_SBA);
    while (span_take_u8(&rest, &order) && take_address(&rest, &address)) {
        struct span content = span_split_at(&rest, ORDER_SBA);

        if (address == at)
            return content;
    }
    return span_of(NULL, 0);
}

void panel_field_text(const struct panel_answer *answer, unsigned at, const struct codepage *page,
                      char *text, size_t size)
{
    struct span content = panel_field(answer, at);
    struct buf out = buf_over(text, size - 1);
    uint8_t code;

    while (span_take_u8(&content, &code))
        if (!unicode_is_control(page->unicode[code]))
            utf8_append(&out, page->unicode[code]);
    text[buf_len(&out)] = '\0';
}

bool panel_is_erased_by(struct span record)
{
    static const uint8_t ERASING[] = {COMMAND_EW, COMMAND_EWA, COMMAND_SNA_EW, COMMAND_SNA_EWA};

    return record.len >= 2 && memchr(ERASING, record.data[0], sizeof ERASING);
}

bool panel_is_unlocked_by(struct span record)
{
    return panel_is_erased_by(record) && record.data[1] & WCC_RESTORE;
}

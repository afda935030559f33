#include "protocols/es7922/panel.h"

#include "protocols/base/utf8.h"
#include "protocols/es7922/read.h"

enum { EBCDIC_QUESTION_MARK = 0x6F, TEXT_AREA = (PANEL_ROWS - 1) * PANEL_COLUMNS };

void panel_begin(struct panel panel, bool erase)
{
    buf_append_u8(panel.out, erase ? COMMAND_SNA_EW : COMMAND_SNA_W);
    buf_append_u8(panel.out, read_graphic(WCC_RESTORE));
}

void panel_begin_write(struct panel panel, uint8_t wcc)
{
    buf_append_u8(panel.out, COMMAND_SNA_W);
    buf_append_u8(panel.out, read_graphic(wcc));
}

uint8_t panel_encode(const struct codepage *page, uint32_t code)
{
    uint8_t byte;

    return !unicode_is_control(code) && codepage_encode(page, code, &byte) ? byte
                                                                           : EBCDIC_QUESTION_MARK;
}

struct span panel_take_row(struct span *text, unsigned width)
{
    struct span rest = *text;
    size_t len = 0, last_blank = 0;
    uint32_t code = 0;

    for (unsigned count = 0; utf8_take(&rest, &code) && code != '\n'; count++) {
        if (code == ' ')
            last_blank = len;
        if (count == width) {
            len = last_blank > 0 ? last_blank : len;
            break;
        }
        len = text->len - rest.len;
    }
    struct span row = span_split(text, len);

    if (text->len > 0 && (text->data[0] == '\n' || text->data[0] == ' '))
        span_split(text, 1);
    return row;
}

unsigned panel_count_rows(const char *text, unsigned width)
{
    unsigned rows = 0;

    for (struct span rest = span_of_text(text); rest.len > 0; rows++)
        panel_take_row(&rest, width);
    return rows;
}

static void append_order(struct panel panel, enum order order, unsigned at)
{
    buf_append_u8(panel.out, (uint8_t)order);
    read_append_address(panel.out, at % (PANEL_ROWS * PANEL_COLUMNS));
}

void panel_field_start(struct panel panel, unsigned at, uint8_t attribute)
{
    append_order(panel, ORDER_SBA, at + PANEL_ROWS * PANEL_COLUMNS - 1);
    buf_append_u8(panel.out, ORDER_SF);
    buf_append_u8(panel.out, read_graphic(attribute));
}

/* Returns how many cells it has filled. */
static unsigned append_text(struct panel panel, struct span text, unsigned width)
{
    unsigned len = 0;

    for (uint32_t code; len < width && utf8_take(&text, &code); len++)
        buf_append_u8(panel.out, panel_encode(panel.page, code));
    return len;
}

static void erase_up_to(struct panel panel, unsigned at)
{
    append_order(panel, ORDER_RA, at);
    buf_append_u8(panel.out, EBCDIC_NULL);
}

void panel_text(struct panel panel, unsigned at, uint8_t attribute, const char *text)
{
    panel_field_start(panel, at, FIELD_SKIP | attribute);
    append_text(panel, span_of_text(text), PANEL_COLUMNS - at % PANEL_COLUMNS);
}

void panel_row(struct panel panel, unsigned row, struct span ebcdic)
{
    append_order(panel, ORDER_SBA, panel_at(row, 0));
    buf_append(panel.out, ebcdic);
    if (ebcdic.len < PANEL_COLUMNS)
        erase_up_to(panel, panel_at(row + 1, 0));
}

void panel_lines(struct panel panel, unsigned row, unsigned end, struct span *text)
{
    panel_field_start(panel, panel_at(row, 0), FIELD_SKIP);
    for (; row < end && text->len > 0; row++) {
        append_order(panel, ORDER_SBA, panel_at(row, 0));
        append_text(panel, panel_take_row(text, PANEL_COLUMNS), PANEL_COLUMNS);
    }
}

void panel_message_above(struct panel panel, unsigned end, const char *text)
{
    unsigned rows = panel_count_rows(text, PANEL_MESSAGE_WIDTH);
    struct span rest = span_of_text(text);

    for (unsigned row = end - MIN_OF(MAX_OF(rows, 1U), (unsigned)PANEL_MESSAGE_ROWS); row < end;
         row++) {
        panel_field_start(panel, panel_at(row, 1), FIELD_SKIP | FIELD_INTENSE);
        append_text(panel, panel_take_row(&rest, PANEL_MESSAGE_WIDTH), PANEL_MESSAGE_WIDTH);
        erase_up_to(panel, panel_at(row + 1, 0));
    }
}

void panel_message(struct panel panel, const char *text)
{
    panel_message_above(panel, PANEL_ROWS, text);
}

void panel_input(struct panel panel, unsigned at, unsigned width, uint8_t attribute,
                 const char *text)
{
    panel_field_start(panel, at, FIELD_MODIFIED | attribute);
    append_text(panel, span_of_text(text), width - 1);
    erase_up_to(panel, at + width);
    panel_field_start(panel, at + width + 1, FIELD_SKIP);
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

bool panel_is_written_by(struct span record)
{
    return panel_is_erased_by(record) ||
           (record.len >= 2 && (record.data[0] == COMMAND_W || record.data[0] == COMMAND_SNA_W));
}

bool panel_is_unlocked_by(struct span record)
{
    return panel_is_written_by(record) && record.data[1] & WCC_RESTORE;
}

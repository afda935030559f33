#include "protocols/es7922/panel_overlay.h"

#include "protocols/base/utf8.h"
#include "protocols/es7922/read.h"

enum { HEADER_SIZE = 3, ORDER_SA_SIZE = 2, COVERED_MAX = 8 * PANEL_COLUMNS };

static bool take_pairs(struct span *cells, int *attribute)
{
    uint8_t count, type, value;

    *attribute = 0;
    if (!span_take_u8(cells, &count))
        return false;
    for (; count > 0 && span_take_u8(cells, &type) && span_take_u8(cells, &value); count--)
        if (type == ATTRIBUTE_FIELD)
            *attribute = value;
    return count == 0;
}

/* Takes one cell, and sets `attribute` if it starts a field. False at what is no cell. */
static bool take_cell(struct span *cells, int *attribute)
{
    uint8_t code;

    while (span_take_u8(cells, &code)) {
        if (code == ORDER_SA) {
            span_split(cells, ORDER_SA_SIZE);
        } else if (code == ORDER_SFE) {
            return take_pairs(cells, attribute);
        } else if (code == ORDER_SF && cells->len > 0) {
            *attribute = *span_split(cells, 1).data;
            return true;
        } else {
            return code == ORDER_GE ? span_take_u8(cells, &code) : code != ORDER_SBA;
        }
    }
    return false;
}

bool panel_overlay_is_buffer(struct span record)
{
    size_t count = 0;
    int attribute;

    if (span_split(&record, HEADER_SIZE).len == 0 || record.len == 0)
        return false;
    while (take_cell(&record, &attribute))
        count++;
    return record.len == 0 && count >= (size_t)PANEL_ROWS * PANEL_COLUMNS;
}

static void begin_at_top(struct buf *out, uint8_t wcc)
{
    buf_append_u8(out, COMMAND_SNA_W);
    buf_append_u8(out, read_graphic(wcc));
    buf_append_u8(out, ORDER_SBA);
    read_append_address(out, 0);
}

static void start_field(struct buf *out, int attribute)
{
    buf_append_u8(out, ORDER_SF);
    buf_append_u8(out, read_graphic((uint8_t)attribute));
}

/* Returns how many cells it has filled. */
static size_t fill(struct panel panel, const char *text)
{
    struct span rest = span_of_text(text);
    size_t len = 0;

    for (uint32_t code; len < COVERED_MAX && utf8_take(&rest, &code); len++)
        buf_append_u8(panel.out, panel_encode(panel.page, code));
    for (; (len + 2) % PANEL_COLUMNS != 0; len++)
        buf_append_u8(panel.out, EBCDIC_BLANK);
    return len;
}

/* A field that goes on below the message stays hidden if it was, and takes no keys meanwhile. */
void panel_overlay_draw(struct panel panel, struct span buffer, const char *text, struct buf *undo)
{
    int attribute = 0;

    span_split(&buffer, HEADER_SIZE);
    for (struct span all = buffer; take_cell(&all, &attribute);)
        continue;
    begin_at_top(panel.out, WCC_RESTORE | WCC_ALARM);
    start_field(panel.out, FIELD_SKIP | FIELD_INTENSE);

    struct span below = buffer;
    for (size_t covered = fill(panel, text) + 2; covered > 0; covered--)
        take_cell(&below, &attribute);
    start_field(panel.out, FIELD_PROTECTED | (attribute & FIELD_DISPLAY));
    begin_at_top(undo, WCC_RESTORE);
    buf_append(undo, span_split(&buffer, buffer.len - below.len));
}

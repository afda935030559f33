#include "protocols/es7922/query.h"

enum query_code {
    QUERY_SUMMARY = 0x80,
    QUERY_USABLE_AREA = 0x81,
    QUERY_ALPHANUMERIC_PARTITIONS = 0x84,
    QUERY_CHARACTER_SETS = 0x85,
    QUERY_COLOUR = 0x86,
    QUERY_HIGHLIGHTING = 0x87,
    QUERY_REPLY_MODES = 0x88,
    QUERY_DATA_MANAGEMENT = 0x95,
    QUERY_IMPLICIT_PARTITION = 0xA6,
    QUERY_NULL = 0xFF,
};

enum { BODY_MAX = 64, CELL_WIDTH = 9, CELL_HEIGHT = 12, CODEPAGE_USUAL = 37 };

#define APPEND(out, ...)                                                                           \
    buf_append(out, span_of((const uint8_t[]){__VA_ARGS__}, sizeof(const uint8_t[]){__VA_ARGS__}))

static void append_dimensions(struct buf *out, struct screen_size size)
{
    buf_append_u16(out, (uint16_t)size.columns);
    buf_append_u16(out, (uint16_t)size.rows);
}

static void append_buffer_size(struct buf *out, struct screen_size size)
{
    buf_append_u16(out, (uint16_t)(size.rows * size.columns));
}

static void usable_area(const struct query_device *device, struct buf *out)
{
    APPEND(out, 0x01, 0x00); /* 12-bit and 14-bit addresses; sizes are in cells */
    append_dimensions(out, device->size);
    APPEND(out, 0x01, 0, 10, 0x02, 0xE5, 0, 2, 0, 111); /* a 3279's dot pitch, as fractions */
    APPEND(out, CELL_WIDTH, CELL_HEIGHT);
    append_buffer_size(out, device->size);
}

static void alphanumeric_partitions(const struct query_device *device, struct buf *out)
{
    APPEND(out, 0); /* none but partition 0 */
    append_buffer_size(out, device->size);
    APPEND(out, 0x00);
}

/* IBM's number for the repertoire of a code page. */
static uint16_t character_set_of(unsigned codepage)
{
    enum { LATIN_1 = 697, LATIN_1_WITH_EURO = 695 };
    static const struct {
        uint16_t page, set;
    } OTHERS[] = {{290, 1172},  {420, 235},   {423, 218},   {424, 1349},  {803, 1147},
                  {870, 959},   {875, 925},   {880, 960},   {905, 1152},  {918, 1160},
                  {1025, 1150}, {1026, 1152}, {1097, 1219}, {1112, 1305}, {1122, 1307},
                  {1123, 1326}, {1130, 1336}, {1132, 1341}, {1153, 1375}, {1154, 1381},
                  {1155, 1378}, {1156, 1393}, {1157, 1391}, {1158, 1388}, {1160, 1395}};

    for (size_t i = 0; i < COUNT_OF(OTHERS); i++)
        if (OTHERS[i].page == codepage)
            return OTHERS[i].set;
    return codepage >= 1140 && codepage <= 1149 ? LATIN_1_WITH_EURO : LATIN_1;
}

static void character_sets(const struct query_device *device, struct buf *out)
{
    APPEND(out, 0x82, 0x00); /* Graphic Escape works, and each set is given with its numbers */
    APPEND(out, CELL_WIDTH, CELL_HEIGHT, 0, 0, 0, 0, 7); /* nothing loadable; 7 bytes a set */
    APPEND(out, 0, 0x10, 0x00);
    buf_append_u16(out, character_set_of(device->codepage));
    buf_append_u16(out, (uint16_t)(device->codepage ? device->codepage : CODEPAGE_USUAL));
    APPEND(out, 1, 0x00, CHARSET_APL);
    buf_append_u16(out, 963);
    buf_append_u16(out, 310);
}

/* This and the next give pairs: a value that the host may send, and what it then gets. */
static void colour(const struct query_device *device UNUSED, struct buf *out)
{
    APPEND(out, 0x00, 16, COLOUR_DEFAULT, COLOUR_GREEN);
    for (unsigned value = COLOUR_BLUE; value <= 0xFF; value++)
        APPEND(out, (uint8_t)value, (uint8_t)value);
}

static void highlighting(const struct query_device *device UNUSED, struct buf *out)
{
    APPEND(out, 5, 0x00, 0xF0, 0xF1, 0xF1, 0xF2, 0xF2, 0xF4, 0xF4, 0xF8, 0xF8);
}

static void reply_modes(const struct query_device *device UNUSED, struct buf *out)
{
    APPEND(out, REPLY_FIELD, REPLY_EXTENDED_FIELD, REPLY_CHARACTER);
}

/* This is what makes IND$FILE choose DFT mode. */
static void data_management(const struct query_device *device UNUSED, struct buf *out)
{
    APPEND(out, 0x00, 0x00);
    buf_append_u16(out, (uint16_t)device->transfer_buffer);
    buf_append_u16(out, (uint16_t)device->transfer_buffer);
    APPEND(out, 1, 0x01); /* one subset: copying files */
}

static void implicit_partition(const struct query_device *device, struct buf *out)
{
    APPEND(out, 0x00, 0x00, 11, 0x01, 0x00); /* one parameter of 11 bytes: a display's sizes */
    append_dimensions(out, screen_model_size(SCREEN_MODEL_MIN));
    append_dimensions(out, device->size);
}

static void summary(const struct query_device *device, struct buf *out);

static const struct {
    uint8_t code;
    void (*describe)(const struct query_device *device, struct buf *out);
} replies[] = {
    {QUERY_SUMMARY, summary},
    {QUERY_USABLE_AREA, usable_area},
    {QUERY_ALPHANUMERIC_PARTITIONS, alphanumeric_partitions},
    {QUERY_CHARACTER_SETS, character_sets},
    {QUERY_COLOUR, colour},
    {QUERY_HIGHLIGHTING, highlighting},
    {QUERY_REPLY_MODES, reply_modes},
    {QUERY_DATA_MANAGEMENT, data_management},
    {QUERY_IMPLICIT_PARTITION, implicit_partition},
};

static void summary(const struct query_device *device UNUSED, struct buf *out)
{
    for (size_t i = 0; i < COUNT_OF(replies); i++)
        buf_append_u8(out, replies[i].code);
}

static void append_reply(struct buf *out, uint8_t code, struct span body)
{
    buf_append_u16(out, (uint16_t)(4 + body.len));
    APPEND(out, SF_QUERY_REPLY, code);
    buf_append(out, body);
}

void query_reply_list(const struct query_device *device, struct span wanted, struct buf *out)
{
    bool any = false;

    buf_append_u8(out, AID_STRUCTURED_FIELD);
    for (size_t i = 0; i < COUNT_OF(replies); i++) {
        uint8_t storage[BODY_MAX];
        struct buf body = buf_over(storage, sizeof storage);

        if (!wanted.data || !memchr(wanted.data, replies[i].code, wanted.len))
            continue;
        replies[i].describe(device, &body);
        append_reply(out, replies[i].code, buf_span(&body));
        any = true;
    }
    if (!any)
        append_reply(out, QUERY_NULL, span_of(NULL, 0));
}

void query_reply_all(const struct query_device *device, struct buf *out)
{
    uint8_t storage[COUNT_OF(replies)];
    struct buf codes = buf_over(storage, sizeof storage);

    summary(device, &codes);
    query_reply_list(device, buf_span(&codes), out);
}

bool query_find_size(struct span record, struct screen_size *size)
{
    static const uint8_t AID = AID_STRUCTURED_FIELD,
                         USABLE_AREA[] = {SF_QUERY_REPLY, QUERY_USABLE_AREA};
    uint16_t length, flags, columns, rows;
    struct span body;

    if (!span_take_prefix(&record, span_of(&AID, 1)))
        return false;
    while (span_take_u16(&record, &length) && length >= 2 &&
           span_take(&record, length - 2U, &body)) {
        if (span_take_prefix(&body, span_of(USABLE_AREA, sizeof USABLE_AREA)) &&
            span_take_u16(&body, &flags) && span_take_u16(&body, &columns) &&
            span_take_u16(&body, &rows)) {
            *size = (struct screen_size){rows, columns};
            return true;
        }
    }
    return false;
}

#include "protocols/es7922/describe.h"

#include "protocols/es7922/read.h"

struct name {
    uint8_t code;
    const char *text;
};

static const struct name COMMANDS[] = {
    {COMMAND_W, "Write"},
    {COMMAND_SNA_W, "Write"},
    {COMMAND_EW, "EraseWrite"},
    {COMMAND_SNA_EW, "EraseWrite"},
    {COMMAND_EWA, "EraseWriteAlternate"},
    {COMMAND_SNA_EWA, "EraseWriteAlternate"},
    {COMMAND_EAU, "EraseAllUnprotected"},
    {COMMAND_SNA_EAU, "EraseAllUnprotected"},
    {COMMAND_RB, "ReadBuffer"},
    {COMMAND_SNA_RB, "ReadBuffer"},
    {COMMAND_RM, "ReadModified"},
    {COMMAND_SNA_RM, "ReadModified"},
    {COMMAND_RMA, "ReadModifiedAll"},
    {COMMAND_SNA_RMA, "ReadModifiedAll"},
    {COMMAND_WSF, "WriteStructuredField"},
    {COMMAND_SNA_WSF, "WriteStructuredField"},
    {COMMAND_NOP, "NoOperation"},
    {0},
};

static const struct name AIDS[] = {
    {AID_NONE, "NoAID"},
    {AID_ENTER, "Enter"},
    {AID_CLEAR, "Clear"},
    {AID_PA1, "PA1"},
    {AID_PA2, "PA2"},
    {AID_PA3, "PA3"},
    {AID_SYSREQ, "SysReq"},
    {AID_READ_PARTITION, "ReadPartition"},
    {AID_STRUCTURED_FIELD, "StructuredField"},
    {0},
};

static const uint8_t AID_PF[] = {0xF1, 0xF2, 0xF3, 0xF4, 0xF5, 0xF6, 0xF7, 0xF8,
                                 0xF9, 0x7A, 0x7B, 0x7C, 0xC1, 0xC2, 0xC3, 0xC4,
                                 0xC5, 0xC6, 0xC7, 0xC8, 0xC9, 0x4A, 0x4B, 0x4C};

static const struct name STRUCTURED_FIELDS[] = {
    {SF_READ_PARTITION, "ReadPartition"},
    {SF_ERASE_RESET, "EraseReset"},
    {SF_SET_REPLY_MODE, "SetReplyMode"},
    {SF_OUTBOUND_3270DS, "Outbound3270DS"},
    {SF_QUERY_REPLY, "QueryReply"},
    {SF_CREATE_PARTITION, "CreatePartition"},
    {0},
};

static const struct name ORDERS[] = {
    {ORDER_PT, "PT"}, {ORDER_SBA, "SBA"}, {ORDER_EUA, "EUA"}, {ORDER_IC, "IC"}, {ORDER_SF, "SF"},
    {ORDER_SA, "SA"}, {ORDER_SFE, "SFE"}, {ORDER_MF, "MF"},   {ORDER_RA, "RA"}, {0},
};

static const char *name_of(const struct name *names, uint8_t code)
{
    while (names->text && names->code != code)
        names++;
    return names->text;
}

static void append_name(struct buf *out, const struct name *names, uint8_t code)
{
    if (name_of(names, code))
        buf_append_text(out, name_of(names, code));
    else
        buf_printf(out, "X'%02X'", code);
}

static void append_address(struct buf *out, struct span *record)
{
    uint8_t high, low;

    if (span_take_u8(record, &high) && span_take_u8(record, &low))
        buf_printf(out, "(%u)", read_decode_address(high, low));
}

static void append_field(struct buf *out, uint8_t attribute)
{
    uint8_t display = attribute & FIELD_DISPLAY;

    buf_printf(out, "(%s%s%s%s)", attribute & FIELD_PROTECTED ? "protected" : "input",
               attribute & FIELD_NUMERIC ? ",numeric" : "",
               display == FIELD_HIDDEN    ? ",hidden"
               : display == FIELD_INTENSE ? ",intense"
                                          : "",
               attribute & FIELD_MODIFIED ? ",modified" : "");
}

static void append_attributes(struct buf *out, struct span *record, unsigned count)
{
    uint8_t type, value;

    while (count-- > 0 && span_take_u8(record, &type) && span_take_u8(record, &value)) {
        if (type == ATTRIBUTE_FIELD)
            append_field(out, value);
        else
            buf_printf(out, "(%02X=%02X)", type, value);
    }
}

static void skip_character(struct span *record)
{
    span_split(record, record->len > 0 && record->data[0] == ORDER_GE ? 2 : 1);
}

static void append_operands(struct buf *out, uint8_t order, struct span *record)
{
    uint8_t byte;

    if (order == ORDER_SBA || order == ORDER_EUA || order == ORDER_RA)
        append_address(out, record);
    if (order == ORDER_RA)
        skip_character(record);
    else if (order == ORDER_SA)
        append_attributes(out, record, 1);
    else if (order == ORDER_SF && span_take_u8(record, &byte))
        append_field(out, byte);
    else if ((order == ORDER_SFE || order == ORDER_MF) && span_take_u8(record, &byte))
        append_attributes(out, record, byte);
}

static void append_orders(struct buf *out, struct span record)
{
    uint8_t order;

    while (record.len > 0 && !buf_failed(out)) {
        size_t characters = 0;

        for (; record.len > 0 && !name_of(ORDERS, record.data[0]); characters++)
            skip_character(&record);
        if (characters > 0)
            buf_printf(out, " text(%zu)", characters);
        if (span_take_u8(&record, &order)) {
            buf_printf(out, " %s", name_of(ORDERS, order));
            append_operands(out, order, &record);
        }
    }
}

static void append_structured_fields(struct buf *out, struct span record)
{
    uint16_t len;
    uint8_t id;

    while (span_take_u16(&record, &len) && span_take_u8(&record, &id)) {
        size_t rest = span_split(&record, len < 3 ? record.len : len - 3U).len;

        buf_append_u8(out, ' ');
        append_name(out, STRUCTURED_FIELDS, id);
        buf_printf(out, "(%zu)", rest);
    }
}

void describe_from_host(struct buf *out, struct span record)
{
    uint8_t command, control;

    if (!span_take_u8(&record, &command))
        return;
    append_name(out, COMMANDS, command);
    if (command == COMMAND_WSF || command == COMMAND_SNA_WSF) {
        append_structured_fields(out, record);
    } else if (name_of(COMMANDS, command) && span_take_u8(&record, &control)) {
        buf_printf(out, "%s%s%s", control & WCC_RESTORE ? " restore" : "",
                   control & WCC_ALARM ? " alarm" : "", control & WCC_RESET_MDT ? " resetMDT" : "");
        append_orders(out, record);
    }
}

void describe_from_terminal(struct buf *out, struct span record)
{
    uint8_t aid;

    if (!span_take_u8(&record, &aid))
        return;
    const uint8_t *function = memchr(AID_PF, aid, sizeof AID_PF);
    if (function)
        buf_printf(out, "PF%td", function - AID_PF + 1);
    else
        append_name(out, AIDS, aid);

    if (aid == AID_STRUCTURED_FIELD) {
        append_structured_fields(out, record);
    } else if (record.len > 0) {
        buf_append_text(out, " cursor");
        append_address(out, &record);
        append_orders(out, record);
    }
}

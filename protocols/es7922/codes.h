/* The codes of the 3270 data stream, by their names in IBM's GA23-0059. */
#pragma once

/* A channel and an SNA link have different codes for each command. TN3270 hosts use both. */
enum command_code {
    COMMAND_W = 0x01,
    COMMAND_RB = 0x02,
    COMMAND_NOP = 0x03,
    COMMAND_EW = 0x05,
    COMMAND_RM = 0x06,
    COMMAND_EWA = 0x0D,
    COMMAND_RMA = 0x0E,
    COMMAND_EAU = 0x0F,
    COMMAND_WSF = 0x11,
    COMMAND_SNA_RMA = 0x6E,
    COMMAND_SNA_EAU = 0x6F,
    COMMAND_SNA_EWA = 0x7E,
    COMMAND_SNA_W = 0xF1,
    COMMAND_SNA_RB = 0xF2,
    COMMAND_SNA_WSF = 0xF3,
    COMMAND_SNA_EW = 0xF5,
    COMMAND_SNA_RM = 0xF6,
};

/* The write control character. */
enum { WCC_RESET_MDT = 0x01, WCC_RESTORE = 0x02, WCC_ALARM = 0x04, WCC_RESET = 0x40 };

enum order {
    ORDER_PT = 0x05,
    ORDER_GE = 0x08,
    ORDER_SBA = 0x11,
    ORDER_EUA = 0x12,
    ORDER_IC = 0x13,
    ORDER_SF = 0x1D,
    ORDER_SA = 0x28,
    ORDER_SFE = 0x29,
    ORDER_MF = 0x2C,
    ORDER_RA = 0x3C,
};

/* The characters that are the same in every code page. */
enum {
    EBCDIC_NULL = 0x00,
    EBCDIC_FF = 0x0C,
    EBCDIC_CR = 0x0D,
    EBCDIC_SO = 0x0E,
    EBCDIC_SI = 0x0F,
    EBCDIC_NL = 0x15,
    EBCDIC_EM = 0x19,
    EBCDIC_DUP = 0x1C,
    EBCDIC_FM = 0x1E,
    EBCDIC_LF = 0x25,
    EBCDIC_SUB = 0x3F,
    EBCDIC_BLANK = 0x40,
    EBCDIC_UNDERSCORE = 0x6D,
    EBCDIC_EO = 0xFF,
};

/* The field attribute. */
enum {
    FIELD_MODIFIED = 0x01,
    FIELD_DISPLAY = 0x0C, /* the mask of the next two */
    FIELD_INTENSE = 0x08,
    FIELD_HIDDEN = 0x0C,
    FIELD_NUMERIC = 0x10,
    FIELD_PROTECTED = 0x20,
    FIELD_SKIP = FIELD_PROTECTED | FIELD_NUMERIC,
    FIELD_BITS = 0x3F,
};

/* The types of attribute in SFE, MF and SA. */
enum attribute_type {
    ATTRIBUTE_ALL = 0x00,
    ATTRIBUTE_HIGHLIGHT = 0x41,
    ATTRIBUTE_FOREGROUND = 0x42,
    ATTRIBUTE_CHARSET = 0x43,
    ATTRIBUTE_BACKGROUND = 0x45,
    ATTRIBUTE_FIELD = 0xC0,
};

/* The value of a highlight is F0 plus one of these. */
enum {
    HIGHLIGHT_BLINK = 1,
    HIGHLIGHT_REVERSE = 2,
    HIGHLIGHT_UNDERSCORE = 4,
    HIGHLIGHT_INTENSE = 8
};

enum { CHARSET_APL = 0xF1 };

enum colour {
    COLOUR_DEFAULT = 0x00,
    COLOUR_BLUE = 0xF1,
    COLOUR_RED = 0xF2,
    COLOUR_GREEN = 0xF4,
    COLOUR_NEUTRAL_WHITE = 0xF7,
};

/* The attention identifier, which tells the host what key was pressed. */
enum aid {
    AID_NONE = 0x60,
    AID_READ_PARTITION = 0x61,
    AID_PA3 = 0x6B,
    AID_PA1 = 0x6C,
    AID_CLEAR = 0x6D,
    AID_PA2 = 0x6E,
    AID_ENTER = 0x7D,
    AID_STRUCTURED_FIELD = 0x88,
    AID_SYSREQ = 0xF0,
    AID_PF1 = 0xF1,
    AID_PF2 = 0xF2,
    AID_PF3 = 0xF3,
    AID_PF7 = 0xF7,
    AID_PF8 = 0xF8,
};

enum structured_field {
    SF_RESET_PARTITION = 0x00,
    SF_READ_PARTITION = 0x01,
    SF_ERASE_RESET = 0x03,
    SF_SET_REPLY_MODE = 0x09,
    SF_CREATE_PARTITION = 0x0C,
    SF_DESTROY_PARTITION = 0x0D,
    SF_ACTIVATE_PARTITION = 0x0E,
    SF_OUTBOUND_3270DS = 0x40,
    SF_QUERY_REPLY = 0x81,
    SF_TRANSFER_DATA = 0xD0,
};

enum reply_mode { REPLY_FIELD = 0, REPLY_EXTENDED_FIELD = 1, REPLY_CHARACTER = 2 };

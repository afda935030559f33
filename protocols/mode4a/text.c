#include "protocols/mode4a/text.h"

enum { FIRST_BCD = 0x20, END_OF_LINE = 0x50, BLANK_COUNT = 0x1F, ZERO_COUNT = 0x0F };

/* The marks of a script, besides LF. MARK_ZEROS has a count in its low bits. */
enum { MARK_CLEAR = 0x01, MARK_HOME = 0x02, MARK_FRESH_LINE = 0x03, MARK_ZEROS = 0x10 };

static const char EXTERNAL_BCD[] = "-JKLMNOPQR!$*'?>"
                                   "+ABCDEFGHI<.)\\^;"
                                   ":1234567890=\"@%["
                                   " /STUVWXYZ],(_#&";

static bool is_printable(uint32_t code)
{
    return code >= ' ' && code <= '~';
}

static void decode_pair(uint8_t byte, struct buf *script)
{
    if (byte == 0x40 || byte == 0x41 || byte == END_OF_LINE || byte == '\n')
        buf_append_u8(script, '\n');
    else if (byte >= 0x23 && byte <= 0x3F)
        buf_fill(script, ' ', byte & BLANK_COUNT);
    else if (byte >= 0x43 && byte <= 0x4F)
        buf_append_u8(script, MARK_ZEROS | (byte & ZERO_COUNT));
}

static void decode_character(enum mode4a_dialect dialect, uint8_t byte, struct buf *script)
{
    if (dialect != MODE4A_EI200 && is_printable(byte))
        buf_append_u8(script, byte);
    else if (byte >= FIRST_BCD && (size_t)(byte - FIRST_BCD) < sizeof EXTERNAL_BCD - 1)
        buf_append_u8(script, EXTERNAL_BCD[byte - FIRST_BCD]);
}

void mode4a_decode(enum mode4a_dialect dialect, const struct mode4a_frame *write, bool *after_cr,
                   struct buf *script)
{
    struct span data = write->data;

    if (write->code == MODE4A_CLEAR_WRITE || write->code == MODE4A_RESET_WRITE) {
        buf_append_u8(script, write->code == MODE4A_CLEAR_WRITE ? MARK_CLEAR : MARK_HOME);
        *after_cr = false;
    } else if (dialect == MODE4A_EI200 && write->e_code != MODE4A_E2 && data.len > 0) {
        buf_append_u8(script, MARK_FRESH_LINE);
    }
    for (uint8_t byte, second; span_take_u8(&data, &byte); *after_cr = byte == '\r') {
        if (byte == '\r' || (byte == '\n' && !*after_cr))
            buf_append_u8(script, '\n');
        else if (byte != mode4a_escape(dialect))
            decode_character(dialect, byte, script);
        else if (span_take_u8(&data, &second))
            decode_pair(second, script);
    }
}

void mode4a_render(struct span script, enum mode4a_medium medium, bool mid_line, struct buf *out)
{
    for (uint8_t byte; span_take_u8(&script, &byte); mid_line = byte >= MARK_ZEROS) {
        if (byte >= ' ')
            buf_append_u8(out, byte);
        else if (byte >= MARK_ZEROS)
            buf_fill(out, '0', byte & ZERO_COUNT);
        else if ((byte == MARK_CLEAR || byte == MARK_HOME) && medium == MODE4A_PAGE)
            buf_append_text(out, byte == MARK_CLEAR ? "\033[H\033[2J" : "\033[H");
        else if (byte == '\n' || mid_line)
            buf_append_text(out, medium == MODE4A_PAPER ? "\n" : "\r\n");
    }
}

/* INTERCOM's A and J are the BCD codes of 1 and 0. */
static const char *motion_of(enum mode4a_dialect dialect, uint8_t control)
{
    if (control == '1' || (control == 'A' && dialect != MODE4A_EI200))
        return "\n\f";
    if (control == '0' || (control == 'J' && dialect != MODE4A_EI200))
        return "\n\n";
    return control == '-' ? "\n\n\n" : control == '+' ? "\r" : "\n";
}

void mode4a_print(struct mode4a_carriage *carriage, enum mode4a_dialect dialect, struct span paper,
                  struct buf *out)
{
    for (uint8_t byte; span_take_u8(&paper, &byte); carriage->mid_line = byte != '\n') {
        if (!carriage->mid_line) {
            const char *motion = motion_of(dialect, byte);

            /* The first line needs no end of the one before it, and no new page. */
            if (!carriage->has_printed)
                motion += motion[1] == '\f' ? 2 : 1;
            buf_append_text(out, motion);
            carriage->has_printed = true;
        } else if (byte != '\n') {
            buf_append_u8(out, byte);
        }
    }
}

/* 0 if there is none. The code of `^` is this dialect's ESC. */
static uint8_t bcd_of(char character)
{
    const char *found = strchr(EXTERNAL_BCD, character);
    uint8_t code = found ? (uint8_t)(FIRST_BCD + (found - EXTERNAL_BCD)) : 0;

    return code == mode4a_escape(MODE4A_EI200) ? 0 : code;
}

char mode4a_carried(enum mode4a_dialect dialect, uint32_t code)
{
    if (!is_printable(code))
        return 0;
    if (dialect != MODE4A_EI200)
        return (char)code;
    char capital = (char)(code >= 'a' && code <= 'z' ? code - 'a' + 'A' : code);
    return (char)(bcd_of(capital) != 0 ? capital : 0);
}

void mode4a_encode_text(enum mode4a_dialect dialect, struct span text, struct buf *data)
{
    for (uint8_t byte; span_take_u8(&text, &byte);) {
        char character = mode4a_carried(dialect, byte);

        if (!character)
            character = ' ';
        buf_append_u8(data, dialect == MODE4A_EI200 ? bcd_of(character) : (uint8_t)character);
    }
}

void mode4a_encode_line_end(enum mode4a_dialect dialect, struct buf *data)
{
    buf_append_u8(data, mode4a_escape(dialect));
    buf_append_u8(data, END_OF_LINE);
}

void mode4a_encode_line(enum mode4a_dialect dialect, struct span line, struct buf *data)
{
    mode4a_encode_text(dialect, line, data);
    if (dialect == MODE4A_EI200)
        mode4a_encode_line_end(dialect, data);
}

#include "protocols/telegraph/transmitter.h"

enum { ESC = 0x1B, CONTROL_BITS = 0x1F };

static void send_character(struct transmitter *transmitter, uint32_t code, struct buf *out)
{
    transmitter->refused |= !charset_put(transmitter->charset, code, out);
}

static void type_text(struct transmitter *transmitter, uint8_t byte, struct buf *out)
{
    enum utf8_step step = utf8_decode(&transmitter->utf8, byte);

    transmitter->refused |= step == UTF8_CUT;
    if (step == UTF8_CUT)
        step = utf8_decode(&transmitter->utf8, byte);
    transmitter->refused |= step == UTF8_INVALID;
    if (step == UTF8_DONE)
        send_character(transmitter, transmitter->utf8.code, out);
}

void transmitter_type(struct transmitter *transmitter, struct span typed, struct buf *out)
{
    for (uint8_t byte; span_take_u8(&typed, &byte); transmitter->after_cr = byte == '\r') {
        if (charset_in_sequence(&transmitter->sequence, byte))
            buf_append_u8(out, byte);
        else if (byte == '\r')
            buf_append_text(out, transmitter->line_end);
        else if (!transmitter->after_cr || (byte != '\n' && byte != '\0'))
            type_text(transmitter, byte, out);
    }
}

void transmitter_press(struct transmitter *transmitter, const struct key *key, struct buf *out)
{
    if (key_is_text(key))
        send_character(transmitter, key->value, out);
    else if (key->code == KEY_CHARACTER && key->modifiers == KEY_CTRL)
        buf_append_u8(out, key->value & CONTROL_BITS);
    else if (key->code == KEY_ENTER)
        buf_append_text(out, transmitter->line_end);
    else if (key->code == KEY_TAB || key->code == KEY_ESCAPE)
        buf_append_u8(out, key->code == KEY_TAB ? '\t' : ESC);
    else if (vt340_code_of(key) != 0)
        buf_append_u8(out, vt340_code_of(key));
}

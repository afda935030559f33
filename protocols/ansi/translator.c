#include "protocols/ansi/translator.h"

#include <uniwidth.h>

#include "protocols/ansi/lookalike.h"

enum { ESC = 0x1B, DEL = 0x7F, PARAMETERS_MAX = 8, REPEAT_MAX = 255 };

struct control_sequence {
    unsigned parameters[PARAMETERS_MAX], count;
    uint8_t final;
};

static bool put_with(const struct translator *translator, enum capability capability,
                     unsigned first, unsigned second, struct buf *out)
{
    return termtype_put(translator->type, capability, (unsigned[]){first, second},
                        translator->padding, out);
}

static bool put(const struct translator *translator, enum capability capability, struct buf *out)
{
    return put_with(translator, capability, 0, 0, out);
}

static void repeat(const struct translator *translator, enum capability capability, unsigned count,
                   struct buf *out)
{
    for (count = MIN_OF(count, (unsigned)REPEAT_MAX); count > 0; count--)
        put(translator, capability, out);
}

static void set_drawing(struct translator *translator, bool drawing, struct buf *out)
{
    if (drawing && !translator->drawing_enabled)
        put(translator, CAP_ENACS, out);
    translator->drawing_enabled |= drawing;
    if (drawing != translator->drawing)
        put(translator, drawing ? CAP_SMACS : CAP_RMACS, out);
    translator->drawing = drawing;
}

static void put_colour(const struct translator *translator, enum capability capability,
                       unsigned ink, struct buf *out)
{
    if (ink != INK_DEFAULT)
        put_with(translator, capability, (ink - INK_BLACK) % INK_BRIGHT, 0, out);
}

static void set_pen(struct translator *translator, unsigned pen, struct buf *out)
{
    const struct painter_abilities *can = &translator->type->abilities;
    unsigned inks = can->colours > 0 ? STYLE_FOREGROUND | STYLE_BACKGROUND : 0;

    pen &= can->styles | inks;
    if (pen == translator->shown_pen)
        return;
    /* On some terminals sgr0 ends line drawing too. */
    set_drawing(translator, false, out);
    if (translator->shown_pen && !put(translator, CAP_SGR0, out))
        put(translator, CAP_RMSO, out);
    if (translator->shown_pen & inks)
        put(translator, CAP_OP, out);
    repeat(translator, CAP_BOLD, (pen & STYLE_BOLD) != 0, out);
    repeat(translator, CAP_SMUL, (pen & STYLE_UNDERLINE) != 0, out);
    repeat(translator, CAP_BLINK, (pen & STYLE_BLINK) != 0, out);
    if (pen & STYLE_REVERSE &&
        !(translator->type->strings[CAP_SGR0] && put(translator, CAP_REV, out)))
        put(translator, CAP_SMSO, out);
    put_colour(translator, CAP_SETAF, pen & STYLE_FOREGROUND, out);
    put_colour(translator, CAP_SETAB, (pen & STYLE_BACKGROUND) >> STYLE_BACKGROUND_SHIFT, out);
    translator->shown_pen = (uint16_t)pen;
}

static unsigned with_rendition(unsigned pen, unsigned code)
{
    static const uint16_t FLAGS[10] = {
        [1] = STYLE_BOLD, [4] = STYLE_UNDERLINE, [5] = STYLE_BLINK, [7] = STYLE_REVERSE};
    unsigned tens = code / 10, units = code % 10;
    unsigned shift = tens == 4 || tens == 10 ? STYLE_BACKGROUND_SHIFT : 0;

    if (tens == 0)
        return code == 0 ? 0 : pen | FLAGS[units];
    if (tens == 2)
        return pen & ~FLAGS[units == 2 ? 1 : units];
    if (shift == 0 && tens != 3 && tens != 9)
        return pen;
    return (pen & ~(STYLE_FOREGROUND << shift)) | (units < 8 ? INK_BLACK + units : 0) << shift;
}

/* What follows 38 or 48 is a colour of a larger palette, and no rendition. */
static void select_rendition(struct translator *translator, const struct control_sequence *sequence)
{
    for (unsigned i = 0; i < sequence->count; i++) {
        if (sequence->parameters[i] == 38 || sequence->parameters[i] == 48)
            break;
        translator->pen = (uint16_t)with_rendition(translator->pen, sequence->parameters[i]);
    }
}

static void prepare_to_move(struct translator *translator, struct buf *out)
{
    set_drawing(translator, false, out);
    if (!translator->type->moves_in_style)
        set_pen(translator, 0, out);
}

static void control(struct translator *translator, uint8_t byte, struct buf *out)
{
    enum capability capability = byte == '\r' ? CAP_CR : byte == '\n' ? CAP_IND : CAP_CUB1;

    prepare_to_move(translator, out);
    if (byte == '\a')
        put(translator, CAP_BEL, out);
    else if ((byte != '\r' && byte != '\n' && byte != '\b') || !put(translator, capability, out))
        buf_append_u8(out, byte);
    translator->row += byte == '\n';
    if (byte == '\r' || byte == '\b')
        translator->column = byte == '\r' ? 0 : translator->column - (translator->column > 0);
}

/* Paper only goes forward: a row above is a new line below. */
static void feed_to(struct translator *translator, unsigned row, unsigned column, struct buf *out)
{
    unsigned lines = row >= translator->row ? row - translator->row : 1;

    if (lines > 0)
        control(translator, '\r', out);
    for (lines = MIN_OF(lines, 2U); lines > 0; lines--)
        control(translator, '\n', out);
    if (translator->column > column + REPEAT_MAX)
        control(translator, '\r', out);
    while (translator->column > column)
        control(translator, '\b', out);
    if (column > translator->column)
        buf_fill(out, ' ', MIN_OF(column - translator->column, (unsigned)PAINTER_COLUMNS_MAX));
}

static void move_to(struct translator *translator, unsigned row, unsigned column, struct buf *out)
{
    prepare_to_move(translator, out);
    if (!put_with(translator, CAP_CUP, row, column, out))
        feed_to(translator, row, column, out);
    translator->row = row;
    translator->column = column;
}

static void arrive_home(struct translator *translator, struct buf *out)
{
    if (translator->going_home)
        move_to(translator, 0, 0, out);
    translator->going_home = false;
}

static void erase_display(struct translator *translator, unsigned extent, struct buf *out)
{
    set_pen(translator, translator->pen, out);
    if ((extent == 2 || translator->going_home) && put(translator, CAP_CLEAR, out)) {
        translator->going_home = false;
        translator->row = translator->column = 0;
    } else {
        arrive_home(translator, out);
        put(translator, CAP_ED, out);
    }
}

static void move_forward(struct translator *translator, unsigned count, struct buf *out)
{
    prepare_to_move(translator, out);
    if (count > 0 && !put_with(translator, CAP_CUF, count, 0, out))
        repeat(translator, CAP_CUF1, count, out);
    translator->column += count;
}

/* Those that are one capability, as often as their parameter says. */
static bool obey_simple(struct translator *translator, uint8_t final, unsigned count,
                        struct buf *out)
{
    static const char FINALS[] = "ABD@PLMK";
    static const enum capability CAPABILITIES[] = {CAP_CUU1, CAP_CUD1, CAP_CUB1, CAP_ICH1,
                                                   CAP_DCH1, CAP_IL1,  CAP_DL1,  CAP_EL};
    const char *place = strchr(FINALS, final);

    if (!place || !translator->type->strings[CAPABILITIES[place - FINALS]])
        return false;
    set_pen(translator, translator->pen, out);
    prepare_to_move(translator, out);
    repeat(translator, CAPABILITIES[place - FINALS], count, out);
    return true;
}

/* False for one that is not known here. */
static bool obey(struct translator *translator, const struct control_sequence *sequence,
                 struct buf *out)
{
    unsigned first = MAX_OF(sequence->parameters[0], 1U),
             second = MAX_OF(sequence->parameters[1], 1U);

    if (sequence->final != 'J')
        arrive_home(translator, out);
    switch (sequence->final) {
    case 'm':
        select_rendition(translator, sequence);
        return true;
    case 'H':
        translator->going_home = first == 1 && second == 1;
        if (!translator->going_home)
            move_to(translator, first - 1, second - 1, out);
        return true;
    case 'J':
        if (sequence->parameters[0] != 1)
            erase_display(translator, sequence->parameters[0], out);
        return sequence->parameters[0] != 1;
    case 'G':
        control(translator, '\r', out);
        move_forward(translator, first - 1, out);
        return true;
    case 'C':
        move_forward(translator, first, out);
        return true;
    case 'K':
        return sequence->parameters[0] == 0 && obey_simple(translator, 'K', 1, out);
    case 'r':
        return second > 1 && put_with(translator, CAP_CSR, first - 1, second - 1, out);
    default:
        return obey_simple(translator, sequence->final, first, out);
    }
}

/* False for a private one. */
static bool parse(struct span bytes, struct control_sequence *sequence)
{
    *sequence = (struct control_sequence){.count = 1};
    span_split(&bytes, 2);
    while (span_take_u8(&bytes, &sequence->final) && bytes.len > 0) {
        unsigned *parameter = &sequence->parameters[sequence->count - 1];

        if (sequence->final == ';' && sequence->count < PARAMETERS_MAX)
            sequence->count++;
        else if (sequence->final >= '0' && sequence->final <= '9')
            *parameter =
                MIN_OF(*parameter * 10 + sequence->final - '0', (unsigned)PAINTER_COLUMNS_MAX);
        else
            return false;
    }
    return sequence->final >= '@';
}

/* What is not known here may be the terminal's own, unless it is a control sequence and the
 * terminal has none. */
static void take_sequence(struct translator *translator, uint8_t byte, bool verbatim,
                          struct buf *out)
{
    struct control_sequence sequence;

    translator->sequence[translator->sequence_len++] = byte;
    struct span bytes = span_of(translator->sequence, translator->sequence_len);
    bool is_control_sequence = bytes.len > 1 && bytes.data[1] == '[';

    if (bytes.len == 1 || (is_control_sequence && (bytes.len == 2 || byte < '@') &&
                           bytes.len < TRANSLATOR_SEQUENCE_MAX))
        return;
    translator->sequence_len = 0;
    if (!verbatim && is_control_sequence &&
        ((parse(bytes, &sequence) && obey(translator, &sequence, out)) || !translator->type->ecma))
        return;
    arrive_home(translator, out);
    set_drawing(translator, false, out);
    buf_append(out, bytes);
}

/* The byte that draws `code` in the terminal's line graphics, or 0. */
static uint8_t graphic_for(const struct termtype *type, uint32_t code)
{
    const char *pairs = type->strings[CAP_ACSC];
    char letter = lookalike_graphic(code);

    for (; letter && pairs && pairs[0] && pairs[1]; pairs += 2)
        if (pairs[0] == letter)
            return (uint8_t)pairs[1];
    return 0;
}

static void put_character(struct translator *translator, uint32_t code, struct buf *out)
{
    const struct charset *charset = translator->charset;
    bool carried = !charset || charset_carried(charset, code);
    uint8_t graphic = carried ? 0 : graphic_for(translator->type, code);
    bool combines = code >= 0x300 && uc_width(code, "UTF-8") == 0;

    if (combines && !carried)
        return;
    set_pen(translator, translator->pen, out);
    set_drawing(translator, graphic != 0, out);
    if (graphic)
        buf_append_u8(out, graphic);
    else if (!charset)
        utf8_append(out, code);
    else if (!charset_put(charset, carried ? code : lookalike_ascii(code), out))
        buf_append_u8(out, '?');
    translator->column += !combines;
}

static void take_text(struct translator *translator, uint8_t byte, bool verbatim, struct buf *out)
{
    enum utf8_step step = utf8_decode(&translator->utf8, byte);

    if (step == UTF8_CUT)
        step = utf8_decode(&translator->utf8, byte);
    uint32_t code = translator->utf8.code;

    arrive_home(translator, out);
    if (step == UTF8_INVALID || (step == UTF8_DONE && !unicode_is_control(code))) {
        put_character(translator, step == UTF8_DONE ? code : '?', out);
    } else if (step == UTF8_DONE && code <= DEL && verbatim) {
        set_drawing(translator, false, out);
        buf_append_u8(out, byte);
    } else if (step == UTF8_DONE && code <= DEL) {
        control(translator, byte, out);
    }
}

void translate(struct translator *translator, struct span *text, bool verbatim, struct buf *out)
{
    uint8_t byte;

    verbatim |= translator->type->emulator;
    while (buf_room(out) >= TRANSLATOR_ROOM_MIN / 2 && span_take_u8(text, &byte)) {
        /* No sequence holds such a byte, so the one that has begun is dropped. */
        if (byte > DEL)
            translator->sequence_len = 0;
        if (byte == ESC || translator->sequence_len > 0)
            take_sequence(translator, byte, verbatim, out);
        else
            take_text(translator, byte, verbatim, out);
    }
    if (text->len > 0)
        return;
    /* Whoever writes next may go round the translator. */
    arrive_home(translator, out);
    set_drawing(translator, false, out);
    if (translator->pen == 0)
        set_pen(translator, 0, out);
}

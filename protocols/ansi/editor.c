#include "protocols/ansi/editor.h"

enum { ESC = 0x1B, TAB_STOP = 8 };
enum { IN_TEXT, AFTER_ESC, IN_CSI };

/* The cells that a character takes, for the common combining and East Asian blocks. */
static unsigned width_of(uint32_t code)
{
    static const struct {
        uint32_t first, last;
        unsigned width;
    } BLOCKS[] = {
        {0x0300, 0x036F, 0},   {0x1100, 0x115F, 2},   {0x200B, 0x200F, 0}, {0x2E80, 0xA4CF, 2},
        {0xAC00, 0xD7A3, 2},   {0xF900, 0xFAFF, 2},   {0xFE00, 0xFE0F, 0}, {0xFF01, 0xFF60, 2},
        {0x1F300, 0x1FAFF, 2}, {0x20000, 0x3FFFD, 2},
    };

    for (size_t i = 0; i < COUNT_OF(BLOCKS) && code >= BLOCKS[i].first; i++)
        if (code <= BLOCKS[i].last)
            return BLOCKS[i].width;
    return 1;
}

static void advance(struct editor *editor, unsigned width)
{
    editor->column = editor->column + width > editor->columns ? width : editor->column + width;
}

static void show_character(struct editor *editor, uint32_t code, struct buf *echo)
{
    utf8_append(echo, code);
    advance(editor, width_of(code));
}

/* Backspace does not climb to the row above, and terminals disagree about it in the last column. */
static void erase_character(struct editor *editor, uint32_t code, struct buf *echo)
{
    unsigned width = width_of(code);

    if (width > 0 && editor->column == 0) {
        buf_append_text(echo, "\033[A");
        editor->column = editor->columns;
    }
    bool at_edge = editor->column >= editor->columns;

    editor->column -= MIN_OF(editor->column, width);
    if (width > 0 && at_edge)
        buf_printf(echo, "\033[%uG\033[K", editor->column + 1);
    else if (width > 0)
        buf_append_text(echo, width == 1 ? "\b \b" : "\b\b  \b\b");
}

static void new_row(struct editor *editor, struct buf *echo)
{
    buf_append_text(echo, "\r\n");
    editor->column = 0;
}

bool editor_add(struct editor *editor, uint32_t code, struct buf *echo)
{
    if (editor->len == EDITOR_LINE_MAX) {
        buf_append_u8(echo, '\a');
        return false;
    }
    editor->line[editor->len++] = code;
    show_character(editor, code, echo);
    return true;
}

void editor_step_back(struct editor *editor, struct buf *echo)
{
    /* A combining mark goes with the character under it. */
    while (editor->len > 1 && width_of(editor->line[editor->len - 1]) == 0)
        editor->len--;
    if (editor->len > 0)
        erase_character(editor, editor->line[--editor->len], echo);
}

static void erase_word(struct editor *editor, struct buf *echo)
{
    while (editor->len > 0 && editor->line[editor->len - 1] == ' ')
        editor_step_back(editor, echo);
    while (editor->len > 0 && editor->line[editor->len - 1] != ' ')
        editor_step_back(editor, echo);
}

void editor_command(struct editor *editor, const struct key *key, struct buf *echo)
{
    if (key->code == KEY_BACKSPACE || key->code == KEY_LEFT) {
        editor_step_back(editor, echo);
    } else if (key_is_ctrl(key, 'w')) {
        erase_word(editor, echo);
    } else if (key_is_ctrl(key, 'u')) {
        editor_hide(editor, echo);
        editor->len = 0;
    } else if (key_is_ctrl(key, 'r')) {
        editor_repeat(editor, echo);
    } else if (key->code == KEY_CHARACTER || key->code == KEY_TAB) {
        buf_append_u8(echo, '\a');
    }
}

void editor_finish(struct editor *editor, struct buf *echo)
{
    editor->len = 0;
    new_row(editor, echo);
}

void editor_hide(struct editor *editor, struct buf *echo)
{
    for (size_t i = editor->len; i > 0; i--)
        erase_character(editor, editor->line[i - 1], echo);
}

void editor_show(struct editor *editor, struct buf *echo)
{
    for (size_t i = 0; i < editor->len; i++)
        show_character(editor, editor->line[i], echo);
}

void editor_repeat(struct editor *editor, struct buf *echo)
{
    if (editor->len > 0)
        new_row(editor, echo);
    editor_show(editor, echo);
}

/* Of the sequences, only going home is followed. The rest are taken not to move the cursor. */
static void follow_escape(struct editor *editor, uint8_t byte)
{
    if (editor->escape == AFTER_ESC && byte == '[') {
        editor->escape = IN_CSI;
    } else if (byte >= (editor->escape == IN_CSI ? '@' : '0')) {
        if (editor->escape == IN_CSI && byte == 'H')
            editor->column = 0;
        editor->escape = IN_TEXT;
    }
}

/* Only what stands after the last carriage return counts. */
static struct span last_row(struct editor *editor, struct span output)
{
    for (size_t at = output.len; at > 0; at--) {
        if (output.data[at - 1] == '\r') {
            editor->column = 0;
            editor->escape = IN_TEXT;
            span_split(&output, at);
            break;
        }
    }
    return output;
}

void editor_follow(struct editor *editor, struct span output)
{
    uint32_t code;

    for (output = last_row(editor, output); utf8_take(&output, &code);) {
        if (code == ESC)
            editor->escape = AFTER_ESC;
        else if (editor->escape != IN_TEXT)
            follow_escape(editor, (uint8_t)code);
        else if (code == '\b')
            editor->column -= editor->column > 0;
        else if (code == '\t')
            editor->column =
                MIN_OF((editor->column / TAB_STOP + 1) * TAB_STOP, editor->columns - 1);
        else if (!unicode_is_control(code))
            advance(editor, width_of(code));
    }
}

#include "protocols/telegraph/vt340.h"

enum { LAST_ROW = VT340_ROWS - 1, LAST_COLUMN = VT340_COLUMNS - 1, TAB_STOP = 8 };

static void put_position(unsigned row, unsigned column, struct buf *out)
{
    buf_printf(out, "\033[%u;%uH", row + 1, column + 1);
}

static void move(struct vt340 *screen, unsigned row, unsigned column, struct buf *out)
{
    screen->row = MIN_OF(row, (unsigned)LAST_ROW);
    screen->column = MIN_OF(column, (unsigned)LAST_COLUMN);
    put_position(screen->row, screen->column, out);
}

/* Opens a gap of `size` bytes at the start of `len`, or closes one. */
static void shift(void *start, size_t len, size_t size, bool open)
{
    uint8_t *bytes = start;

    memmove(open ? bytes + size : bytes, open ? bytes : bytes + size, len - size);
    memset(open ? bytes : bytes + len - size, 0, size);
}

static void shift_rows(struct vt340 *screen, unsigned from, bool open)
{
    shift(&screen->cells[from], (VT340_ROWS - from) * sizeof *screen->cells, sizeof *screen->cells,
          open);
}

static void shift_characters(struct vt340 *screen, bool open, struct buf *out)
{
    uint32_t *row = screen->cells[screen->row];

    /* A wider window would keep the character that falls off the row. */
    if (open && row[LAST_COLUMN] != 0) {
        put_position(screen->row, LAST_COLUMN, out);
        buf_append_text(out, "\033[K");
        put_position(screen->row, screen->column, out);
    }
    shift(row + screen->column, (VT340_COLUMNS - screen->column) * sizeof *row, sizeof *row, open);
    buf_append_text(out, open ? "\033[@" : "\033[P");
}

/* True if it scrolls. */
static bool new_line(struct vt340 *screen, struct buf *out)
{
    bool scrolls = screen->row == LAST_ROW;

    if (scrolls)
        shift_rows(screen, 0, false);
    screen->row += !scrolls;
    screen->column = 0;
    buf_append_text(out, "\r\n");
    return scrolls;
}

static void move_sideways(struct vt340 *screen, bool right, struct buf *out)
{
    unsigned at = screen->row * VT340_COLUMNS + screen->column;

    at = right ? at + 1 : at - (at > 0);
    if (at == VT340_ROWS * VT340_COLUMNS)
        new_line(screen, out);
    else
        move(screen, at / VT340_COLUMNS, at % VT340_COLUMNS, out);
}

static void show(struct vt340 *screen, uint32_t code, struct buf *out)
{
    screen->cells[screen->row][screen->column] = code;
    utf8_append(out, code);
    if (++screen->column == VT340_COLUMNS)
        new_line(screen, out);
}

bool vt340_put(struct vt340 *screen, uint32_t code, struct buf *out)
{
    switch (code) {
    case VT340_NEW_LINE:
        return new_line(screen, out);
    case VT340_INSERT_LINE:
    case VT340_DELETE_LINE:
        shift_rows(screen, screen->row, code == VT340_INSERT_LINE);
        buf_append_text(out, code == VT340_INSERT_LINE ? "\033[L\r" : "\033[M\r");
        screen->column = 0;
        return true;
    case VT340_INSERT_CHARACTER:
    case VT340_DELETE_CHARACTER:
        shift_characters(screen, code == VT340_INSERT_CHARACTER, out);
        break;
    case VT340_LEFT:
    case VT340_RIGHT:
        move_sideways(screen, code == VT340_RIGHT, out);
        break;
    case VT340_UP:
        move(screen, screen->row - (screen->row > 0), screen->column, out);
        break;
    case VT340_DOWN:
        move(screen, screen->row + 1, screen->column, out);
        break;
    case VT340_ERASE:
        *screen = (struct vt340){0};
        vt340_paint(screen, out);
        break;
    case VT340_HOME:
        move(screen, 0, 0, out);
        break;
    case '\r':
        screen->column = 0;
        buf_append_u8(out, '\r');
        break;
    case '\t':
        move(screen, screen->row, (screen->column / TAB_STOP + 1) * TAB_STOP, out);
        break;
    case '\a':
        buf_append_u8(out, '\a');
        break;
    default:
        if (!unicode_is_control(code))
            show(screen, code, out);
    }
    return false;
}

void vt340_paint(const struct vt340 *screen, struct buf *out)
{
    buf_printf(out, "\033[1;%dr\033[H\033[2J", VT340_ROWS);
    for (unsigned row = 0; row < VT340_ROWS; row++) {
        unsigned len = VT340_COLUMNS;

        while (len > 0 && screen->cells[row][len - 1] == 0)
            len--;
        if (len > 0)
            put_position(row, 0, out);
        for (unsigned column = 0; column < len; column++)
            utf8_append(out, screen->cells[row][column] ? screen->cells[row][column] : ' ');
    }
    put_position(screen->row, screen->column, out);
}

uint8_t vt340_code_of(const struct key *key)
{
    static const uint8_t CODES[] = {
        [KEY_BACKSPACE] = VT340_LEFT,
        [KEY_LEFT] = VT340_LEFT,
        [KEY_RIGHT] = VT340_RIGHT,
        [KEY_UP] = VT340_UP,
        [KEY_DOWN] = VT340_DOWN,
        [KEY_HOME] = VT340_HOME,
        [KEY_INSERT] = VT340_INSERT_CHARACTER,
        [KEY_DELETE] = VT340_DELETE_CHARACTER,
    };

    return key->code < COUNT_OF(CODES) ? CODES[key->code] : 0;
}

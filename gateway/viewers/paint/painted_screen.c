#include "gateway/viewers/paint/painted_screen.h"

#include <stdio.h>

#include "protocols/es7922/render.h"
#include "protocols/es7922/station.h"

enum {
    ROWS_BYTES_MAX = 30 * 1024, /* only a screen that changes colour at most cells needs more */
    TRIMMINGS_BYTES_MAX = 256,  /* the cursor, the title and the bell */
    POSITION_SIZE = sizeof "4294967295/4294967295",
};

/* Where the parts of the status row start. The last two count from the right. */
enum { AT_INSERT = 14, AT_ALPHABET = 21, AT_NAME = 30, AT_HINT = 21, AT_POSITION = 7 };

static const char *const lock_words[] = {
    [LOCK_NONE] = "Ready",      [LOCK_CONNECTING] = "X Connecting", [LOCK_WAIT] = "X Wait",
    [LOCK_SYSTEM] = "X System", [LOCK_PROTECTED] = "X Protected",   [LOCK_OVERFLOW] = "X Overflow",
};

static const char *state_of(const struct session_screen *shown)
{
    return shown->held ? "X Command" : lock_words[shown->station->lock];
}

static void start_over(struct painted_screen *painted, const struct session *session)
{
    const struct terminal *terminal = session->terminal;
    const char *name = terminal->row->name ? terminal->row->name : terminal->label;

    snprintf(painted->name, sizeof painted->name, "%s%s%s", session->config->name, *name ? "/" : "",
             name);
    painted->drawn_for.rows = 0;
    painted->title[0] = '\0';
}

void painted_screen_release(struct painted_screen *painted)
{
    painter_release(&painted->painter);
    *painted = (struct painted_screen){0};
}

static bool make_room(struct painted_screen *painted, const struct screen *screen)
{
    size_t cells = (size_t)(screen->rows + 1) * screen->columns;

    if (cells <= painted->cells)
        return true;
    painted_screen_release(painted);
    painted->cells = painter_init(&painted->painter, cells) ? cells : 0;
    return painted->cells > 0;
}

static void format_position(const struct screen *screen, char text[static POSITION_SIZE])
{
    snprintf(text, POSITION_SIZE, "%02u/%03u", screen->cursor / screen->columns + 1,
             screen->cursor % screen->columns + 1);
}

static void place(struct glyph *row, unsigned column, unsigned end, const char *text,
                  uint16_t style)
{
    for (; *text && column < end; text++)
        row[column++] = glyph_of((uint8_t)*text, style);
}

static void render_status(const struct painted_screen *painted, const struct session_screen *shown,
                          struct glyph *row)
{
    unsigned columns = shown->station->screen.columns;
    char position[POSITION_SIZE];

    format_position(&shown->station->screen, position);
    for (unsigned column = 0; column < columns; column++)
        row[column] = glyph_of(' ', STYLE_REVERSE);
    place(row, 1, AT_INSERT, state_of(shown), STYLE_REVERSE);
    place(row, AT_INSERT, AT_ALPHABET, shown->station->insert ? "Insert" : "", STYLE_REVERSE);
    place(row, AT_ALPHABET, AT_NAME, shown->cyrillic ? "Cyrillic" : "Latin", STYLE_REVERSE);
    place(row, AT_NAME, columns - AT_HINT - 1, painted->name, STYLE_REVERSE);
    place(row, columns - AT_HINT, columns, "Ctrl+G: menu", STYLE_REVERSE);
    place(row, columns - AT_POSITION, columns, position, STYLE_REVERSE);
}

/* False if `out` filled up first. */
static bool paint_rows(struct painted_screen *painted, const struct session_screen *shown,
                       bool with_status, struct buf *out)
{
    struct renderer renderer = render_start(&shown->station->screen, shown->font);
    struct glyph glyphs[SCREEN_COLUMNS_MAX];

    for (unsigned row = 0; row < shown->station->screen.rows; row++) {
        render_row(&renderer, glyphs);
        if (!painter_row(&painted->painter, row, glyphs, out))
            return false;
    }
    if (!with_status)
        return true;
    render_status(painted, shown, glyphs);
    return painter_row(&painted->painter, shown->station->screen.rows, glyphs, out);
}

static void paint_title(struct painted_screen *painted, const struct session_screen *shown,
                        bool with_status, struct buf *out)
{
    char title[PAINTED_TITLE_SIZE], position[POSITION_SIZE];

    if (with_status) {
        format_position(&shown->station->screen, position);
        snprintf(title, sizeof title, "%s %s%s%s %s", painted->name, state_of(shown),
                 shown->station->insert ? " Insert" : "", shown->cyrillic ? " Cyrillic" : "",
                 position);
    } else {
        snprintf(title, sizeof title, "%s", painted->name);
    }
    if (strcmp(title, painted->title) == 0)
        return;
    memcpy(painted->title, title, sizeof title);
    buf_append_text(out, "\033]2;");
    buf_append_text(out, title);
    buf_append_u8(out, '\a');
}

/* Clears the window if it holds something else. False if the screen does not fit it. */
static bool lay_out(struct painted_screen *painted, struct window window,
                    const struct screen *screen, struct buf *out)
{
    bool fits = window.rows >= screen->rows && window.columns >= screen->columns;

    if (painted->drawn_for.rows == screen->rows && painted->drawn_for.columns == screen->columns)
        return fits;
    painted->drawn_for = (struct screen_size){screen->rows, screen->columns};
    painter_clear(&painted->painter, screen->rows + 1, screen->columns, out);
    if (!fits)
        buf_printf(out, "This window is too small.\r\nIt is %ux%u, and the screen needs %ux%u.",
                   window.columns, window.rows, screen->columns, screen->rows);
    return fits;
}

/* False if there is more to paint. */
static bool paint_piece(struct painted_screen *painted, struct viewer *viewer)
{
    const struct session *session = viewer->session;
    const struct session_screen *shown = session->screen;
    const struct screen *screen = &shown->station->screen;
    bool spare_row = viewer->window.rows > screen->rows, done = true;
    uint8_t storage[ROWS_BYTES_MAX + TRIMMINGS_BYTES_MAX];
    struct buf rows = buf_over(storage, ROWS_BYTES_MAX);
    bool fits = lay_out(painted, viewer->window, screen, &rows);

    if (fits)
        done = paint_rows(painted, shown, spare_row && !session->ending, &rows);
    struct buf trimmings = buf_over(storage + buf_len(&rows), TRIMMINGS_BYTES_MAX);
    /* After the last screen comes the reason for the end, on the line below it. */
    unsigned cursor = session->ending ? screen->size - screen->columns : screen->cursor;
    if (fits && done)
        painter_place_cursor(&painted->painter, cursor / screen->columns, cursor % screen->columns,
                             &trimmings);
    paint_title(painted, shown, !spare_row, &trimmings);
    if (viewer->alarm)
        buf_append_u8(&trimmings, '\a');
    viewer->alarm = false;

    size_t len = buf_len(&rows) + buf_len(&trimmings);
    if (viewer->role == VIEWER_USER)
        session->host->counters.bytes_to_users += len;
    if (len > 0)
        viewer->ops->write(viewer, span_of(storage, len));
    return done;
}

bool painted_screen_paint(struct painted_screen *painted, struct viewer *viewer)
{
    if (!make_room(painted, &viewer->session->screen->station->screen))
        return false;
    if (viewer->stale || painted->drawn_for.rows == 0)
        start_over(painted, viewer->session);
    viewer->stale = false;
    while (!paint_piece(painted, viewer) && viewer->ops->can_write(viewer))
        continue;
    return true;
}

#include "gateway/viewers/paint/painted_screen.h"

#include <stdlib.h>

#include "gateway/viewers/paint/status_row.h"
#include "protocols/ansi/wrap.h"
#include "protocols/es7922/render.h"
#include "protocols/es7922/station.h"

enum {
    ROWS_BYTES_MAX = 30 * 1024, /* only a screen that changes colour at most cells needs more */
    TRIMMINGS_BYTES_MAX = 256,  /* the cursor, the title and the bell */
};

_Static_assert((int)SCREEN_COLUMNS_MAX <= (int)PAINTER_COLUMNS_MAX, "the widest screen fits");

/* Goes down the window, and gives each row of the grid as it is to look. */
struct composer {
    const struct painted_screen *painted;
    const struct viewer *viewer;
    struct renderer renderer;
    struct span message; /* what is left of it */
    unsigned message_row, audience_row;
    struct glyph glyphs[SCREEN_COLUMNS_MAX];
};

static const struct termtype *type_of(const struct painted_screen *painted)
{
    return painted->type ? painted->type : &termtype_ansi;
}

static const struct screen *screen_of(const struct viewer *viewer)
{
    return &viewer->session->screen->station->screen;
}

void painted_screen_release(struct painted_screen *painted)
{
    painter_release(&painted->painter);
    free(painted->title);
    *painted = (struct painted_screen){.type = painted->type, .own_ground = painted->own_ground};
}

/* A terminal that only scrolls could not come back from a status row to the cursor. */
static struct viewport lay_out(const struct screen *screen, struct window window, bool addressable)
{
    bool partial = window.rows < screen->rows || window.columns < screen->columns;
    bool has_status = addressable && window.rows > (partial ? 1 : screen->rows);

    return (struct viewport){.rows = MIN_OF(screen->rows, window.rows - has_status),
                             .columns = MIN_OF(screen->columns, window.columns),
                             .partial = partial,
                             .has_status = has_status};
}

static bool start_over(struct painted_screen *painted, const struct viewer *viewer, struct buf *out)
{
    const struct screen *screen = screen_of(viewer);
    struct painter_abilities abilities = type_of(painted)->abilities;
    struct viewport viewport = lay_out(screen, viewer->window, type_of(painted)->strings[CAP_CUP]);
    struct painter_grid grid = {.rows = viewport.rows + viewport.has_status,
                                .columns = viewport.columns,
                                .to_right_edge = viewport.columns == viewer->window.columns,
                                .to_bottom =
                                    viewport.rows + viewport.has_status == viewer->window.rows,
                                .dark = !painted->own_ground};

    if (painted->colourless)
        abilities.colours = 0;
    painted->viewport = viewport;
    painted->drawn_for = (struct screen_size){screen->rows, screen->columns};
    free(painted->title);
    painted->title = NULL;
    if (painter_start(&painted->painter, abilities, grid, out))
        return true;
    painted->drawn_for.rows = 0;
    return false;
}

/* It stays until the cursor leaves it, and then puts the cursor in its middle. */
static unsigned follow(unsigned start, unsigned shown, unsigned all, unsigned cursor)
{
    if (cursor >= start && cursor < start + shown)
        return start;
    return MIN_OF(cursor - MIN_OF(cursor, shown / 2), all - shown);
}

static void pan(struct viewport *viewport, const struct screen *screen)
{
    viewport->top =
        follow(viewport->top, viewport->rows, screen->rows, screen->cursor / screen->columns);
    viewport->left = follow(viewport->left, viewport->columns, screen->columns,
                            screen->cursor % screen->columns);
}

static struct renderer render_viewport(const struct viewport *viewport,
                                       const struct session_screen *shown, struct glyph *scratch)
{
    struct renderer renderer = render_start(&shown->station->screen, shown->font);

    for (unsigned row = 0; row < viewport->top; row++)
        render_row(&renderer, scratch);
    return renderer;
}

static bool is_blank(const struct glyph *glyphs, unsigned count)
{
    while (count > 0 && glyphs[count - 1].bits == 0)
        count--;
    return count == 0;
}

/* The lowest row above the message with room for `width` cells at its right end, or the first. */
static unsigned row_with_room(struct composer *composer, unsigned width)
{
    const struct viewport *viewport = &composer->painted->viewport;
    const struct screen *screen = screen_of(composer->viewer);
    struct renderer renderer = composer->renderer;
    unsigned found = 0;

    for (unsigned row = 0; row < composer->message_row && width <= viewport->columns; row++) {
        render_row(&renderer, composer->glyphs);
        if (is_blank(composer->glyphs + viewport->left + viewport->columns - width, width) &&
            viewport->top + row != screen->cursor / screen->columns)
            found = row;
    }
    return found;
}

static void compose_start(struct composer *composer, const struct painted_screen *painted,
                          const struct viewer *viewer)
{
    const struct viewport *viewport = &painted->viewport;
    char audience[STATUS_AUDIENCE_SIZE];
    unsigned width =
        viewport->has_status || viewer->session->ending ? 0 : status_audience(viewer, audience);

    composer->painted = painted;
    composer->viewer = viewer;
    composer->renderer = render_viewport(viewport, viewer->session->screen, composer->glyphs);
    composer->message = span_of_text(painted->message ? painted->message : "");
    composer->message_row =
        viewport->rows -
        (unsigned)MIN_OF(wrap_count_lines(composer->message, MAX_OF(viewport->columns, 3U) - 2),
                         viewport->rows);
    composer->audience_row = width > 0 ? row_with_room(composer, width + 2) : viewport->rows;
}

static void cover_with_audience(const struct composer *composer, struct glyph *glyphs)
{
    char audience[STATUS_AUDIENCE_SIZE];
    unsigned columns = composer->painted->viewport.columns;
    unsigned width = MIN_OF(status_audience(composer->viewer, audience) + 2, columns);
    struct span text = span_of_text(audience);

    status_cover(glyphs + columns - width, width, &text);
}

static const struct glyph *compose_row(struct composer *composer, unsigned row)
{
    const struct viewport *viewport = &composer->painted->viewport;
    struct glyph *glyphs = composer->glyphs + viewport->left;

    if (row < viewport->rows)
        render_row(&composer->renderer, composer->glyphs);
    if (row < viewport->rows && row >= composer->message_row)
        status_cover(glyphs, viewport->columns, &composer->message);
    if (row < viewport->rows && row == composer->audience_row)
        cover_with_audience(composer, glyphs);
    if (row == viewport->rows || (row + 1 == viewport->rows && composer->painted->shows_state))
        status_render(composer->viewer, viewport, glyphs);
    return glyphs;
}

/* False if `out` filled up first. The last screen has no status. */
static bool paint_rows(struct painted_screen *painted, const struct viewer *viewer, struct buf *out)
{
    unsigned rows =
        painted->viewport.rows + (painted->viewport.has_status && !viewer->session->ending);
    struct composer composer;

    compose_start(&composer, painted, viewer);
    for (unsigned row = 0; row < rows; row++)
        if (!painter_row(&painted->painter, row, compose_row(&composer, row), out))
            return false;
    return true;
}

/* A terminal that only scrolls can change the line that its cursor is in, and no other. */
static bool needs_new_page(const struct painted_screen *painted, const struct viewer *viewer)
{
    const struct screen *screen = screen_of(viewer);
    struct composer composer;

    if (type_of(painted)->strings[CAP_CUP])
        return false;
    compose_start(&composer, painted, viewer);
    for (unsigned row = 0; row < painted->viewport.rows; row++)
        if (!painter_shows(&painted->painter, row, compose_row(&composer, row)) &&
            painted->viewport.top + row != screen->cursor / screen->columns)
            return true;
    return false;
}

/* After the last screen comes the reason for the end, on the line below it. */
static void place_cursor(struct painted_screen *painted, const struct viewer *viewer,
                         struct buf *out)
{
    const struct viewport *viewport = &painted->viewport;
    const struct screen *screen = screen_of(viewer);

    if (viewer->session->ending)
        painter_place_cursor(&painted->painter, viewport->rows - 1, 0, out);
    else
        painter_place_cursor(&painted->painter, screen->cursor / screen->columns - viewport->top,
                             screen->cursor % screen->columns - viewport->left, out);
}

static void paint_title(struct painted_screen *painted, const struct viewer *viewer,
                        struct buf *out)
{
    char title[STATUS_TITLE_SIZE];

    if (!type_of(painted)->has_title || (painted->title && painted->viewport.has_status))
        return;
    status_title(viewer, !painted->viewport.has_status, title);
    if (painted->title && strcmp(title, painted->title) == 0)
        return;
    free(painted->title);
    painted->title = strdup(title);
    buf_printf(out, "\033]2;%s\a", title);
}

/* Adds to `rows`, which has room beyond its cap, and sends it. False if there is more to paint. */
static bool paint_piece(struct painted_screen *painted, struct viewer *viewer, uint8_t *storage,
                        struct buf *rows)
{
    bool done = paint_rows(painted, viewer, rows);
    struct buf trimmings = buf_over(storage + buf_len(rows), TRIMMINGS_BYTES_MAX);

    if (done)
        place_cursor(painted, viewer, &trimmings);
    paint_title(painted, viewer, &trimmings);
    if (viewer->alarm)
        buf_append_u8(&trimmings, '\a');
    viewer->alarm = false;

    size_t len = buf_len(rows) + buf_len(&trimmings);
    if (viewer->role == VIEWER_USER)
        viewer->session->host->counters.bytes_to_users += len;
    if (len > 0)
        viewer->ops->write(viewer, span_of(storage, len));
    *rows = buf_over(storage, ROWS_BYTES_MAX);
    return done;
}

bool painted_screen_paint(struct painted_screen *painted, struct viewer *viewer)
{
    const struct screen *screen = screen_of(viewer);
    uint8_t storage[ROWS_BYTES_MAX + TRIMMINGS_BYTES_MAX];
    struct buf rows = buf_over(storage, ROWS_BYTES_MAX);

    painted->shows_state =
        painted->shows_state && !status_is_ready(viewer) && !viewer->session->ending;
    if ((viewer->stale || painted->drawn_for.rows != screen->rows ||
         painted->drawn_for.columns != screen->columns || needs_new_page(painted, viewer)) &&
        !start_over(painted, viewer, &rows))
        return false;
    viewer->stale = false;
    painted->shows_state &= !painted->viewport.has_status;
    pan(&painted->viewport, screen);
    while (!paint_piece(painted, viewer, storage, &rows) && viewer->ops->can_write(viewer))
        continue;
    return true;
}

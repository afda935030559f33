#include "gateway/viewers/paint/status_row.h"

#include <stdio.h>
#include <uniwidth.h>

#include "protocols/ansi/wrap.h"
#include "protocols/es7922/station.h"

enum { POSITION_SIZE = sizeof "127/682", MORE_SIZE = sizeof "More above, below, left, right" };

/* Where the parts of a whole status row start. The last two count from the right. */
enum { AT_INSERT = 14, AT_ALPHABET = 21, AT_NAME = 30, AT_HINT = 21, AT_POSITION = 7 };

static const char HINT[] = "Ctrl+G: menu";

static const char *state_of(const struct viewer *viewer)
{
    static const char *const LOCKS[] = {
        [LOCK_NONE] = "Ready",
        [LOCK_CONNECTING] = "X Connecting",
        [LOCK_WAIT] = "X Wait",
        [LOCK_SYSTEM] = "X System",
        [LOCK_PROTECTED] = "X Protected",
        [LOCK_OVERFLOW] = "X Overflow",
    };
    const struct session *session = viewer->session;

    if (viewer->role != VIEWER_RECORDING && viewer != session->keyboard)
        return viewer->role == VIEWER_WATCHER ? "Watching" : "X Lent";
    return session->screen->held ? "X Command" : LOCKS[session->screen->station->lock];
}

bool status_is_ready(const struct viewer *viewer)
{
    return strcmp(state_of(viewer), "Ready") == 0;
}

static const char *terminal_name(const struct session *session)
{
    return session->terminal->row->name ? session->terminal->row->name : session->terminal->label;
}

/* Without printf, which would be a tenth of the cost of a painting. */
static const char *position_of(const struct screen *screen, char text[static POSITION_SIZE])
{
    unsigned row = screen->cursor / screen->columns + 1,
             column = screen->cursor % screen->columns + 1;
    unsigned number = row * 1000 + column;

    text[POSITION_SIZE - 1] = '\0';
    for (size_t at = POSITION_SIZE - 1; at-- > 0;) {
        text[at] = (char)(at == 3 ? '/' : '0' + number % 10);
        number /= at == 3 ? 1 : 10;
    }
    return text + (row < 100);
}

unsigned status_audience(const struct viewer *viewer, char text[static STATUS_AUDIENCE_SIZE])
{
    unsigned count = viewer->role == VIEWER_USER ? viewer->session->watcher_count : 0;

    text[0] = '\0';
    return count > 0 ? (unsigned)snprintf(text, STATUS_AUDIENCE_SIZE, "%u watching", count) : 0;
}

/* Returns where it ends. */
static unsigned place(struct glyph *row, unsigned column, unsigned end, const char *text)
{
    for (; *text && column < end; text++)
        row[column++] = glyph_of((uint8_t)*text, STYLE_REVERSE);
    return column;
}

static void render_whole(const struct viewer *viewer, unsigned columns, struct glyph *row)
{
    const struct session *session = viewer->session;
    const struct station *station = session->screen->station;
    char position[POSITION_SIZE], audience[STATUS_AUDIENCE_SIZE];
    unsigned width = status_audience(viewer, audience);
    unsigned at_audience = columns - AT_HINT - (width > 0 ? width + 2 : 0);
    unsigned at_slash = place(row, AT_NAME, at_audience - 1, session->config->name);

    if (*terminal_name(session))
        place(row, place(row, at_slash, at_audience - 1, "/"), at_audience - 1,
              terminal_name(session));
    place(row, 1, AT_INSERT, state_of(viewer));
    place(row, AT_INSERT, AT_ALPHABET, station->insert ? "Insert" : "");
    place(row, AT_ALPHABET, AT_NAME, session->screen->cyrillic ? "Cyrillic" : "Latin");
    place(row, at_audience, columns, audience);
    place(row, columns - AT_HINT, columns, HINT);
    place(row, columns - AT_POSITION, columns, position_of(&station->screen, position));
}

static const char *where_is_more(const struct screen *screen, const struct viewport *viewport,
                                 char text[static MORE_SIZE])
{
    const char *const sides[] = {
        viewport->top > 0 ? "above" : NULL,
        viewport->top + viewport->rows < screen->rows ? "below" : NULL,
        viewport->left > 0 ? "left" : NULL,
        viewport->left + viewport->columns < screen->columns ? "right" : NULL,
    };
    size_t len = 0;

    text[0] = '\0';
    for (size_t i = 0; i < COUNT_OF(sides); i++)
        if (sides[i])
            len += (size_t)snprintf(text + len, MORE_SIZE - len, "%s %s", len ? "," : "More",
                                    sides[i]);
    return text;
}

/* What matters most comes first, and what does not fit is left out. */
static void render_partial(const struct viewer *viewer, const struct viewport *viewport,
                           struct glyph *row)
{
    const struct station *station = viewer->session->screen->station;
    char position[POSITION_SIZE], audience[STATUS_AUDIENCE_SIZE], more[MORE_SIZE];
    bool narrow = viewport->columns < 64;
    const char *const parts[] = {
        status_audience(viewer, audience) > 0 ? audience : "",
        state_of(viewer),
        narrow ? "More" : where_is_more(&station->screen, viewport, more),
        narrow ? "Ctrl+G" : HINT,
        position_of(&station->screen, position),
        station->insert ? "Insert" : "",
        viewer->session->screen->cyrillic ? "Cyrillic" : "",
        viewer->session->config->name,
    };
    unsigned column = 1;

    for (size_t i = 0; i < COUNT_OF(parts); i++)
        if (parts[i][0] && column + strlen(parts[i]) <= viewport->columns)
            column = place(row, column, viewport->columns, parts[i]) + 2;
}

void status_render(const struct viewer *viewer, const struct viewport *viewport, struct glyph *row)
{
    for (unsigned column = 0; column < viewport->columns; column++)
        row[column] = glyph_of(' ', STYLE_REVERSE);
    if (viewport->partial || viewport->columns < 80)
        render_partial(viewer, viewport, row);
    else
        render_whole(viewer, viewport->columns, row);
}

void status_title(const struct viewer *viewer, bool with_state,
                  char title[static STATUS_TITLE_SIZE])
{
    const struct session *session = viewer->session;
    const char *name = terminal_name(session);
    char position[POSITION_SIZE];
    int len =
        snprintf(title, STATUS_TITLE_SIZE, "%s%s%s", session->config->name, *name ? "/" : "", name);

    if (with_state)
        snprintf(title + len, STATUS_TITLE_SIZE - (size_t)len, " %s%s%s %s", state_of(viewer),
                 session->screen->station->insert ? " Insert" : "",
                 session->screen->cyrillic ? " Cyrillic" : "",
                 position_of(&session->screen->station->screen, position));
}

void status_cover(struct glyph *glyphs, unsigned width, struct span *text)
{
    struct span line = wrap_take_line(text, MAX_OF(width, 3U) - 2);

    for (unsigned column = 0; column < width; column++) {
        uint32_t code = ' ';

        if (column > 0 && utf8_take(&line, &code) &&
            (code > UINT16_MAX || uc_width(code, "UTF-8") != 1))
            code = '?';
        glyphs[column] = glyph_of((uint16_t)code, STYLE_REVERSE);
    }
}

/* The code of a shared session, and its watchers. `selected` is the number of one of those. */
#include <stdio.h>

#include "gateway/session/watch.h"
#include "gateway/viewers/ansi/pace.h"

enum { ROWS_BELOW = 7 };

static uint64_t number_of(const struct viewer *viewer)
{
    return viewer->role == VIEWER_WATCHER ? viewer->client->subject.session : 0;
}

/* The selected watcher's place among them all, or their count if it has gone. */
static size_t place_of_selected(const struct ansi_viewer *ansi)
{
    size_t place = 0;

    LIST_EACH (struct viewer, viewer, &ansi->viewer.session->viewers, in_session) {
        if (viewer->role == VIEWER_WATCHER && number_of(viewer) == ansi->selected)
            break;
        place += viewer->role == VIEWER_WATCHER;
    }
    return place;
}

static void select_place(struct ansi_viewer *ansi, size_t place)
{
    LIST_EACH (struct viewer, viewer, &ansi->viewer.session->viewers, in_session)
        if (viewer->role == VIEWER_WATCHER && place-- == 0)
            ansi->selected = number_of(viewer);
}

/* Returns the next row. A link may wrap, but is never cut. */
static size_t draw_code(const struct ansi_viewer *ansi, struct buf *out)
{
    const struct session *session = ansi->viewer.session;
    char link[SHARE_LINK_SIZE];
    size_t row = 3;

    page_move(out, row++, 2);
    buf_printf(out, "Code: %s", session->share_code);
    if (share_link(session, link)) {
        page_move(out, row++, 2);
        buf_append_text(out, "Link: ");
        row += (utf8_append_printable(out, span_of_text(link), SIZE_MAX) + 7) /
               ansi->viewer.window.columns;
    }
    return page_paragraph(out, ansi->viewer.window, row, 2,
                          "Others choose \"watch\" in the menu, or run: ssh -t GATEWAY watch CODE");
}

static void draw_watcher(const struct ansi_viewer *ansi, struct buf *out,
                         const struct viewer *watcher, size_t place)
{
    const struct client *client = watcher->client;

    buf_printf(out, "%s%3zu  %s from %s%s " ANSI_PLAIN,
               page_pointer(ansi, number_of(watcher) == ansi->selected), place + 1,
               client->user ? client->user->name : "a visitor", client->address,
               watcher == ansi->viewer.session->keyboard ? ", who has the keyboard" : "");
}

/* Returns the next row. */
static size_t draw_watchers(struct ansi_viewer *ansi, struct buf *out, size_t row)
{
    const struct session *session = ansi->viewer.session;
    size_t room = MAX_OF(ansi->viewer.window.rows, row + ROWS_BELOW + 1) - row - ROWS_BELOW,
           place = 0;

    if (place_of_selected(ansi) == session->watcher_count)
        select_place(ansi, 0);
    size_t first = place_of_selected(ansi) / room * room;

    page_move(out, row++, 2);
    if (session->watcher_count == 0)
        buf_append_text(out, "Nobody has come yet.");
    else
        buf_printf(out, "%u watching:", session->watcher_count);
    LIST_EACH (struct viewer, viewer, &session->viewers, in_session) {
        if (viewer->role == VIEWER_WATCHER && place - first < room) {
            page_move(out, row++, 1);
            draw_watcher(ansi, out, viewer, place);
        }
        place += viewer->role == VIEWER_WATCHER;
    }
    return row;
}

static void draw(struct ansi_viewer *ansi, struct buf *out)
{
    const struct session *session = ansi->viewer.session;
    const char *const lines[] = {
        ansi->message,
        "g  Give the keyboard to the marked watcher (arrows choose)",
        "t  Take the keyboard back",
        "e  End the sharing",
        "r  Return to the session (or Enter)",
    };

    page_move(out, 1, 2);
    buf_printf(out, ANSI_BOLD "termgate" ANSI_PLAIN "  Sharing %s %s", session->config->name,
               session->terminal->label);
    size_t row = draw_watchers(ansi, out, draw_code(ansi, out) + 1);

    for (size_t i = 0; i < COUNT_OF(lines); i++)
        row = page_paragraph(out, ansi->viewer.window, row, 2, lines[i]);
}

static enum page_name lend(struct ansi_viewer *ansi)
{
    if (ansi->selected && share_lend_keyboard(ansi->viewer.session, ansi->selected))
        return PAGE_SESSION;
    snprintf(ansi->message, sizeof ansi->message, "That watcher is not there.");
    return PAGE_SAME;
}

static enum page_name on_letter(struct ansi_viewer *ansi, uint32_t letter)
{
    if (letter >= '1' && letter <= '9')
        select_place(ansi, letter - '1');
    if (letter == 'g')
        return lend(ansi);
    if (letter == 't')
        share_take_keyboard(ansi->viewer.session);
    if (letter == 'e')
        share_end(ansi->viewer.session);
    return letter == 't' || letter == 'e' || letter == 'r' ? PAGE_SESSION : PAGE_SAME;
}

static enum page_name on_key(struct ansi_viewer *ansi, const struct key *key)
{
    size_t count = ansi->viewer.session->watcher_count;

    if (key_goes_back(key) || key->code == KEY_ENTER)
        return PAGE_SESSION;
    if (key_is_ctrl(key, 'g'))
        return PAGE_ESCAPE;
    if (count > 0 && (key->code == KEY_UP || key->code == KEY_DOWN))
        select_place(ansi,
                     (place_of_selected(ansi) + (key->code == KEY_UP ? count - 1 : 1)) % count);
    return key_is_text(key) ? on_letter(ansi, key_letter(key)) : PAGE_SAME;
}

static enum page_name start_sharing(struct ansi_viewer *ansi)
{
    pace_count_step(ansi);
    if (share_start(ansi->viewer.session)) {
        select_place(ansi, 0);
        return PAGE_SAME;
    }
    snprintf(ansi->message, sizeof ansi->message, "This session cannot be shared.");
    return PAGE_ESCAPE;
}

const struct page share_page = {.enter = start_sharing, .key = on_key, .draw = draw};

/* The question of what to watch, and what a watcher sees between the sessions of a row. */
#include "gateway/session/watch.h"
#include "gateway/viewers/ansi/destination.h"
#include "gateway/viewers/ansi/pace.h"

enum { FIRST_ROW = 3, ROWS_AROUND = 8 };

static size_t draw_line(const struct ansi_viewer *ansi, struct buf *out, size_t row,
                        const char *text)
{
    return page_paragraph(out, ansi->viewer.window, row, 2, text);
}

/* Returns the next row. The terminals of one row stand together. */
static size_t draw_open_rows(const struct ansi_viewer *ansi, struct buf *out, size_t row)
{
    const struct row_config *last = NULL;

    LIST_EACH (struct host, host, &hosts, link) {
        LIST_EACH (struct terminal, terminal, &host->terminals, link) {
            if (row + ROWS_AROUND - FIRST_ROW >= ansi->viewer.window.rows ||
                terminal->row == last || !terminal->row->name ||
                !watcher_may_follow(ansi->viewer.client, terminal))
                continue;
            if (!last)
                draw_line(ansi, out, row++, "These need no code:");
            page_move(out, row++, 4);
            buf_printf(out, "%s/%s", host->config->name, terminal->row->name);
            last = terminal->row;
        }
    }
    return row;
}

static void draw(struct ansi_viewer *ansi, struct buf *out)
{
    page_move(out, 1, 2);
    buf_append_text(out, ANSI_BOLD "termgate" ANSI_PLAIN "  Watch a session");
    size_t row =
        draw_line(ansi, out, FIRST_ROW, "Its user gets a code from \"Share\" in the Ctrl+G menu.");

    row = draw_line(ansi, out, draw_open_rows(ansi, out, row) + 1, ansi->message);
    draw_line(ansi, out, row, "Enter alone returns. Code: ");
}

static enum page_name on_key(struct ansi_viewer *ansi, const struct key *key)
{
    if (key_goes_back(key) || (key->code == KEY_ENTER && ansi->prompt.len == 0))
        return PAGE_HOSTS;
    if (key->code != KEY_ENTER) {
        prompt_edit(&ansi->prompt, key);
        return PAGE_SAME;
    }
    if (pace_must_wait(ansi))
        return PAGE_BUSY;
    enum page_name next = destination_watch(ansi, ansi->prompt.text);

    prompt_erase(&ansi->prompt);
    return next;
}

const struct page watch_page = {.key = on_key, .draw = draw};

static void draw_intermission(struct ansi_viewer *ansi, struct buf *out)
{
    size_t row = (ansi->viewer.window.rows - 1) / 2;

    row = draw_line(ansi, out, row,
                    ansi->message[0] ? ansi->message : "There is nothing to watch just now.");
    draw_line(ansi, out, row, "Ctrl+G opens the menu.");
}

static enum page_name intermission_key(struct ansi_viewer *ansi, const struct key *key)
{
    ansi->stale = false;
    return key_is_ctrl(key, 'g') ? PAGE_ESCAPE : PAGE_SAME;
}

const struct page intermission_page = {.key = intermission_key, .draw = draw_intermission};

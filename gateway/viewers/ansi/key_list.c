/* The key help and the list of special keys. Either one sends the key whose name is typed. */
#include <stdio.h>
#include <strings.h>

#include "gateway/viewers/ansi/internal.h"

enum { NAME_WIDTH = 11, BINDING_WIDTH = 15, COLUMN_WIDTH = NAME_WIDTH + BINDING_WIDTH };

static bool key_at(const struct session *session, size_t index, struct special_key *key)
{
    const struct host_driver *driver = session->host->driver;

    return driver->special_key && driver->special_key(session, index, key);
}

/* Keys run down each column in turn. */
static void append_table(struct buf *text, const struct session *session, size_t width)
{
    size_t count = 0, columns = MAX_OF(width / COLUMN_WIDTH, (size_t)1);
    struct special_key key;

    while (key_at(session, count, &key))
        count++;
    size_t rows = (count + columns - 1) / columns;
    for (size_t row = 0; row < rows; row++) {
        for (size_t index = row; key_at(session, index, &key); index += rows) {
            page_column(text, key.name, MAX_OF(strlen(key.name) + 1, (size_t)NAME_WIDTH));
            page_column(text, key.binding ? key.binding : "",
                        COLUMN_WIDTH - MAX_OF(strlen(key.name) + 1, (size_t)NAME_WIDTH));
        }
        buf_append_u8(text, '\n');
    }
}

/* Shows the lines of `text` from the selected one on, above the prompt. */
static void draw_text(struct ansi_viewer *ansi, struct buf *out, struct span text)
{
    struct window window = ansi->viewer.window;
    size_t height = MAX_OF(window.rows, 3U) - 2, lines = 0, row = 0;

    for (size_t i = 0; i < text.len; i++)
        lines += text.data[i] == '\n';
    ansi->selected = MIN_OF(ansi->selected, lines - MIN_OF(lines, height));
    for (size_t line = 0; text.len > 0 && row < height; line++, span_split(&text, 1)) {
        struct span content = span_split_at(&text, '\n');

        if (line >= ansi->selected) {
            page_move(out, row++, 1);
            utf8_append_printable(out, content, window.columns - 1);
        }
    }
    page_move(out, row, 1);
    buf_printf(out, ANSI_BOLD "%s" ANSI_PLAIN,
               ansi->message[0] ? ansi->message
               : text.len > 0   ? "The down arrow shows more."
                                : "");
    page_move(out, row + 1, 1);
    buf_printf(out, "Name a key to send it, or just press Enter: %s", ansi->prompt.text);
}

static void draw(struct ansi_viewer *ansi, struct buf *out, bool with_help)
{
    const struct session *session = ansi->viewer.session;
    uint8_t storage[8 * 1024];
    struct buf text = buf_over(storage, sizeof storage);

    append_table(&text, session, ansi->viewer.window.columns - 1);
    if (with_help) {
        buf_append_text(&text, "\nCtrl+G opens the gateway's menu. Twice sends it to the host.\n");
        if (session->host->driver->key_help)
            buf_append_text(&text, session->host->driver->key_help(session));
    }
    draw_text(ansi, out, buf_span(&text));
}

static void draw_keys(struct ansi_viewer *ansi, struct buf *out)
{
    draw(ansi, out, false);
}

static void draw_help(struct ansi_viewer *ansi, struct buf *out)
{
    draw(ansi, out, true);
}

static void send_named_key(struct ansi_viewer *ansi)
{
    struct session *session = ansi->viewer.session;
    struct special_key key;

    for (size_t index = 0; key_at(session, index, &key); index++) {
        if (strcasecmp(key.name, ansi->prompt.text) == 0) {
            session_page_return(ansi);
            viewer_special_key(&ansi->viewer, index);
            return;
        }
    }
    snprintf(ansi->message, sizeof ansi->message, "No key is called %.32s.", ansi->prompt.text);
    prompt_clear(&ansi->prompt);
}

static bool on_key(struct ansi_viewer *ansi, const struct key *key)
{
    ansi->stale = true;
    if (key->code == KEY_ENTER && ansi->prompt.len > 0)
        send_named_key(ansi);
    else if (key->code == KEY_ENTER || key->code == KEY_ESCAPE || key_is_ctrl(key, 'c'))
        session_page_return(ansi);
    else if (key_is_ctrl(key, 'g'))
        escape_menu_show(ansi);
    else if (key->code == KEY_DOWN || key->code == KEY_PAGE_DOWN)
        ansi->selected += ansi->viewer.window.rows / 2;
    else if (key->code == KEY_UP || key->code == KEY_PAGE_UP)
        ansi->selected -= MIN_OF(ansi->selected, ansi->viewer.window.rows / 2);
    else
        prompt_edit(&ansi->prompt, key);
    return true;
}

void key_list_show(struct ansi_viewer *ansi, bool with_help)
{
    static const struct page KEYS = {on_key, draw_keys}, HELP = {on_key, draw_help};

    ansi_viewer_show(ansi, with_help ? &HELP : &KEYS);
}

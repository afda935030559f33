/* The key help and the list of special keys. Either one sends the key whose name is typed. */
#include <stdio.h>

#include "gateway/viewers/ansi/internal.h"
#include "gateway/viewers/ansi/own_keys.h"

enum { NAME_WIDTH = 11, BINDING_WIDTH = 14, COLUMN_WIDTH = NAME_WIDTH + BINDING_WIDTH + 1 };

static bool uses_escape_digits(const struct ansi_viewer *ansi)
{
    return !console_type(&ansi->console)->has_function_keys && is_full_screen(ansi->viewer.session);
}

static bool is_in_force(const struct viewer *viewer, const struct binding *binding)
{
    return own_keys_find(viewer, &binding->key) == binding;
}

/* What does not fit the column is left out. */
static void list_name(struct buf *list, struct span name)
{
    const char *comma = buf_len(list) > 0 ? ", " : "";

    if (strlen(comma) + name.len <= buf_room(list)) {
        buf_append_text(list, comma);
        buf_append(list, name);
    }
}

static void list_key(struct buf *list, const struct ansi_viewer *ansi, const struct key *key)
{
    char name[KEY_NAME_SIZE];
    char digit = uses_escape_digits(ansi) ? key_escape_digit(key) : '\0';

    if (digit)
        snprintf(name, sizeof name, "Esc %c", digit);
    list_name(list, span_of_text(digit ? name : key_to_name(key, name)));
}

/* The driver's own keys for it, but for those that are bound to something else. */
static void list_default_keys(struct buf *list, const struct ansi_viewer *ansi, const char *names)
{
    struct span rest = span_of_text(names ? names : "");
    struct key key;

    for (; rest.len > 0; span_split(&rest, strlen(", "))) {
        struct span name = span_split_at(&rest, ',');

        if (!key_from_name(name, &key))
            list_name(list, name);
        else if (!own_keys_find(&ansi->viewer, &key))
            list_key(list, ansi, &key);
    }
}

static void append_key(struct buf *text, const struct ansi_viewer *ansi,
                       const struct special_key *key)
{
    char names[BINDING_WIDTH + 1] = "";
    struct buf list = buf_over(names, BINDING_WIDTH);
    const struct binding *binding;

    for (size_t i = 0; (binding = own_keys_at(&ansi->viewer, i)); i++)
        if (binding->action && strcmp(binding->action, key->name) == 0 &&
            is_in_force(&ansi->viewer, binding))
            list_key(&list, ansi, &binding->key);
    list_default_keys(&list, ansi, key->binding);
    page_column(text, key->name, NAME_WIDTH);
    page_column(text, names, BINDING_WIDTH + 1);
}

/* Keys run down each column in turn. */
static void append_table(struct buf *text, const struct ansi_viewer *ansi)
{
    const struct session *session = ansi->viewer.session;
    size_t count = 0, columns = MAX_OF((ansi->viewer.window.columns - 1) / COLUMN_WIDTH, 1U);
    struct special_key key;

    while (special_key_at(session, count, &key))
        count++;
    size_t rows = (count + columns - 1) / columns;
    for (size_t row = 0; row < rows; row++) {
        for (size_t index = row; special_key_at(session, index, &key); index += rows)
            append_key(text, ansi, &key);
        buf_append_u8(text, '\n');
    }
}

/* Those that type text, and those whose names are too long for the table. */
static void append_own_keys(struct buf *text, const struct ansi_viewer *ansi)
{
    const struct viewer *viewer = &ansi->viewer;
    const struct binding *binding;
    char name[KEY_NAME_SIZE];

    for (size_t i = 0; (binding = own_keys_at(viewer, i)); i++) {
        struct span typed = span_of_text(binding->text ? binding->text : "");

        key_to_name(&binding->key, name);
        if (!is_in_force(viewer, binding) || (binding->action && strlen(name) <= BINDING_WIDTH / 2))
            continue;
        buf_printf(text, "%s %s", name, binding->action ? "is " : "types ");
        utf8_append_printable(
            text, binding->action ? span_of_text(binding->action) : span_split_at(&typed, '\n'),
            60);
        buf_append_text(text, typed.len > 0 ? " ..." : "");
        if (binding->key.code == KEY_RIGHT_CTRL && ansi->console.kind != CONSOLE_BROWSER)
            buf_append_text(text, ", in a browser");
        buf_append_u8(text, '\n');
    }
    if (is_full_screen(viewer->session) && own_keys_bind_enter(viewer, false) &&
        !own_keys_bind_enter(viewer, true))
        buf_append_text(text, "KeypadEnter is Enter\n");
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
            utf8_append_printable(out, content, MAX_OF(window.columns, 2U) - 2);
        }
    }
    page_move(out, row, 1);
    buf_printf(out, ANSI_BOLD "%s" ANSI_PLAIN,
               ansi->message[0] ? ansi->message
               : text.len > 0   ? "The down arrow shows more."
                                : "");
    page_move(out, row + 1, 1);
    buf_append_text(out, "Name a key to send it, or just press Enter: ");
}

static void draw(struct ansi_viewer *ansi, struct buf *out, bool with_help)
{
    const struct session *session = ansi->viewer.session;
    uint8_t storage[32 * 1024];
    struct buf text = buf_over(storage, sizeof storage);

    append_table(&text, ansi);
    append_own_keys(&text, ansi);
    if (with_help && uses_escape_digits(ansi))
        buf_append_text(&text, "\nPress Esc and let go, and then the key after it.");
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

static enum page_name send_named_key(struct ansi_viewer *ansi)
{
    size_t index;

    if (special_key_named(ansi->viewer.session, ansi->prompt.text, &index)) {
        viewer_special_key(&ansi->viewer, index);
        return PAGE_SESSION;
    }
    snprintf(ansi->message, sizeof ansi->message, "No key is called %.32s.", ansi->prompt.text);
    prompt_erase(&ansi->prompt);
    return PAGE_SAME;
}

static enum page_name on_key(struct ansi_viewer *ansi, const struct key *key)
{
    if (key->code == KEY_ENTER && ansi->prompt.len > 0)
        return send_named_key(ansi);
    if (key->code == KEY_ENTER || key_goes_back(key))
        return PAGE_SESSION;
    if (key_is_ctrl(key, 'g'))
        return PAGE_ESCAPE;
    if (key->code == KEY_DOWN || key->code == KEY_PAGE_DOWN)
        ansi->selected += ansi->viewer.window.rows / 2;
    else if (key->code == KEY_UP || key->code == KEY_PAGE_UP)
        ansi->selected -= MIN_OF(ansi->selected, ansi->viewer.window.rows / 2);
    else
        prompt_edit(&ansi->prompt, key);
    return PAGE_SAME;
}

const struct page key_list = {.key = on_key, .draw = draw_keys};
const struct page key_help = {.key = on_key, .draw = draw_help};

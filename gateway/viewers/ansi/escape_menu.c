/* The gateway's own menu, behind Ctrl+G. A watcher may come here without a session. */
#include "gateway/session/watch.h"
#include "gateway/viewers/ansi/destination.h"
#include "gateway/viewers/ansi/pace.h"
#include "gateway/viewers/paint/status_row.h"

enum { FIRST_ROW = 3 };

static bool is_user(const struct ansi_viewer *ansi)
{
    return !is_watching(ansi);
}

static bool has_keyboard(const struct ansi_viewer *ansi)
{
    return ansi->viewer.session && ansi->viewer.session->keyboard == &ansi->viewer;
}

static bool has_lent_keyboard(const struct ansi_viewer *ansi)
{
    return is_user(ansi) && !has_keyboard(ansi);
}

static bool has_special_keys(const struct ansi_viewer *ansi)
{
    const struct session *session = ansi->viewer.session;
    struct special_key first;

    return has_keyboard(ansi) && session->host->driver->special_key &&
           session->host->driver->special_key(session, 0, &first);
}

static bool has_own_terminal(const struct ansi_viewer *ansi)
{
    return ansi->console.kind != CONSOLE_BROWSER;
}

static bool has_mouse(const struct ansi_viewer *ansi)
{
    return has_own_terminal(ansi) && console_type(&ansi->console)->has_mouse &&
           has_keyboard(ansi) && is_full_screen(ansi->viewer.session);
}

static bool mouse_is_on(const struct ansi_viewer *ansi)
{
    return has_mouse(ansi) && ansi->mouse;
}

static bool mouse_is_off(const struct ansi_viewer *ansi)
{
    return has_mouse(ansi) && !ansi->mouse;
}

static bool can_detach(const struct ansi_viewer *ansi)
{
    return is_user(ansi) && session_can_linger(ansi->viewer.session);
}

static struct session *other_session(const struct ansi_viewer *ansi)
{
    return access_attached_elsewhere(ansi->viewer.client, ansi->viewer.session->host);
}

static bool can_take_over(const struct ansi_viewer *ansi)
{
    return is_user(ansi) && other_session(ansi);
}

static enum page_name send_ctrl_g(struct ansi_viewer *ansi)
{
    const struct key key = {.code = KEY_CHARACTER, .value = 'g', .modifiers = KEY_CTRL};

    if (has_keyboard(ansi) && ansi->viewer.session->input == SESSION_KEYS)
        viewer_key(&ansi->viewer, &key);
    else if (has_keyboard(ansi))
        viewer_bytes(&ansi->viewer, span_of_text("\a"));
    return PAGE_SESSION;
}

static enum page_name take_keyboard(struct ansi_viewer *ansi)
{
    share_take_keyboard(ansi->viewer.session);
    return PAGE_SESSION;
}

static enum page_name switch_mouse(struct ansi_viewer *ansi)
{
    ansi->mouse = !ansi->mouse;
    ansi->mouse_chosen = true;
    return PAGE_SESSION;
}

static enum page_name detach(struct ansi_viewer *ansi)
{
    session_leave(ansi->viewer.session);
    return PAGE_SAME;
}

static enum page_name take_over(struct ansi_viewer *ansi)
{
    struct session *other = other_session(ansi);

    session_close(ansi->viewer.session, "the user took over another session");
    session_resume(&ansi->viewer, other);
    return PAGE_ENTRY;
}

static enum page_name back_to_hosts(struct ansi_viewer *ansi)
{
    return destination_leave(ansi, "the user went back to the menu");
}

static enum page_name quit(struct ansi_viewer *ansi)
{
    client_dismiss(ansi->viewer.client, false, "Goodbye.");
    return PAGE_SAME;
}

static const struct item {
    char letter;
    enum page_name page; /* for an item that does nothing itself */
    const char *label;
    bool (*offered)(const struct ansi_viewer *ansi); /* NULL for always */
    enum page_name (*choose)(struct ansi_viewer *ansi);
} ITEMS[] = {
    {'r', PAGE_SESSION, "Return to the session (or Esc)", NULL, NULL},
    {'h', PAGE_HELP, "Key help", has_keyboard, NULL},
    {'k', PAGE_KEYS, "Send a special key", has_special_keys, NULL},
    {'g', PAGE_SAME, "Send Ctrl+G (or Ctrl+G again)", has_keyboard, send_ctrl_g},
    {'y', PAGE_SAME, "Take the keyboard back", has_lent_keyboard, take_keyboard},
    {'s', PAGE_SHARE, "Share: let others watch", is_user, NULL},
    {'m', PAGE_SAME, "Mouse on: a click moves the cursor", mouse_is_off, switch_mouse},
    {'m', PAGE_SAME, "Mouse off: it selects text again", mouse_is_on, switch_mouse},
    {'c', PAGE_TERMINAL, "Change the terminal type or character set", has_own_terminal, NULL},
    {'d', PAGE_SAME, "Detach: log in again to resume", can_detach, detach},
    {'t', PAGE_SAME, "Take over your other session on this host, and end this one", can_take_over,
     take_over},
    {'b', PAGE_SAME, "Back to hosts: end this session", is_user, back_to_hosts},
    {'b', PAGE_SAME, "Back to hosts: stop watching", is_watching, back_to_hosts},
    {'q', PAGE_SAME, "Quit", NULL, quit},
};

static bool is_offered(const struct ansi_viewer *ansi, const struct item *item)
{
    return !item->offered || item->offered(ansi);
}

static size_t list_items(const struct ansi_viewer *ansi, const struct item *items[COUNT_OF(ITEMS)])
{
    size_t count = 0;

    for (size_t i = 0; i < COUNT_OF(ITEMS); i++)
        if (ansi->listed & 1U << i)
            items[count++] = &ITEMS[i];
    return count;
}

static void draw_heading(const struct ansi_viewer *ansi, struct buf *out)
{
    const struct session *session = ansi->viewer.session;
    char audience[STATUS_AUDIENCE_SIZE];

    page_move(out, 1, 2);
    buf_append_text(out, ANSI_BOLD "termgate" ANSI_PLAIN);
    if (session)
        buf_printf(out, "  %s %s", session->config->name, session->terminal->label);
    if (session && status_audience(&ansi->viewer, audience) > 0)
        buf_printf(out, "  %s", audience);
}

static void draw(struct ansi_viewer *ansi, struct buf *out)
{
    const struct item *items[COUNT_OF(ITEMS)];
    size_t count = list_items(ansi, items), width = MAX_OF(ansi->viewer.window.columns, 8U) - 8;

    draw_heading(ansi, out);
    for (size_t i = 0; i < count; i++) {
        page_move(out, FIRST_ROW + i, 1);
        buf_printf(out, "%s %c  %.*s " ANSI_PLAIN, page_pointer(ansi, i == ansi->selected),
                   items[i]->letter, (int)width, items[i]->label);
    }
    if (ansi->message[0])
        page_paragraph(out, ansi->viewer.window, FIRST_ROW + count + 1, 3, ansi->message);
    page_move(out, FIRST_ROW + ansi->selected, 3);
}

/* The index of the item that a key chooses, or `count`. */
static size_t chosen_by(const struct ansi_viewer *ansi, const struct key *key,
                        const struct item *const *items, size_t count)
{
    size_t index = 0;

    if (key->code == KEY_ENTER)
        return ansi->selected;
    if (key->code == KEY_CLICK)
        return MIN_OF((size_t)key_click_row(key) - FIRST_ROW, count);
    while (index < count && (uint32_t)items[index]->letter != key_letter(key))
        index++;
    return index;
}

static enum page_name on_key(struct ansi_viewer *ansi, const struct key *key)
{
    const struct item *items[COUNT_OF(ITEMS)];
    size_t count = list_items(ansi, items), index = chosen_by(ansi, key, items, count);

    if (key->code == KEY_ESCAPE)
        return PAGE_SESSION;
    if (key_is_ctrl(key, 'g'))
        return send_ctrl_g(ansi);
    if (index < count && !is_offered(ansi, items[index]))
        return PAGE_ESCAPE;
    if (index < count && items[index]->page == PAGE_SHARE && pace_must_wait(ansi))
        return PAGE_BUSY;
    if (index < count)
        return items[index]->choose ? items[index]->choose(ansi) : items[index]->page;
    if (count > 0 && (key->code == KEY_UP || key->code == KEY_DOWN))
        ansi->selected = (ansi->selected + (key->code == KEY_UP ? count - 1 : 1)) % count;
    return PAGE_SAME;
}

/* The list is fixed now, or an item could move under the user's finger. */
static enum page_name open_menu(struct ansi_viewer *ansi)
{
    ansi->listed = 0;
    for (size_t i = 0; i < COUNT_OF(ITEMS); i++)
        ansi->listed |= (unsigned)is_offered(ansi, &ITEMS[i]) << i;
    return PAGE_SAME;
}

const struct page escape_menu = {.enter = open_menu, .key = on_key, .draw = draw};

/* The gateway's own menu, behind Ctrl+G. */
#include <ctype.h>

#include "gateway/viewers/ansi/internal.h"

enum { FIRST_ROW = 3 };

static bool always(const struct ansi_viewer *ansi UNUSED)
{
    return true;
}

static bool has_special_keys(const struct ansi_viewer *ansi)
{
    const struct session *session = ansi->viewer.session;
    struct special_key first;

    return session->host->driver->special_key &&
           session->host->driver->special_key(session, 0, &first);
}

static bool can_detach(const struct ansi_viewer *ansi)
{
    return session_can_linger(ansi->viewer.session);
}

static struct session *other_session(const struct ansi_viewer *ansi)
{
    return access_attached_elsewhere(ansi->viewer.client, ansi->viewer.session->host);
}

static bool can_take_over(const struct ansi_viewer *ansi)
{
    return other_session(ansi) != NULL;
}

static void show_help(struct ansi_viewer *ansi)
{
    key_list_show(ansi, true);
}

static void show_keys(struct ansi_viewer *ansi)
{
    key_list_show(ansi, false);
}

static void send_ctrl_g(struct ansi_viewer *ansi)
{
    const struct key key = {.code = KEY_CHARACTER, .value = 'g', .modifiers = KEY_CTRL};
    struct session *session = ansi->viewer.session;

    session_page_return(ansi);
    if (session->input == SESSION_KEYS)
        viewer_key(&ansi->viewer, &key);
    else
        viewer_bytes(&ansi->viewer, span_of_text("\a"));
}

static void detach(struct ansi_viewer *ansi)
{
    session_leave(ansi->viewer.session);
}

static void take_over(struct ansi_viewer *ansi)
{
    struct session *other = other_session(ansi);

    session_close(ansi->viewer.session, "the user took over another session");
    session_resume(&ansi->viewer, other);
    session_page_show(ansi);
}

static void back_to_hosts(struct ansi_viewer *ansi)
{
    session_close(ansi->viewer.session, "the user went back to the menu");
    if (ansi->console.tampered)
        console_restore(&ansi->console);
    host_menu_show(ansi, "");
}

static void quit(struct ansi_viewer *ansi)
{
    client_dismiss(ansi->viewer.client, false, "Goodbye.");
}

static const struct item {
    char letter;
    const char *label;
    bool (*offered)(const struct ansi_viewer *ansi);
    void (*choose)(struct ansi_viewer *ansi);
} ITEMS[] = {
    {'r', "Return to the session (or Esc)", always, session_page_return},
    {'h', "Key help", always, show_help},
    {'k', "Send a special key", has_special_keys, show_keys},
    {'g', "Send Ctrl+G (or Ctrl+G again)", always, send_ctrl_g},
    {'d', "Detach: log in again to resume", can_detach, detach},
    {'t', "Take over your other session on this host, and end this one", can_take_over, take_over},
    {'b', "Back to hosts: end this session", always, back_to_hosts},
    {'q', "Quit", always, quit},
};

static size_t list_items(const struct ansi_viewer *ansi, const struct item *items[COUNT_OF(ITEMS)])
{
    size_t count = 0;

    for (size_t i = 0; i < COUNT_OF(ITEMS); i++)
        if (ansi->listed & 1U << i)
            items[count++] = &ITEMS[i];
    return count;
}

static void draw(struct ansi_viewer *ansi, struct buf *out)
{
    const struct session *session = ansi->viewer.session;
    const struct item *items[COUNT_OF(ITEMS)];
    size_t count = list_items(ansi, items);

    page_move(out, 1, 2);
    buf_printf(out, ANSI_BOLD "termgate" ANSI_PLAIN "  %s %s", session->config->name,
               session->terminal->label);
    for (size_t i = 0; i < count; i++) {
        page_move(out, FIRST_ROW + i, 2);
        buf_printf(out, "%s %c  %s " ANSI_PLAIN, i == ansi->selected ? ANSI_REVERSE : "",
                   items[i]->letter, items[i]->label);
    }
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
    if (!key_is_text(key) || key->value >= 0x80)
        return count;
    while (index < count && items[index]->letter != tolower((int)key->value))
        index++;
    return index;
}

static bool on_key(struct ansi_viewer *ansi, const struct key *key)
{
    const struct item *items[COUNT_OF(ITEMS)];
    size_t count = list_items(ansi, items), index = chosen_by(ansi, key, items, count);

    if (key->code == KEY_ESCAPE) {
        session_page_return(ansi);
    } else if (key_is_ctrl(key, 'g')) {
        send_ctrl_g(ansi);
    } else if (index < count && !items[index]->offered(ansi)) {
        escape_menu_show(ansi);
    } else if (index < count) {
        items[index]->choose(ansi);
    } else if (count > 0 && (key->code == KEY_UP || key->code == KEY_DOWN)) {
        ansi->selected = (ansi->selected + (key->code == KEY_UP ? count - 1 : 1)) % count;
        ansi->stale = true;
    }
    return true;
}

void escape_menu_show(struct ansi_viewer *ansi)
{
    static const struct page PAGE = {on_key, draw};

    ansi_viewer_show(ansi, &PAGE);
    /* The list is fixed now, or an item could move under the user's finger. */
    ansi->listed = 0;
    for (size_t i = 0; i < COUNT_OF(ITEMS); i++)
        ansi->listed |= (unsigned)ITEMS[i].offered(ansi) << i;
}

/* The gateway's own menu, behind Ctrl+G. */
#include <ctype.h>

#include "gateway/session/view.h"

enum { FIRST_ROW = 3 };

static bool always(const struct visitor *visitor UNUSED)
{
    return true;
}

static bool has_special_keys(const struct visitor *visitor)
{
    const struct session *session = visitor->viewer.session;
    struct special_key first;

    return session->host->driver->special_key &&
           session->host->driver->special_key(session, 0, &first);
}

static bool can_detach(const struct visitor *visitor)
{
    return session_can_linger(visitor->viewer.session);
}

static struct session *other_session(const struct visitor *visitor)
{
    return access_attached_elsewhere(visitor->viewer.guest, visitor->viewer.session->host);
}

static bool can_take_over(const struct visitor *visitor)
{
    return other_session(visitor) != NULL;
}

static void show_help(struct visitor *visitor)
{
    key_list_show(visitor, true);
}

static void show_keys(struct visitor *visitor)
{
    key_list_show(visitor, false);
}

static void send_ctrl_g(struct visitor *visitor)
{
    const struct key key = {.code = KEY_CHARACTER, .value = 'g', .modifiers = KEY_CTRL};
    struct session *session = visitor->viewer.session;

    session_view_return(visitor);
    if (session->input == SESSION_KEYS)
        session_key(session, &key);
    else
        session_bytes(session, span_of_text("\a"));
}

static void detach(struct visitor *visitor)
{
    session_leave(visitor->viewer.session);
}

static void take_over(struct visitor *visitor)
{
    struct session *other = other_session(visitor);

    session_close(visitor->viewer.session, "the user took over another session");
    session_resume(&visitor->viewer, other);
    session_view_show(visitor);
}

static void back_to_hosts(struct visitor *visitor)
{
    session_close(visitor->viewer.session, "the user went back to the menu");
    if (visitor->console.tampered)
        console_restore(&visitor->console);
    host_menu_show(visitor, "");
}

static void quit(struct visitor *visitor)
{
    guest_dismiss(visitor->viewer.guest, false, "Goodbye.");
}

static const struct item {
    char letter;
    const char *label;
    bool (*offered)(const struct visitor *visitor);
    void (*choose)(struct visitor *visitor);
} ITEMS[] = {
    {'r', "Return to the session (or Esc)", always, session_view_return},
    {'h', "Key help", always, show_help},
    {'k', "Send a special key", has_special_keys, show_keys},
    {'g', "Send Ctrl+G (or Ctrl+G again)", always, send_ctrl_g},
    {'d', "Detach: log in again to resume", can_detach, detach},
    {'t', "Take over your other session on this host, and end this one", can_take_over, take_over},
    {'b', "Back to hosts: end this session", always, back_to_hosts},
    {'q', "Quit", always, quit},
};

static size_t list_items(const struct visitor *visitor, const struct item *items[COUNT_OF(ITEMS)])
{
    size_t count = 0;

    for (size_t i = 0; i < COUNT_OF(ITEMS); i++)
        if (visitor->listed & 1U << i)
            items[count++] = &ITEMS[i];
    return count;
}

static void draw(struct visitor *visitor, struct buf *page)
{
    const struct session *session = visitor->viewer.session;
    const struct item *items[COUNT_OF(ITEMS)];
    size_t count = list_items(visitor, items);

    page_move(page, 1, 2);
    buf_printf(page, ANSI_BOLD "termgate" ANSI_PLAIN "  %s %s", session->config->name,
               session->terminal->label);
    for (size_t i = 0; i < count; i++) {
        page_move(page, FIRST_ROW + i, 2);
        buf_printf(page, "%s %c  %s " ANSI_PLAIN, i == visitor->selected ? ANSI_REVERSE : "",
                   items[i]->letter, items[i]->label);
    }
    page_move(page, FIRST_ROW + visitor->selected, 3);
}

/* The index of the item that a key chooses, or `count`. */
static size_t chosen_by(const struct visitor *visitor, const struct key *key,
                        const struct item *const *items, size_t count)
{
    size_t index = 0;

    if (key->code == KEY_ENTER)
        return visitor->selected;
    if (key->code == KEY_CLICK)
        return MIN_OF((size_t)key_click_row(key) - FIRST_ROW, count);
    if (!key_is_text(key) || key->value >= 0x80)
        return count;
    while (index < count && items[index]->letter != tolower((int)key->value))
        index++;
    return index;
}

static bool on_key(struct visitor *visitor, const struct key *key)
{
    const struct item *items[COUNT_OF(ITEMS)];
    size_t count = list_items(visitor, items), index = chosen_by(visitor, key, items, count);

    if (key->code == KEY_ESCAPE) {
        session_view_return(visitor);
    } else if (key_is_ctrl(key, 'g')) {
        send_ctrl_g(visitor);
    } else if (index < count && !items[index]->offered(visitor)) {
        escape_menu_show(visitor);
    } else if (index < count) {
        items[index]->choose(visitor);
    } else if (count > 0 && (key->code == KEY_UP || key->code == KEY_DOWN)) {
        visitor->selected = (visitor->selected + (key->code == KEY_UP ? count - 1 : 1)) % count;
        visitor->stale = true;
    }
    return true;
}

void escape_menu_show(struct visitor *visitor)
{
    static const struct view VIEW = {on_key, draw};

    visitor_show(visitor, &VIEW);
    /* The list is fixed now, or an item could move under the user's finger. */
    visitor->listed = 0;
    for (size_t i = 0; i < COUNT_OF(ITEMS); i++)
        visitor->listed |= (unsigned)ITEMS[i].offered(visitor) << i;
}

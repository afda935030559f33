/* The list of hosts. It is made anew for each key, so it is never behind a reload. */
#include <stdio.h>
#include <strings.h>

#include "gateway/session/view.h"

enum { FIRST_ROW = 3, ROWS_AROUND = 7, NUMBER_WIDTH = 6, STATE_WIDTH = 9, ROOM_WIDTH = 11 };

static size_t rows_for_choices(const struct visitor *visitor)
{
    return MAX_OF(visitor->viewer.window.rows, ROWS_AROUND + 1U) - ROWS_AROUND;
}

static size_t first_shown(const struct visitor *visitor)
{
    return visitor->selected - visitor->selected % rows_for_choices(visitor);
}

static void draw_choice(struct buf *page, const struct choice *choice, size_t name_width,
                        size_t width)
{
    size_t fixed = NUMBER_WIDTH + name_width + 2 + STATE_WIDTH + ROOM_WIDTH;
    char text[GUEST_NAME_SIZE];

    page_column(page, choice_name(choice, text), MIN_OF(name_width, width));
    if (width < fixed)
        return;
    page_column(page, choice->host->config->description, width - fixed);
    page_column(page, "", 2);
    page_column(page, host_state_name(choice->host), STATE_WIDTH);
    page_column(page, choice_room(choice, text), ROOM_WIDTH);
}

static void draw(struct visitor *visitor, struct buf *page)
{
    const struct guest *guest = visitor->viewer.guest;
    size_t width = MIN_OF(visitor->viewer.window.columns - 1, 99U), name_width = 8, row = FIRST_ROW;
    char name[GUEST_NAME_SIZE];
    struct choices choices;

    access_list(guest, &choices);
    for (size_t i = 0; i < choices.count; i++)
        name_width = MAX_OF(name_width, strlen(choice_name(&choices.items[i], name)) + 2);

    page_move(page, 1, 2);
    buf_printf(page, ANSI_BOLD "termgate" ANSI_PLAIN "  Choose a host%s%s", guest->user ? ", " : "",
               guest->user ? guest->user->name : "");
    size_t end = MIN_OF(choices.count, first_shown(visitor) + rows_for_choices(visitor));
    for (size_t i = first_shown(visitor); i < end; i++) {
        page_move(page, row++, 1);
        buf_printf(page, "%s%3zu  ", i == visitor->selected ? ANSI_REVERSE : "", i + 1);
        draw_choice(page, &choices.items[i], name_width, width);
        buf_append_text(page, ANSI_PLAIN);
    }
    page_move(page, row, 6);
    buf_append_text(page, end < choices.count ? "more below" : "");
    page_move(page, row + 1, 1);
    buf_append_text(page, ANSI_BOLD);
    utf8_append_printable(page, span_of_text(visitor->message), width);
    page_move(page, row + 2, 1);
    buf_append_text(page, ANSI_PLAIN "Arrows, a number or a name, then Enter. Ctrl+C leaves.");
    page_move(page, row + 3, 1);
    buf_printf(page, "> %s", visitor->prompt.text);
}

/* Without a menu to come back to, a refusal ends the visit. */
static void refuse(struct visitor *visitor, const char *refusal)
{
    size_t selected = visitor->selected;

    if (!visitor->has_menu) {
        guest_dismiss(visitor->viewer.guest, true, "%s", refusal);
        return;
    }
    host_menu_show(visitor, refusal);
    visitor->selected = selected;
}

static void enter(struct visitor *visitor, const struct choice *choice)
{
    char refusal[SENTENCE_SIZE];

    if (access_enter(&visitor->viewer, choice, refusal))
        session_view_show(visitor);
    else
        refuse(visitor, refusal);
}

static void enter_by_name(struct visitor *visitor, const char *target)
{
    char refusal[SENTENCE_SIZE];
    struct choice choice;

    if (access_find(visitor->viewer.guest, target, &choice, refusal))
        enter(visitor, &choice);
    else
        refuse(visitor, refusal);
}

static void on_enter(struct visitor *visitor, const struct choices *choices)
{
    const char *typed = visitor->prompt.text;
    size_t index = typed[0] ? choices_match(choices, typed) : visitor->selected;

    if (index < choices->count)
        enter(visitor, &choices->items[index]);
    else if (strcasecmp(typed, "q") == 0 || strcasecmp(typed, "quit") == 0)
        guest_dismiss(visitor->viewer.guest, false, "Goodbye.");
    else
        enter_by_name(visitor, typed);
}

static void move(struct visitor *visitor, const struct choices *choices, size_t steps)
{
    prompt_clear(&visitor->prompt);
    if (choices->count > 0)
        visitor->selected = (visitor->selected + steps) % choices->count;
}

static void on_click(struct visitor *visitor, const struct choices *choices, unsigned row)
{
    size_t index = first_shown(visitor) + row - FIRST_ROW;

    if (row >= FIRST_ROW && row - FIRST_ROW < rows_for_choices(visitor) && index < choices->count)
        enter(visitor, &choices->items[index]);
}

static bool on_key(struct visitor *visitor, const struct key *key)
{
    struct choices choices;

    access_list(visitor->viewer.guest, &choices);
    visitor->stale = true;
    if (key_is_ctrl(key, 'c') || key_is_ctrl(key, 'd')) {
        guest_dismiss(visitor->viewer.guest, false, "Goodbye.");
    } else if (key->code == KEY_ENTER) {
        on_enter(visitor, &choices);
    } else if (key->code == KEY_CLICK) {
        on_click(visitor, &choices, key_click_row(key));
    } else if (key->code == KEY_DOWN || key->code == KEY_TAB || key->code == KEY_UP) {
        move(visitor, &choices, key->code == KEY_UP ? choices.count - 1 : 1);
    } else if (prompt_edit(&visitor->prompt, key) != 0) {
        size_t match = choices_match(&choices, visitor->prompt.text);

        if (match < choices.count)
            visitor->selected = match;
    }
    return true;
}

void host_menu_show(struct visitor *visitor, const char *message)
{
    static const struct view VIEW = {on_key, draw};

    visitor_show(visitor, &VIEW);
    visitor->has_menu = true;
    snprintf(visitor->message, sizeof visitor->message, "%s", message);
}

void host_menu_arrive(struct visitor *visitor)
{
    struct guest *guest = visitor->viewer.guest;
    struct choices choices;

    if (guest->target[0]) {
        enter_by_name(visitor, guest->target);
        return;
    }
    access_list(guest, &choices);
    const struct choice *only = access_only_choice(&choices);
    if (only)
        enter(visitor, only);
    else if (choices.count == 0)
        refuse(visitor, "No host is open to you.");
    else
        host_menu_show(visitor, "");
}

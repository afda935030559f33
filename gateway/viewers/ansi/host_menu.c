/* The list of hosts. It is made anew for each key, so it is never behind a reload. */
#include <stdio.h>
#include <strings.h>

#include "gateway/viewers/ansi/internal.h"

enum { FIRST_ROW = 3, ROWS_AROUND = 7, NUMBER_WIDTH = 6, STATE_WIDTH = 9, ROOM_WIDTH = 11 };

static size_t rows_for_choices(const struct ansi_viewer *ansi)
{
    return MAX_OF(ansi->viewer.window.rows, ROWS_AROUND + 1U) - ROWS_AROUND;
}

static size_t first_shown(const struct ansi_viewer *ansi)
{
    return ansi->selected - ansi->selected % rows_for_choices(ansi);
}

static void draw_choice(struct buf *out, const struct choice *choice, size_t name_width,
                        size_t width)
{
    size_t fixed = NUMBER_WIDTH + name_width + 2 + STATE_WIDTH + ROOM_WIDTH;
    char text[CLIENT_NAME_SIZE];

    page_column(out, choice_name(choice, text), MIN_OF(name_width, width));
    if (width < fixed)
        return;
    page_column(out, choice->host->config->description, width - fixed);
    page_column(out, "", 2);
    page_column(out, host_state_name(choice->host), STATE_WIDTH);
    page_column(out, choice_room(choice, text), ROOM_WIDTH);
}

static void draw(struct ansi_viewer *ansi, struct buf *out)
{
    const struct client *client = ansi->viewer.client;
    size_t width = MIN_OF(ansi->viewer.window.columns - 1, 99U), name_width = 8, row = FIRST_ROW;
    char name[CLIENT_NAME_SIZE];
    struct choices choices;

    access_list(client, &choices);
    for (size_t i = 0; i < choices.count; i++)
        name_width = MAX_OF(name_width, strlen(choice_name(&choices.items[i], name)) + 2);

    page_move(out, 1, 2);
    buf_printf(out, ANSI_BOLD "termgate" ANSI_PLAIN "  Choose a host%s%s", client->user ? ", " : "",
               client->user ? client->user->name : "");
    size_t end = MIN_OF(choices.count, first_shown(ansi) + rows_for_choices(ansi));
    for (size_t i = first_shown(ansi); i < end; i++) {
        page_move(out, row++, 1);
        buf_printf(out, "%s%3zu  ", i == ansi->selected ? ANSI_REVERSE : "", i + 1);
        draw_choice(out, &choices.items[i], name_width, width);
        buf_append_text(out, ANSI_PLAIN);
    }
    page_move(out, row, 6);
    buf_append_text(out, end < choices.count ? "more below" : "");
    page_move(out, row + 1, 1);
    buf_append_text(out, ANSI_BOLD);
    utf8_append_printable(out, span_of_text(ansi->message), width);
    page_move(out, row + 2, 1);
    buf_append_text(out, ANSI_PLAIN "Arrows, a number or a name, then Enter. Ctrl+C leaves.");
    page_move(out, row + 3, 1);
    buf_printf(out, "> %s", ansi->prompt.text);
}

/* Without a menu to come back to, a refusal ends the visit. */
static void refuse(struct ansi_viewer *ansi, const char *refusal)
{
    size_t selected = ansi->selected;

    if (!ansi->has_menu) {
        client_dismiss(ansi->viewer.client, true, "%s", refusal);
        return;
    }
    host_menu_show(ansi, refusal);
    ansi->selected = selected;
}

static void enter(struct ansi_viewer *ansi, const struct choice *choice)
{
    char refusal[SENTENCE_SIZE];

    if (access_enter(&ansi->viewer, choice, refusal))
        session_page_show(ansi);
    else
        refuse(ansi, refusal);
}

static void enter_by_name(struct ansi_viewer *ansi, const char *target)
{
    char refusal[SENTENCE_SIZE];
    struct choice choice;

    if (access_find(ansi->viewer.client, target, &choice, refusal))
        enter(ansi, &choice);
    else
        refuse(ansi, refusal);
}

static void on_enter(struct ansi_viewer *ansi, const struct choices *choices)
{
    const char *typed = ansi->prompt.text;
    size_t index = typed[0] ? choices_match(choices, typed) : ansi->selected;

    if (index < choices->count)
        enter(ansi, &choices->items[index]);
    else if (strcasecmp(typed, "q") == 0 || strcasecmp(typed, "quit") == 0)
        client_dismiss(ansi->viewer.client, false, "Goodbye.");
    else
        enter_by_name(ansi, typed);
}

static void move(struct ansi_viewer *ansi, const struct choices *choices, size_t steps)
{
    prompt_clear(&ansi->prompt);
    if (choices->count > 0)
        ansi->selected = (ansi->selected + steps) % choices->count;
}

static void on_click(struct ansi_viewer *ansi, const struct choices *choices, unsigned row)
{
    size_t index = first_shown(ansi) + row - FIRST_ROW;

    if (row >= FIRST_ROW && row - FIRST_ROW < rows_for_choices(ansi) && index < choices->count)
        enter(ansi, &choices->items[index]);
}

static bool on_key(struct ansi_viewer *ansi, const struct key *key)
{
    struct choices choices;

    access_list(ansi->viewer.client, &choices);
    ansi->stale = true;
    if (key_is_ctrl(key, 'c') || key_is_ctrl(key, 'd')) {
        client_dismiss(ansi->viewer.client, false, "Goodbye.");
    } else if (key->code == KEY_ENTER) {
        on_enter(ansi, &choices);
    } else if (key->code == KEY_CLICK) {
        on_click(ansi, &choices, key_click_row(key));
    } else if (key->code == KEY_DOWN || key->code == KEY_TAB || key->code == KEY_UP) {
        move(ansi, &choices, key->code == KEY_UP ? choices.count - 1 : 1);
    } else if (prompt_edit(&ansi->prompt, key) != 0) {
        size_t match = choices_match(&choices, ansi->prompt.text);

        if (match < choices.count)
            ansi->selected = match;
    }
    return true;
}

void host_menu_show(struct ansi_viewer *ansi, const char *message)
{
    static const struct page PAGE = {on_key, draw};

    ansi_viewer_show(ansi, &PAGE);
    ansi->has_menu = true;
    snprintf(ansi->message, sizeof ansi->message, "%s", message);
}

void host_menu_arrive(struct ansi_viewer *ansi)
{
    struct client *client = ansi->viewer.client;
    struct choices choices;

    if (client->target[0]) {
        enter_by_name(ansi, client->target);
        return;
    }
    access_list(client, &choices);
    const struct choice *only = access_only_choice(&choices);
    if (only)
        enter(ansi, only);
    else if (choices.count == 0)
        refuse(ansi, "No host is open to you.");
    else
        host_menu_show(ansi, "");
}

#include "gateway/viewers/native/menu.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "gateway/session/access.h"

enum { USER_AT = 4 * PANEL_COLUMNS + 13, USER_WIDTH = 66, PASSWORD_AT = 6 * PANEL_COLUMNS + 13 };
enum { CHOICE_ROW = 20, CHOICE_AT = CHOICE_ROW * PANEL_COLUMNS + 7, CHOICE_WIDTH = 72 };
enum { FIRST_ROW = 3, MORE_ROW = 18, HELP_ROW = 21, LOGIN_BANNER_ROW = 11, MENU_BANNER_ROWS = 8 };
enum { DESCRIPTION_COLUMN = 27, STATE_COLUMN = 59, ROOM_COLUMN = 68 };

struct menu_entry {
    char name[CLIENT_NAME_SIZE];
    uint64_t session; /* of a choice that takes one over in a pool */
    unsigned row;     /* where it was last drawn; 0 if it was not */
};

const char *menu_target(const struct client *client, const struct device *device)
{
    char host[CLIENT_NAME_SIZE];

    if (client->target[0])
        return client->target;
    target_split(device->name, host);
    return config_find_host(client->config, host) ? device->name : NULL;
}

static bool is_take_over(const struct choice *choice)
{
    return choice->session && session_is_attached(choice->session) && !choice->name;
}

void menu_list(const struct client *client, struct choices *choices)
{
    size_t kept = 0;

    access_list(client, choices);
    for (size_t i = 0; i < choices->count; i++) {
        struct choice choice = choices->items[i];

        if (choice.host->driver->full_screen && is_take_over(&choice))
            continue;
        if (choice.host->driver->full_screen)
            choice.session = NULL;
        choices->items[kept++] = choice;
    }
    choices->count = kept;
}

void menu_draw_message(struct panel panel, const char *message)
{
    bool is_short = panel_count_rows(message, PANEL_MESSAGE_WIDTH) < PANEL_ROWS - HELP_ROW;

    panel_message_above(panel, is_short ? PANEL_ROWS : CHOICE_ROW, message);
}

static void draw_frame(struct panel panel, const char *title, const char *help)
{
    panel_begin(panel, true);
    panel_text(panel, panel_at(1, 2), FIELD_INTENSE, "termgate");
    panel_text(panel, panel_at(1, 12), 0, title);
    panel_text(panel, panel_at(HELP_ROW, 2), 0, help);
}

/* Returns how many rows it has taken, which is none if it needs more than `most`. */
static unsigned draw_banner_if_short(struct panel panel, const char *banner, unsigned row,
                                     unsigned most)
{
    unsigned rows = banner ? panel_count_rows(banner, PANEL_COLUMNS) : 0;

    if (rows == 0 || rows > most)
        return 0;
    panel_lines(panel, row, row + rows, &(struct span){(const uint8_t *)banner, strlen(banner)});
    return rows;
}

bool menu_draw_login(struct panel panel, const struct client *client, const char *claim,
                     const char *message)
{
    draw_frame(panel, "Log in", "Enter logs in. PF3 leaves.");
    panel_text(panel, USER_AT - 11, 0, "login:");
    panel_input(panel, USER_AT, USER_WIDTH, 0, claim);
    panel_text(panel, PASSWORD_AT - 11, 0, "password:");
    panel_input(panel, PASSWORD_AT, PASSWORD_MAX, FIELD_HIDDEN, "");
    panel_cursor(panel, *claim ? PASSWORD_AT : USER_AT);

    unsigned rows = draw_banner_if_short(panel, client->config->banner, LOGIN_BANNER_ROW,
                                         HELP_ROW - LOGIN_BANNER_ROW);
    menu_draw_message(panel, message);
    return rows > 0;
}

/* Each column is drawn over whatever is too long in the one before. */
static void draw_choice(struct panel panel, unsigned row, size_t number,
                        const struct choice *choice)
{
    char name[CLIENT_NAME_SIZE], text[2 * CLIENT_NAME_SIZE];
    int len = snprintf(text, sizeof text, "%3zu  %s", number, choice_name(choice, name));

    panel_text(panel, panel_at(row, 1), FIELD_INTENSE, text);
    panel_text(panel, panel_at(row, MAX_OF(len + 3, DESCRIPTION_COLUMN)), 0,
               choice->host->config->description);
    snprintf(text, sizeof text, "%-*s%-*s", ROOM_COLUMN - STATE_COLUMN,
             host_state_name(choice->host), PANEL_COLUMNS - ROOM_COLUMN, choice_room(choice, name));
    panel_text(panel, panel_at(row, STATE_COLUMN), 0, text);
}

/* Its place in the menu, which is at the end if it is new. SIZE_MAX if there is no room. */
static size_t number_choice(struct menu *menu, const struct choice *choice, size_t guess)
{
    struct menu_entry entry = {.session =
                                   is_take_over(choice) ? choice->session->subject.session : 0};

    choice_name(choice, entry.name);
    for (size_t i = 0; i < menu->count; i++) {
        size_t at = (guess + i) % menu->count;

        if (menu->entries[at].session == entry.session &&
            strcasecmp(menu->entries[at].name, entry.name) == 0)
            return at;
    }
    struct menu_entry *grown = menu->count < CHOICES_MAX
                                   ? realloc(menu->entries, (menu->count + 1) * sizeof *grown)
                                   : NULL;
    if (!grown)
        return SIZE_MAX;
    menu->entries = grown;
    grown[menu->count] = entry;
    return menu->count++;
}

/* A choice that has gone leaves its row empty. */
static void draw_choices(struct menu *menu, struct panel panel, const struct choices *choices,
                         unsigned first_row)
{
    size_t places[CHOICES_MAX], rows = MORE_ROW - first_row;

    for (size_t i = 0; i < choices->count; i++)
        places[i] = number_choice(menu, &choices->items[i], i);
    if (menu->first_shown >= menu->count)
        menu->first_shown = 0;
    for (size_t at = 0; at < menu->count; at++)
        menu->entries[at].row =
            at - menu->first_shown < rows ? first_row + (unsigned)(at - menu->first_shown) : 0;
    for (size_t i = 0; i < choices->count; i++)
        if (places[i] < menu->count && menu->entries[places[i]].row > 0)
            draw_choice(panel, menu->entries[places[i]].row, places[i] + 1, &choices->items[i]);
    if (menu->count > rows)
        panel_text(panel, panel_at(MORE_ROW, 6), 0, "PF7 and PF8 show more.");
    menu->page_size = rows;
}

bool menu_has_room_for(const char *banner)
{
    return !banner || panel_count_rows(banner, PANEL_COLUMNS) <= MENU_BANNER_ROWS;
}

bool menu_draw(struct menu *menu, struct panel panel, const struct client *client,
               const char *message)
{
    char title[PANEL_COLUMNS];
    struct choices choices;

    snprintf(title, sizeof title, "Choose a host%s%s", client->user ? ", " : "",
             client->user ? client->user->name : "");
    draw_frame(panel, title,
               "A number or a name, or the cursor on a line, then Enter. PF3 leaves.");
    unsigned rows =
        draw_banner_if_short(panel, client->config->banner, FIRST_ROW, MENU_BANNER_ROWS);

    menu_list(client, &choices);
    draw_choices(menu, panel, &choices, FIRST_ROW + rows + (rows > 0));
    panel_text(panel, CHOICE_AT - 5, 0, "===>");
    panel_input(panel, CHOICE_AT, CHOICE_WIDTH, 0, "");
    panel_cursor(panel, CHOICE_AT);
    menu_draw_message(panel, message);
    return rows > 0;
}

void menu_draw_banner(struct panel panel, struct span *text)
{
    panel_begin(panel, true);
    panel_lines(panel, 1, HELP_ROW, text);
    panel_text(panel, panel_at(HELP_ROW, 1), FIELD_INTENSE, "Press Enter to go on.");
}

/* The text of a field, without blanks around it. */
static const char *read_word(const struct panel_answer *answer, unsigned at,
                             const struct codepage *page, char text[static CLIENT_NAME_SIZE])
{
    panel_field_text(answer, at, page, text, CLIENT_NAME_SIZE);
    for (size_t len = strlen(text); len > 0 && text[len - 1] == ' '; len--)
        text[len - 1] = '\0';
    return text + strspn(text, " ");
}

const char *menu_read_login(const struct panel_answer *answer, const struct codepage *page,
                            char typed[static CLIENT_NAME_SIZE],
                            char password[static PASSWORD_MAX + 1])
{
    panel_field_text(answer, PASSWORD_AT, page, password, PASSWORD_MAX + 1);
    return read_word(answer, USER_AT, page, typed);
}

/* A name comes before a number, and the cursor counts only if nothing was typed. */
static const struct menu_entry *find_entry(const struct menu *menu, const char *typed,
                                           unsigned cursor_row)
{
    char *end;
    unsigned long number = strtoul(typed, &end, 10);

    for (size_t i = 0; i < menu->count; i++) {
        const struct menu_entry *entry = &menu->entries[i];

        if (*typed ? strcasecmp(entry->name, typed) == 0
                   : entry->row > 0 && entry->row == cursor_row)
            return entry;
    }
    return *end == '\0' && number >= 1 && number <= menu->count ? &menu->entries[number - 1] : NULL;
}

struct menu_wish menu_read(struct menu *menu, const struct panel_answer *answer,
                           const struct codepage *page)
{
    char text[CLIENT_NAME_SIZE];
    const char *typed = read_word(answer, CHOICE_AT, page, text);
    const struct menu_entry *entry = find_entry(menu, typed, answer->cursor / PANEL_COLUMNS);
    struct menu_wish wish = {.kind = MENU_PLACE, .session = entry ? entry->session : 0};

    if (answer->aid == AID_PF8)
        menu->first_shown += menu->page_size;
    else if (answer->aid == AID_PF7)
        menu->first_shown -= MIN_OF(menu->first_shown, menu->page_size);
    if (answer->aid != AID_ENTER || (!entry && !*typed))
        wish.kind = MENU_AGAIN;
    else if (!entry && (strcasecmp(typed, "q") == 0 || strcasecmp(typed, "quit") == 0))
        wish.kind = MENU_LEAVE;
    snprintf(wish.target, sizeof wish.target, "%s", entry ? entry->name : typed);
    return wish;
}

void menu_release(struct menu *menu)
{
    free(menu->entries);
    *menu = (struct menu){0};
}

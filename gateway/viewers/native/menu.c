/* The login and the host menu as 3270 screens. The menu is made anew for each key. */
#include <stdio.h>
#include <strings.h>

#include "gateway/login/login.h"
#include "gateway/viewers/native/internal.h"

enum { USER_AT = 4 * PANEL_COLUMNS + 13, USER_WIDTH = 66, PASSWORD_AT = 6 * PANEL_COLUMNS + 13 };
enum { FIRST_ROW = 3, ROWS_OF_CHOICES = 15, CHOICE_AT = 20 * PANEL_COLUMNS + 7, CHOICE_WIDTH = 72 };
enum { DESCRIPTION_COLUMN = 27, STATE_COLUMN = 59, ROOM_COLUMN = 68, HELP_ROW = 21 };

static void draw_frame(struct panel panel, const char *title, const char *help, const char *message)
{
    panel_begin(panel, true);
    panel_text(panel, panel_at(1, 2), FIELD_INTENSE, "termgate");
    panel_text(panel, panel_at(1, 12), 0, title);
    panel_text(panel, panel_at(HELP_ROW, 2), 0, help);
    panel_message(panel, message);
}

static void show_login(struct native *native, const char *claim, const char *message)
{
    uint8_t storage[PANEL_RECORD_MAX];
    struct buf out = buf_over(storage, sizeof storage);
    struct panel panel = output_panel(&out);

    draw_frame(panel, "Log in", "Enter logs in. PF3 leaves.", message);
    panel_text(panel, USER_AT - 11, 0, "login:");
    panel_input(panel, USER_AT, USER_WIDTH, 0, claim);
    panel_text(panel, PASSWORD_AT - 11, 0, "password:");
    panel_input(panel, PASSWORD_AT, PASSWORD_MAX, FIELD_HIDDEN, "");
    panel_cursor(panel, *claim ? PASSWORD_AT : USER_AT);
    output_show(native, panel);
    native->stage = NATIVE_LOGIN;
}

static void list_choices(const struct native *native, struct choices *choices)
{
    access_list(native->viewer.client, choices);
    choices_forget_sessions(choices);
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

static void show_menu(struct native *native, const char *message)
{
    const struct user_config *user = native->viewer.client->user;
    uint8_t storage[PANEL_RECORD_MAX];
    struct buf out = buf_over(storage, sizeof storage);
    struct panel panel = output_panel(&out);
    char title[PANEL_COLUMNS];
    struct choices choices;

    list_choices(native, &choices);
    if (native->first_shown >= choices.count)
        native->first_shown = 0;
    snprintf(title, sizeof title, "Choose a host%s%s", user ? ", " : "", user ? user->name : "");
    draw_frame(panel, title, "A number or a name, or the cursor on a line, then Enter. PF3 leaves.",
               message);
    for (unsigned i = 0; i < ROWS_OF_CHOICES && native->first_shown + i < choices.count; i++)
        draw_choice(panel, FIRST_ROW + i, native->first_shown + i + 1,
                    &choices.items[native->first_shown + i]);
    if (choices.count > ROWS_OF_CHOICES)
        panel_text(panel, panel_at(FIRST_ROW + ROWS_OF_CHOICES, 6), 0, "PF7 and PF8 show more.");
    panel_text(panel, CHOICE_AT - 5, 0, "===>");
    panel_input(panel, CHOICE_AT, CHOICE_WIDTH, 0, "");
    panel_cursor(panel, CHOICE_AT);
    output_show(native, panel);
    native->stage = NATIVE_MENU;
    native->has_menu = true;
}

void native_menu_return(struct native *native, const char *sentence, bool failed)
{
    if (native->has_menu)
        show_menu(native, sentence);
    else
        client_dismiss(native->viewer.client, failed, "%s", sentence);
}

static void enter(struct native *native, const struct choice *choice)
{
    char refusal[SENTENCE_SIZE];

    if (access_enter(&native->viewer, choice, refusal))
        native->stage = NATIVE_SESSION;
    else
        native_menu_return(native, refusal, true);
}

static void enter_by_name(struct native *native, const char *target)
{
    char refusal[SENTENCE_SIZE];
    struct choice choice;

    if (access_find(native->viewer.client, target, &choice, refusal))
        enter(native, &choice);
    else
        native_menu_return(native, refusal, true);
}

const char *native_menu_target(const struct native *native)
{
    const struct client *client = native->viewer.client;
    const char *wish = native->telnet.device.name;
    char host[CLIENT_NAME_SIZE];

    if (client->target[0])
        return client->target;
    target_split(wish, host);
    return config_find_host(client->config, host) ? wish : NULL;
}

static void go_on_from_login(struct native *native)
{
    const char *target = native_menu_target(native);
    struct choices choices;

    list_choices(native, &choices);
    if (target)
        enter_by_name(native, target);
    else if (access_only_choice(&choices))
        enter(native, access_only_choice(&choices));
    else if (choices.count == 0)
        native_menu_return(native, "No host is open to you.", true);
    else
        show_menu(native, "");
}

void native_menu_arrive(struct native *native)
{
    struct client *client = native->viewer.client;

    if (!client->admitted && client->listener->login)
        show_login(native, "", "");
    else if (client->admitted || login_anonymously(client, NULL))
        go_on_from_login(native);
}

static void on_checked(void *owner, bool admitted)
{
    struct native *native = owner;

    if (native->viewer.client->leaving)
        return;
    if (admitted)
        go_on_from_login(native);
    else
        show_login(native, "", "Login incorrect.");
    native_resume_input(native);
}

/* The text of a field, without blanks around it. */
static const char *read_word(const struct panel_answer *answer, unsigned at,
                             char text[static CLIENT_NAME_SIZE])
{
    panel_field_text(answer, at, output_panel(NULL).page, text, CLIENT_NAME_SIZE);
    for (size_t len = strlen(text); len > 0 && text[len - 1] == ' '; len--)
        text[len - 1] = '\0';
    return text + strspn(text, " ");
}

static void answer_login(struct native *native, const struct panel_answer *answer)
{
    char typed[CLIENT_NAME_SIZE], password[PASSWORD_MAX + 1];
    const char *claim = read_word(answer, USER_AT, typed);

    panel_field_text(answer, PASSWORD_AT, output_panel(NULL).page, password, sizeof password);
    if (answer->aid == AID_ENTER && *claim && *password) {
        native->stage = NATIVE_CHECKING;
        login_claim(native->viewer.client, claim);
        login_by_password(native->viewer.client, password, on_checked, native);
    } else {
        show_login(native, claim, "");
    }
    explicit_bzero(password, sizeof password);
}

static void choose(struct native *native, const struct panel_answer *answer)
{
    unsigned line = answer->cursor / PANEL_COLUMNS - FIRST_ROW;
    char text[CLIENT_NAME_SIZE];
    const char *typed = read_word(answer, CHOICE_AT, text);
    struct choices choices;

    list_choices(native, &choices);
    size_t index = *typed                   ? choices_match(&choices, typed)
                   : line < ROWS_OF_CHOICES ? native->first_shown + line
                                            : choices.count;
    if (index < choices.count)
        enter(native, &choices.items[index]);
    else if (strcasecmp(typed, "q") == 0 || strcasecmp(typed, "quit") == 0)
        client_dismiss(native->viewer.client, false, "Goodbye.");
    else if (*typed)
        enter_by_name(native, typed);
    else
        show_menu(native, "");
}

static void answer_menu(struct native *native, const struct panel_answer *answer)
{
    if (answer->aid == AID_ENTER) {
        choose(native, answer);
        return;
    }
    if (answer->aid == AID_PF8)
        native->first_shown += ROWS_OF_CHOICES;
    else if (answer->aid == AID_PF7)
        native->first_shown -= MIN_OF(native->first_shown, (size_t)ROWS_OF_CHOICES);
    show_menu(native, "");
}

static void answer_while_waiting(struct native *native, const struct panel_answer *answer)
{
    if (answer->aid != AID_PF3) {
        output_say(native, "The host has not answered yet. PF3 gives up.");
        return;
    }
    session_close(native->viewer.session, "the user gave up waiting");
    native_menu_return(native, native->has_menu ? "" : "Goodbye.", false);
}

void native_menu_answer(struct native *native, struct span record)
{
    struct panel_answer answer = panel_read(record);

    if (native->viewer.session)
        answer_while_waiting(native, &answer);
    else if (answer.aid == AID_PF3)
        client_dismiss(native->viewer.client, false, "Goodbye.");
    else if (native->stage == NATIVE_LOGIN)
        answer_login(native, &answer);
    else if (native->stage == NATIVE_MENU)
        answer_menu(native, &answer);
}

#include "gateway/viewers/native/dialogue.h"

#include <stdio.h>
#include <stdlib.h>

#include "gateway/login/login.h"
#include "protocols/es7922/panel_scroll.h"

/* Banners that have screens of their own, and where the user is going. */
struct banner_page {
    struct menu_wish next;
    struct span unshown;
    char text[];
};

static void leave_stage(struct native *native)
{
    free(native->banner);
    lines_free(native->lines);
    native->banner = NULL;
    native->lines = NULL;
}

static void show_login(struct native *native, const char *claim, const char *message)
{
    uint8_t storage[PANEL_RECORD_MAX];
    struct buf out = buf_over(storage, sizeof storage);

    native->greeted = menu_draw_login(output_panel(&out), native->viewer.client, claim, message);
    output_show(&native->output, output_panel(&out));
    native->stage = NATIVE_LOGIN;
}

static void show_menu(struct native *native, const char *message)
{
    uint8_t storage[PANEL_RECORD_MAX];
    struct buf out = buf_over(storage, sizeof storage);

    leave_stage(native);
    native->greeted |= menu_draw(&native->menu, output_panel(&out), native->viewer.client, message);
    output_show(&native->output, output_panel(&out));
    native->stage = NATIVE_MENU;
    native->has_menu = true;
}

static void show_more_banner(struct native *native)
{
    uint8_t storage[PANEL_RECORD_MAX];
    struct buf out = buf_over(storage, sizeof storage);

    menu_draw_banner(output_panel(&out), &native->banner->unshown);
    output_show(&native->output, output_panel(&out));
    native->stage = NATIVE_BANNER;
}

static const char *take_gateway_banner(struct native *native)
{
    const char *banner = native->greeted ? NULL : native->viewer.client->config->banner;

    native->greeted = true;
    return banner ? banner : "";
}

/* False if there is nothing to show. */
static bool show_banners(struct native *native, const char *host_banner, struct menu_wish next)
{
    const char *first = take_gateway_banner(native), *second = host_banner ? host_banner : "";
    size_t len = strlen(first) + strlen(second);

    native->banner = len > 0 ? malloc(sizeof *native->banner + len + 1) : NULL;
    if (!native->banner)
        return false;
    snprintf(native->banner->text, len + 1, "%s%s", first, second);
    native->banner->unshown = span_of(native->banner->text, len);
    native->banner->next = next;
    show_more_banner(native);
    return true;
}

/* Shows the menu if there is one, and otherwise dismisses the client. */
static void go_back(struct native *native, const char *sentence, bool failed)
{
    const char *unseen = wall_unseen(native);
    char message[2 * SENTENCE_SIZE + WALL_MAX];

    snprintf(message, sizeof message, "%s%s%s", sentence, unseen && *sentence ? " " : "",
             unseen ? unseen : "");
    wall_release(native);
    if (native->has_menu)
        show_menu(native, message);
    else
        client_dismiss(native->viewer.client, failed, "%s", message);
}

static bool enter_relay(struct native *native, const struct choice *choice,
                        char refusal[static SENTENCE_SIZE])
{
    native->viewer.device = &native->telnet.device;
    native->viewer.window = (struct window){PANEL_COLUMNS, PANEL_ROWS};
    if (!access_enter(&native->viewer, choice, refusal))
        return false;
    native->stage = NATIVE_RELAY;
    return true;
}

static bool enter_lines(struct native *native, const struct choice *choice,
                        char refusal[static SENTENCE_SIZE])
{
    const char *host_banner = choice->session ? NULL : choice->host->config->banner;

    snprintf(refusal, SENTENCE_SIZE, OUT_OF_MEMORY);
    native->lines = lines_new(native);
    if (!native->lines)
        return false;
    lines_say(native->lines, take_gateway_banner(native), false);
    lines_say(native->lines, host_banner ? host_banner : "", false);
    native->viewer.device = NULL;
    native->viewer.window = (struct window){PANEL_COLUMNS, SCROLL_ROWS};
    if (!access_enter(&native->viewer, choice, refusal)) {
        leave_stage(native);
        return false;
    }
    native->stage = NATIVE_LINES;
    lines_show(native->lines);
    viewer_redraw(&native->viewer);
    return true;
}

/* A session to take over is looked for among the choices, which hold only the user's own. */
static bool find_choice(struct native *native, const struct menu_wish *wish, struct choice *choice,
                        char refusal[static SENTENCE_SIZE])
{
    struct choices choices;

    if (wish->session == 0)
        return access_find(native->viewer.client, wish->target, choice, refusal);
    menu_list(native->viewer.client, &choices);
    for (size_t i = 0; i < choices.count; i++) {
        *choice = choices.items[i];
        if (choice->session && choice->session->subject.session == wish->session)
            return true;
    }
    snprintf(refusal, SENTENCE_SIZE, "That session has ended.");
    return false;
}

/* A host's own screen would hide the banners, so they come first, unless they have been `read`. */
static void go_to(struct native *native, struct menu_wish wish, bool read)
{
    char refusal[SENTENCE_SIZE];
    struct choice choice;

    leave_stage(native);
    if (!find_choice(native, &wish, &choice, refusal)) {
        go_back(native, refusal, true);
        return;
    }
    bool full_screen = choice.host->driver->full_screen;

    if (full_screen && !read && show_banners(native, choice.host->config->banner, wish))
        return;
    if ((full_screen ? enter_relay : enter_lines)(native, &choice, refusal))
        menu_release(&native->menu);
    else
        go_back(native, refusal, true);
}

static void go_on_from_login(struct native *native)
{
    struct client *client = native->viewer.client;
    const char *target = menu_target(client, &native->telnet.device);
    struct menu_wish wish = {.kind = MENU_PLACE};
    struct choices choices;

    menu_list(client, &choices);
    if (target)
        snprintf(wish.target, sizeof wish.target, "%s", target);
    else if (access_only_choice(&choices))
        choice_name(access_only_choice(&choices), wish.target);

    if (wish.target[0])
        go_to(native, wish, false);
    else if (choices.count == 0)
        go_back(native, "No host is open to you.", true);
    else if (menu_has_room_for(client->config->banner) ||
             !show_banners(native, NULL, (struct menu_wish){.kind = MENU_AGAIN}))
        show_menu(native, "");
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

static void answer_login(struct native *native, const struct panel_answer *answer)
{
    char typed[CLIENT_NAME_SIZE], password[PASSWORD_MAX + 1];
    const char *claim = menu_read_login(answer, output_panel(NULL).page, typed, password);

    if (answer->aid == AID_ENTER && *claim && *password) {
        native->stage = NATIVE_CHECKING;
        login_claim(native->viewer.client, claim);
        login_by_password(native->viewer.client, password, on_checked, native);
    } else {
        show_login(native, claim, "");
    }
    explicit_bzero(password, sizeof password);
}

static void grant(struct native *native, struct menu_wish wish, bool banners_read)
{
    if (wish.kind == MENU_PLACE)
        go_to(native, wish, banners_read);
    else if (wish.kind == MENU_LEAVE)
        client_dismiss(native->viewer.client, false, "Goodbye.");
    else
        show_menu(native, "");
}

static void answer_session(struct native *native, const struct panel_answer *answer)
{
    struct session *session = native->viewer.session;

    if (answer->aid != AID_PF3 && !native->lines) {
        output_say(&native->output, "The host has not answered yet. PF3 gives up.");
    } else if (answer->aid == AID_PF3 || !lines_answer(native->lines, answer)) {
        if (session)
            session_close(session,
                          native->lines ? "the user has left" : "the user gave up waiting");
        go_back(native, native->has_menu ? "" : "Goodbye.", false);
    }
}

void native_dialogue_answer(struct native *native, struct span record)
{
    struct panel_answer answer = panel_read(record);

    if (native->stage == NATIVE_RELAY || native->stage == NATIVE_LINES)
        answer_session(native, &answer);
    else if (answer.aid == AID_PF3 && native->stage == NATIVE_BANNER && native->has_menu)
        show_menu(native, "");
    else if (answer.aid == AID_PF3)
        client_dismiss(native->viewer.client, false, "Goodbye.");
    else if (native->stage == NATIVE_LOGIN)
        answer_login(native, &answer);
    else if (native->stage == NATIVE_MENU)
        grant(native, menu_read(&native->menu, &answer, output_panel(NULL).page), false);
    else if (native->stage == NATIVE_BANNER && native->banner->unshown.len > 0)
        show_more_banner(native);
    else if (native->stage == NATIVE_BANNER)
        grant(native, native->banner->next, true);
}

static void tell(void *teller, const char *message)
{
    struct native *native = teller;
    char text[SENTENCE_SIZE + WALL_MAX];
    uint8_t storage[PANEL_RECORD_MAX];
    struct buf out = buf_over(storage, sizeof storage);

    snprintf(text, sizeof text, "From the operator: %s", message);
    if (native->lines) {
        lines_say(native->lines, text, true);
    } else if (native->stage == NATIVE_RELAY) {
        wall_announce(native, text);
    } else {
        panel_begin_write(output_panel(&out), WCC_ALARM);
        menu_draw_message(output_panel(&out), text);
        output_update(&native->output, output_panel(&out));
    }
}

void native_dialogue_begin(struct native *native)
{
    struct client *client = native->viewer.client;

    client->tell = tell;
    client->teller = native;
    if (!client->admitted && client->listener->login)
        show_login(native, "", "");
    else if (client->admitted || login_anonymously(client, NULL))
        go_on_from_login(native);
}

void native_dialogue_say_farewell(struct native *native, const char *sentence)
{
    if (!native->lines) {
        output_say(&native->output, sentence);
        return;
    }
    lines_say(native->lines, sentence, false);
    lines_show(native->lines);
}

void native_dialogue_release(struct native *native)
{
    if (native->viewer.session)
        session_detach(native->viewer.session);
    native->viewer.client->tell = NULL;
    leave_stage(native);
    wall_release(native);
    menu_release(&native->menu);
}

static bool can_write(const struct viewer *viewer)
{
    const struct native *native = native_of(viewer);

    return stream_backlog(native->stream) == 0 && !wall_has_screen(native) &&
           (!native->lines || lines_can_write(native->lines));
}

static void write_lines(struct viewer *viewer, struct span bytes)
{
    lines_write(native_of(viewer)->lines, bytes);
}

static void write_record(struct viewer *viewer, const struct record *record)
{
    struct native *native = native_of(viewer);

    if (native_is_printer(native))
        client_touch(viewer->client);
    output_relay(&native->output, record);
    wall_note_output(native);
}

/* Once a 3270 host has drawn, a notice would spoil a screen that the gateway cannot draw again. */
static void notice(struct viewer *viewer, const char *sentence)
{
    struct native *native = native_of(viewer);
    char bracketed[SENTENCE_SIZE + sizeof "[]"];

    if (native->lines) {
        snprintf(bracketed, sizeof bracketed, "[%s]", sentence);
        lines_say(native->lines, bracketed, false);
    } else if (!viewer->session->connected) {
        output_say(&native->output, sentence);
        native_resume_input(native);
    }
}

static void want_input(struct viewer *viewer)
{
    struct native *native = native_of(viewer);

    if (native->lines)
        lines_want_input(native->lines);
    else
        native_resume_input(native);
}

/* Only lines can be watched, and their screen has the count. */
static void audience_changed(struct viewer *viewer)
{
    write_lines(viewer, span_of(NULL, 0));
}

/* A line's last words stay until the user has read them. */
static void ended(struct viewer *viewer, const char *sentence, bool answered)
{
    struct native *native = native_of(viewer);

    if (native->lines && answered && native->has_menu) {
        lines_say(native->lines, sentence, false);
        lines_say(native->lines, "Press Enter for the menu.", false);
        lines_show(native->lines);
    } else {
        go_back(native, sentence, !answered);
    }
    native_resume_input(native);
}

void native_dialogue_init(struct native *native)
{
    static const struct viewer_ops OPS = {.can_write = can_write,
                                          .write = write_lines,
                                          .record = write_record,
                                          .notice = notice,
                                          .want_input = want_input,
                                          .ended = ended,
                                          .audience_changed = audience_changed};

    native->viewer.ops = &OPS;
    native->viewer.window = (struct window){PANEL_COLUMNS, PANEL_ROWS};
    native->viewer.device = &native->telnet.device;
    native->viewer.way_out = "PF3 gives up.";
}

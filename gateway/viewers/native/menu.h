/* The login, the host menu and a banner as 3270 screens: how they look, and what their answers say.
 */
#pragma once

#include "gateway/session/choice.h"
#include "protocols/es7922/panel.h"

/* Starts as all zeros. A choice keeps its number until menu_release(), whatever a reload does. */
struct menu {
    struct menu_entry *entries;
    size_t count, first_shown, page_size;
};

/* What the user asks for at the menu. */
struct menu_wish {
    enum { MENU_AGAIN, MENU_LEAVE, MENU_PLACE } kind;
    char target[CLIENT_NAME_SIZE];
    uint64_t session; /* to take over there, or 0 */
};

/* The HOST or HOST/NAME that was given at the login, or else as the device's name. NULL if none. */
const char *menu_target(const struct client *client, const struct device *device);

/* As access_list(), but a 3270 takes up no session with a 3270 host. */
void menu_list(const struct client *client, struct choices *choices);

/* Both return whether the gateway's banner, if there is one, had room. */
bool menu_draw_login(struct panel panel, const struct client *client, const char *claim,
                     const char *message);
bool menu_draw(struct menu *menu, struct panel panel, const struct client *client,
               const char *message);
bool menu_has_room_for(const char *banner);

/* Takes from `text` as much as a screen holds. */
void menu_draw_banner(struct panel panel, struct span *text);

/* Adds a message to any of the three, clear of their input fields. */
void menu_draw_message(struct panel panel, const char *message);

/* Returns the claim, which is in `typed`. */
const char *menu_read_login(const struct panel_answer *answer, const struct codepage *page,
                            char typed[static CLIENT_NAME_SIZE],
                            char password[static PASSWORD_MAX + 1]);

struct menu_wish menu_read(struct menu *menu, const struct panel_answer *answer,
                           const struct codepage *page);

void menu_release(struct menu *menu);

/* `login:` and `password:`, for clients whose protocol has no login of its own. */
#include "gateway/session/login.h"
#include "gateway/session/view.h"

static bool name_key(struct visitor *visitor, const struct key *key);
static bool password_key(struct visitor *visitor, const struct key *key);

static bool wait_key(struct visitor *visitor UNUSED, const struct key *key UNUSED)
{
    return false;
}

static const struct view NAME_VIEW = {.key = name_key};
static const struct view PASSWORD_VIEW = {.key = password_key};
static const struct view CHECKING_VIEW = {.key = wait_key};

void login_view_show(struct visitor *visitor)
{
    visitor_show(visitor, &NAME_VIEW);
    console_print(&visitor->console, "login: ");
}

static bool gives_up(struct visitor *visitor, const struct key *key)
{
    if (!key_is_ctrl(key, 'c') && !key_is_ctrl(key, 'd'))
        return false;
    guest_dismiss(visitor->viewer.guest, true, "Goodbye.");
    return true;
}

static void edit_with_echo(struct visitor *visitor, const struct key *key)
{
    size_t before = visitor->prompt.len;
    int growth = prompt_edit(&visitor->prompt, key);

    if (growth > 0)
        console_print(&visitor->console, visitor->prompt.text + before);
    for (; growth < 0; growth++)
        console_print(&visitor->console, "\b \b");
}

static bool name_key(struct visitor *visitor, const struct key *key)
{
    if (gives_up(visitor, key))
        return true;
    if (key->code != KEY_ENTER) {
        edit_with_echo(visitor, key);
    } else if (visitor->prompt.len == 0) {
        console_print(&visitor->console, "\r\nlogin: ");
    } else {
        login_claim(visitor->viewer.guest, visitor->prompt.text);
        visitor_show(visitor, &PASSWORD_VIEW);
        console_print(&visitor->console, "\r\npassword: ");
    }
    return true;
}

static void on_checked(void *owner, bool admitted)
{
    struct visitor *visitor = owner;

    if (visitor->viewer.guest->leaving)
        return;
    if (admitted) {
        host_menu_arrive(visitor);
    } else {
        console_print(&visitor->console, "Login incorrect.\r\n");
        login_view_show(visitor);
    }
    visitor_refresh(visitor);
    visitor_resume_input(visitor);
}

static bool password_key(struct visitor *visitor, const struct key *key)
{
    if (gives_up(visitor, key))
        return true;
    if (key->code != KEY_ENTER) {
        prompt_edit(&visitor->prompt, key);
        return true;
    }
    console_print(&visitor->console, "\r\n");
    login_by_password(visitor->viewer.guest, visitor->prompt.text, on_checked, visitor);
    visitor_show(visitor, &CHECKING_VIEW);
    return true;
}

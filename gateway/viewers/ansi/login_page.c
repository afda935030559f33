/* `login:` and `password:`, for clients whose protocol has no login of its own. */
#include "gateway/login/login.h"
#include "gateway/viewers/ansi/internal.h"

static bool name_key(struct ansi_viewer *ansi, const struct key *key);
static bool password_key(struct ansi_viewer *ansi, const struct key *key);

static bool wait_key(struct ansi_viewer *ansi UNUSED, const struct key *key UNUSED)
{
    return false;
}

static const struct page NAME_PAGE = {.key = name_key};
static const struct page PASSWORD_PAGE = {.key = password_key};
static const struct page CHECKING_PAGE = {.key = wait_key};

void login_page_show(struct ansi_viewer *ansi)
{
    ansi_viewer_show(ansi, &NAME_PAGE);
    console_print(&ansi->console, "login: ");
}

static bool gives_up(struct ansi_viewer *ansi, const struct key *key)
{
    if (!key_is_ctrl(key, 'c') && !key_is_ctrl(key, 'd'))
        return false;
    client_dismiss(ansi->viewer.client, true, "Goodbye.");
    return true;
}

static void edit_with_echo(struct ansi_viewer *ansi, const struct key *key)
{
    size_t before = ansi->prompt.len;
    int growth = prompt_edit(&ansi->prompt, key);

    if (growth > 0)
        console_print(&ansi->console, ansi->prompt.text + before);
    for (; growth < 0; growth++)
        console_print(&ansi->console, "\b \b");
}

static bool name_key(struct ansi_viewer *ansi, const struct key *key)
{
    if (gives_up(ansi, key))
        return true;
    if (key->code != KEY_ENTER) {
        edit_with_echo(ansi, key);
    } else if (ansi->prompt.len == 0) {
        console_print(&ansi->console, "\r\nlogin: ");
    } else {
        login_claim(ansi->viewer.client, ansi->prompt.text);
        ansi_viewer_show(ansi, &PASSWORD_PAGE);
        console_print(&ansi->console, "\r\npassword: ");
    }
    return true;
}

static void on_checked(void *owner, bool admitted)
{
    struct ansi_viewer *ansi = owner;

    if (ansi->viewer.client->leaving)
        return;
    if (admitted) {
        host_menu_arrive(ansi);
    } else {
        console_print(&ansi->console, "Login incorrect.\r\n");
        login_page_show(ansi);
    }
    ansi_viewer_refresh(ansi);
    ansi_viewer_resume_input(ansi);
}

static bool password_key(struct ansi_viewer *ansi, const struct key *key)
{
    if (gives_up(ansi, key))
        return true;
    if (key->code != KEY_ENTER) {
        prompt_edit(&ansi->prompt, key);
        return true;
    }
    console_print(&ansi->console, "\r\n");
    login_by_password(ansi->viewer.client, ansi->prompt.text, on_checked, ansi);
    ansi_viewer_show(ansi, &CHECKING_PAGE);
    return true;
}

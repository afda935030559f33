/* `login:` and `password:`, for clients whose protocol has no login of its own. */
#include "gateway/login/login.h"
#include "gateway/viewers/ansi/internal.h"

static bool gives_up(struct ansi_viewer *ansi, const struct key *key)
{
    if (!key_is_ctrl(key, 'c') && !key_is_ctrl(key, 'd'))
        return false;
    client_dismiss(ansi->viewer.client, true, "Goodbye.");
    return true;
}

static enum page_name ask_name(struct ansi_viewer *ansi)
{
    if (!ansi->greeted)
        console_say_lines(&ansi->console, ansi->viewer.client->config->banner);
    ansi->greeted = true;
    console_print(&ansi->console, "login: ");
    return PAGE_SAME;
}

static enum page_name name_key(struct ansi_viewer *ansi, const struct key *key)
{
    uint8_t storage[PROMPT_ECHO_MAX];
    struct buf echo = buf_over(storage, sizeof storage);

    if (gives_up(ansi, key))
        return PAGE_SAME;
    if (key->code != KEY_ENTER) {
        prompt_edit(&ansi->prompt, key);
        prompt_echo(&ansi->prompt, &echo);
        console_write(&ansi->console, buf_span(&echo));
        return PAGE_SAME;
    }
    console_print(&ansi->console, "\r\n");
    if (ansi->prompt.len == 0)
        return PAGE_LOGIN;
    login_claim(ansi->viewer.client, ansi->prompt.text);
    return PAGE_PASSWORD;
}

const struct page login_page = {.enter = ask_name, .key = name_key};

static enum page_name ask_password(struct ansi_viewer *ansi)
{
    console_print(&ansi->console, "password: ");
    return PAGE_SAME;
}

static void on_checked(void *owner, bool admitted)
{
    struct ansi_viewer *ansi = owner;

    ansi->after_check = admitted ? PAGE_ARRIVAL : PAGE_LOGIN;
    viewer_wake(ansi, 0);
}

static enum page_name password_key(struct ansi_viewer *ansi, const struct key *key)
{
    if (gives_up(ansi, key))
        return PAGE_SAME;
    if (key->code != KEY_ENTER) {
        prompt_edit(&ansi->prompt, key);
        return PAGE_SAME;
    }
    console_print(&ansi->console, "\r\n");
    login_by_password(ansi->viewer.client, ansi->prompt.text, on_checked, ansi);
    return PAGE_CHECKING;
}

const struct page password_page = {.enter = ask_password, .key = password_key};

static enum page_name hold_key(struct ansi_viewer *ansi UNUSED, const struct key *key UNUSED)
{
    return PAGE_BUSY;
}

static enum page_name take_verdict(struct ansi_viewer *ansi)
{
    if (ansi->after_check == PAGE_LOGIN)
        console_print(&ansi->console, "Login incorrect.\r\n");
    return ansi->after_check;
}

const struct page checking_page = {.key = hold_key, .wake = take_verdict};

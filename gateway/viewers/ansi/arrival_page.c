/* The way from the login to a host: where the client goes first, and the banners on that way. */
#include <stdlib.h>

#include "gateway/viewers/ansi/destination.h"

static enum page_name arrive_to_watch(struct ansi_viewer *ansi)
{
    enum page_name next = destination_watch(ansi, ansi->watch);

    free(ansi->watch);
    ansi->watch = NULL;
    return next;
}

static enum page_name arrive(struct ansi_viewer *ansi)
{
    struct client *client = ansi->viewer.client;
    struct choices choices;

    if (ansi->watch)
        return arrive_to_watch(ansi);
    if (client->target[0])
        return destination_enter_named(ansi, client->target);
    access_list(client, &choices);
    const struct choice *only = access_only_choice(&choices);

    if (choices.count == 0)
        client_dismiss(client, true, "No host is open to you.");
    return only ? destination_enter(ansi, only) : PAGE_HOSTS;
}

const struct page arrival_page = {.enter = arrive};

/* Returns whether there was one. */
static bool greet(struct ansi_viewer *ansi, const char *host_banner)
{
    const char *banner = ansi->greeted ? NULL : ansi->viewer.client->config->banner;

    ansi->greeted = true;
    if (banner || host_banner)
        console_use_main(&ansi->console);
    console_say_lines(&ansi->console, banner);
    console_say_lines(&ansi->console, host_banner);
    return banner || host_banner;
}

/* A pipe has no reader to wait for, and its script knows of no banner. */
static enum page_name ask_to_go_on(struct ansi_viewer *ansi, enum page_name next)
{
    if (ansi->is_pipe)
        return next;
    console_print(&ansi->console, "\r\nPress Enter to go on. ");
    return PAGE_SAME;
}

static enum page_name show_greeting(struct ansi_viewer *ansi)
{
    return greet(ansi, NULL) ? ask_to_go_on(ansi, PAGE_HOSTS) : PAGE_HOSTS;
}

const struct page greeting_page = {.enter = show_greeting, .then = PAGE_HOSTS};

/* A full screen speaks for itself, but a silent line looks like a failure. */
static void announce_line(struct ansi_viewer *ansi, const struct session *session)
{
    char sentence[SENTENCE_SIZE];
    struct buf out = buf_over(sentence, sizeof sentence);

    buf_printf(&out, "[%s%s %s. Ctrl+G opens the gateway's menu.]",
               is_watching(ansi) ? "Watching " : "", session->config->name,
               session->terminal->label);
    console_use_main(&ansi->console);
    console_say(&ansi->console, ansi->viewer.window, sentence);
}

/*
 * A screen would hide the banners, so they wait for a key. A watcher may have no keyboard, and
 * whoever resumes a session has seen its host's.
 */
static enum page_name enter_session(struct ansi_viewer *ansi)
{
    const struct session *session = ansi->viewer.session;
    bool is_new = !is_watching(ansi) && session->began_ms == timer_now_ms();

    if (session->input == SESSION_BINARY) {
        console_restore(&ansi->console);
        ansi->console.binary = true;
    }
    overlay_enter(&ansi->overlay);
    if (!ansi->mouse_chosen)
        ansi->mouse =
            !is_watching(ansi) && config_mouse(session->config, ansi->viewer.client->user);
    if (greet(ansi, is_new ? session->config->banner : NULL) && is_new && is_full_screen(session))
        return ask_to_go_on(ansi, PAGE_SESSION);
    if (!is_full_screen(session) && !ansi->console.binary)
        announce_line(ansi, session);
    return PAGE_SESSION;
}

const struct page entry_page = {.enter = enter_session, .then = PAGE_SESSION};

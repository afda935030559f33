#include "gateway/viewers/ansi/destination.h"

#include "gateway/session/watch.h"
#include "gateway/viewers/ansi/pace.h"

static enum page_name refuse(struct ansi_viewer *ansi)
{
    ansi->input.spent += INPUT_COST_OF_PAGE;
    if (!ansi->has_menu)
        client_dismiss(ansi->viewer.client, true, "%s", ansi->message);
    return PAGE_SAME;
}

static enum page_name opened(struct ansi_viewer *ansi)
{
    pace_count_step(ansi);
    return ansi->viewer.session ? PAGE_ENTRY : PAGE_INTERMISSION;
}

enum page_name destination_enter(struct ansi_viewer *ansi, const struct choice *choice)
{
    return access_enter(&ansi->viewer, choice, ansi->message) ? opened(ansi) : refuse(ansi);
}

enum page_name destination_enter_named(struct ansi_viewer *ansi, const char *target)
{
    struct choice choice;

    if (!access_find(ansi->viewer.client, target, &choice, ansi->message))
        return refuse(ansi);
    return destination_enter(ansi, &choice);
}

enum page_name destination_watch(struct ansi_viewer *ansi, const char *what)
{
    return watcher_begin(&ansi->viewer, what, ansi->message) ? opened(ansi) : refuse(ansi);
}

enum page_name destination_leave(struct ansi_viewer *ansi, const char *why)
{
    if (is_watching(ansi))
        watcher_end(&ansi->viewer);
    else if (ansi->viewer.session)
        session_close(ansi->viewer.session, why);
    painted_screen_release(&ansi->painted);
    if (ansi->console.tampered)
        console_restore(&ansi->console);
    return PAGE_HOSTS;
}

#include "gateway/viewers/native/wall.h"

#include <stdio.h>
#include <stdlib.h>

#include "protocols/es7922/panel_overlay.h"

/* The quiet keeps it out of a file transfer, whose screens the emulator answers by itself. */
enum { QUIET_MS = 300, ANSWER_PATIENCE_MS = 5000, SHOWN_MS = 60000 };

#define GO_ON " Press Enter to go on."

struct wall {
    struct native *native;
    struct timer *timer;
    enum { WALL_WAITING, WALL_ASKED, WALL_SHOWN } state;
    bool unseen; /* `message` is not the one that is shown */
    struct buf undo;
    char message[SENTENCE_SIZE + WALL_MAX];
};

const char *wall_unseen(const struct native *native)
{
    return native->wall ? native->wall->message : NULL;
}

void wall_release(struct native *native)
{
    if (!native->wall)
        return;
    timer_free(native->wall->timer);
    buf_clear(&native->wall->undo);
    free(native->wall);
    native->wall = NULL;
}

static void give_screen_back(struct wall *wall)
{
    struct native *native = wall->native;

    wall->state = WALL_WAITING;
    buf_clear(&wall->undo);
    if (wall->unseen)
        timer_start(wall->timer, QUIET_MS);
    else
        wall_release(native);
    if (native->viewer.session)
        session_writable(native->viewer.session);
}

static void ask_for_buffer(struct wall *wall)
{
    struct native *native = wall->native;
    uint8_t storage[1];
    struct buf out = buf_over(storage, sizeof storage);

    if (!native->output.users_turn || native->output.shows_panel || native->owes_buffer)
        return;
    buf_append_u8(&out, COMMAND_SNA_RB);
    output_update(&native->output, output_panel(&out));
    native->owes_buffer = true;
    wall->state = WALL_ASKED;
    timer_start(wall->timer, ANSWER_PATIENCE_MS);
}

static void on_timer(void *owner)
{
    struct wall *wall = owner;

    if (wall->state == WALL_SHOWN)
        output_update(&wall->native->output, output_panel(&wall->undo));
    if (wall->state == WALL_WAITING)
        ask_for_buffer(wall);
    else
        give_screen_back(wall);
}

void wall_announce(struct native *native, const char *message)
{
    if (!native->wall) {
        native->wall = calloc(1, sizeof *native->wall);
        if (!native->wall)
            return;
        native->wall->native = native;
        native->wall->undo = buf_with_cap(RECORD_MAX);
        native->wall->timer = timer_new(on_timer, native->wall);
    }
    if (!native->wall->timer) {
        wall_release(native);
        return;
    }
    snprintf(native->wall->message, sizeof native->wall->message, "%s", message);
    native->wall->unseen = true;
    wall_note_output(native);
}

void wall_note_output(struct native *native)
{
    if (native->wall && native->wall->state == WALL_WAITING)
        timer_start(native->wall->timer, QUIET_MS);
}

bool wall_has_screen(const struct native *native)
{
    return native->wall && native->wall->state != WALL_WAITING;
}

static void show(struct wall *wall, struct span buffer)
{
    char text[sizeof wall->message + sizeof GO_ON];
    uint8_t storage[PANEL_RECORD_MAX];
    struct buf out = buf_over(storage, sizeof storage);

    snprintf(text, sizeof text, "%s" GO_ON, wall->message);
    panel_overlay_draw(output_panel(&out), buffer, text, &wall->undo);
    if (buf_failed(&wall->undo)) {
        give_screen_back(wall);
        return;
    }
    output_update(&wall->native->output, output_panel(&out));
    wall->state = WALL_SHOWN;
    wall->unseen = false;
    timer_start(wall->timer, SHOWN_MS);
}

/* A key that crosses the Read Buffer is the host's. So is Clear, which leaves nothing to put back.
 */
bool wall_take(struct native *native, const struct record *record)
{
    struct wall *wall = native->wall;

    if (record->type != RECORD_3270_DATA)
        return false;
    if (native->owes_buffer && panel_overlay_is_buffer(record->data)) {
        native->owes_buffer = false;
        if (wall && wall->state == WALL_ASKED)
            show(wall, record->data);
        else
            wall_note_output(native);
        return true;
    }
    if (!wall_has_screen(native))
        return false;
    bool is_for_wall = wall->state == WALL_SHOWN && panel_read(record->data).aid != AID_CLEAR;

    if (is_for_wall)
        output_update(&native->output, output_panel(&wall->undo));
    give_screen_back(wall);
    return is_for_wall;
}

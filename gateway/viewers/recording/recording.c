#include "gateway/viewers/recording/recording.h"

#include <stdlib.h>

#include "gateway/viewers/paint/painted_screen.h"
#include "gateway/viewers/recording/asciicast.h"

struct recording_viewer {
    struct viewer viewer;
    struct painted_screen painted;
    struct recording *file; /* NULL once it has stopped */
};

static struct recording_viewer *recorder_of(const struct viewer *viewer)
{
    return CONTAINER_OF(viewer, struct recording_viewer, viewer);
}

static bool can_write(const struct viewer *viewer)
{
    return recorder_of(viewer)->file != NULL;
}

static void write_output(struct viewer *viewer, struct span bytes)
{
    recording_output(recorder_of(viewer)->file, bytes);
}

static void paint(struct viewer *viewer)
{
    struct recording_viewer *recorder = recorder_of(viewer);

    if (!recorder->file || painted_screen_paint(&recorder->painted, viewer))
        return;
    log_error("recording_stopped", &viewer->session->subject, "out of memory");
    recording_close(recorder->file);
    recorder->file = NULL;
}

static void user_resized(struct viewer *viewer)
{
    viewer->window = viewer->session->window;
    recording_resize(recorder_of(viewer)->file, viewer->window.columns, viewer->window.rows);
    viewer_redraw(viewer);
}

static void ended(struct viewer *viewer, const char *sentence UNUSED, bool answered UNUSED)
{
    struct recording_viewer *recorder = recorder_of(viewer);

    recording_close(recorder->file);
    painted_screen_release(&recorder->painted);
    free(recorder);
}

void recording_viewer_attach(struct session *session)
{
    static const struct viewer_ops OPS = {.can_write = can_write,
                                          .write = write_output,
                                          .paint = paint,
                                          .user_resized = user_resized,
                                          .ended = ended};
    struct recording_viewer *recorder = calloc(1, sizeof *recorder);

    if (!recorder) {
        log_error("recording_stopped", &session->subject, "out of memory");
        return;
    }
    recorder->viewer =
        (struct viewer){.ops = &OPS, .role = VIEWER_RECORDING, .window = session->window};
    recorder->file = recording_start(session->whole->state_dir, &session->subject,
                                     session->window.columns, session->window.rows);
    viewer_attach(&recorder->viewer, session);
    viewer_writable(&recorder->viewer);
}

/* What a session is given, on its way to the driver. */
#include "gateway/net/timer.h"
#include "gateway/session/internal.h"

/* Whether input should reach the driver. What should not is dropped. */
static bool takes_input(struct viewer *viewer)
{
    struct session *session = viewer->session;

    if (viewer != session->keyboard || viewer->client->leaving)
        return false;
    session->used_ms = timer_now_ms();
    if (viewer != session->viewer)
        session_touch(session);
    return !session->ending && !session->blocked;
}

bool viewer_key(struct viewer *viewer, const struct key *key)
{
    struct session *session = viewer->session;

    if (!takes_input(viewer))
        return true;
    bool taken = driver_of(session)->key(session, key);
    session->host->counters.bytes_from_users += taken;
    return taken;
}

size_t viewer_bytes(struct viewer *viewer, struct span typed)
{
    struct session *session = viewer->session;

    if (!takes_input(viewer))
        return typed.len;
    size_t taken = driver_of(session)->bytes(session, typed);
    session->host->counters.bytes_from_users += taken;
    return taken;
}

void viewer_special_key(struct viewer *viewer, size_t index)
{
    if (takes_input(viewer))
        driver_of(viewer->session)->send_special_key(viewer->session, index);
}

void viewer_interrupt(struct viewer *viewer, enum session_signal signal)
{
    const struct host_driver *driver = driver_of(viewer->session);

    if (takes_input(viewer) && driver->interrupt)
        driver->interrupt(viewer->session, signal);
}

void viewer_keys_done(struct viewer *viewer)
{
    struct session *session = viewer->session;

    if (viewer != session->keyboard)
        return;
    if (session->blocked && session->input != SESSION_BINARY && viewer->ops->can_write(viewer))
        viewer->ops->write(viewer, span_of_text("\a"));
    else if (driver_of(session)->keys_done)
        driver_of(session)->keys_done(session);
}

/* A record that is dropped would leave its keyboard locked, so a blocked terminal's has to wait. */
bool session_takes_records(struct session *session)
{
    return !session->blocked && session->host->driver->relay->takes_records(session);
}

void session_record(struct session *session, const struct record *record)
{
    if (!takes_input(session->viewer))
        return;
    session->host->counters.bytes_from_users += record->data.len;
    session->host->driver->relay->record(session, record);
}

void session_signal(struct session *session, enum record_signal signal)
{
    if (takes_input(session->viewer))
        session->host->driver->relay->signal(session, signal);
}

const char *session_device_name(const struct session *session)
{
    return session->host->driver->relay->device_name(session);
}

void session_want_input(struct session *session)
{
    if (session->keyboard)
        session->keyboard->ops->want_input(session->keyboard);
}

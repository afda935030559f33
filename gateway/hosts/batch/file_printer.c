/* A printer that Hercules writes to a file. */
#include <stdio.h>
#include <stdlib.h>

#include "gateway/hosts/batch/followed_file.h"
#include "gateway/hosts/batch/internal.h"
#include "gateway/log/work.h"
#include "gateway/net/timer.h"

enum { LOOK_MS = 250, LOOKS_PER_SILENCE = 4 };

struct printer {
    struct work work;
    const struct device_setup *setup; /* NULL once it is closed */
    struct batch_printer *printer;
    struct timer *timer;
    struct printer_health health;
    bool busy;
    struct followed_file file; /* while `busy`, the thread's */
};

static void run_read(struct work *work)
{
    followed_file_read(&CONTAINER_OF(work, struct printer, work)->file);
}

static void run_close(struct work *work)
{
    followed_file_close(&CONTAINER_OF(work, struct printer, work)->file);
}

static void on_closed(struct work *work)
{
    free(CONTAINER_OF(work, struct printer, work));
}

static void hand_in(struct printer *printer)
{
    const struct followed_file *file = &printer->file;
    char detail[PATH_MAX + 100];

    if (file->restarted)
        batch_printer_rewind(printer->printer);
    if (file->piece.len > 0)
        batch_printer_write(printer->printer, file->piece);
    else
        batch_printer_caught_up(printer->printer);
    if (file->error == 0) {
        printer_log_up(&printer->health, printer->setup);
        return;
    }
    snprintf(detail, sizeof detail, "cannot read %s: %s", file->path, strerror(file->error));
    printer_log_down(&printer->health, printer->setup, detail);
}

static void on_read(struct work *work)
{
    struct printer *printer = CONTAINER_OF(work, struct printer, work);

    printer->busy = false;
    if (!printer->setup) {
        work_start(&printer->work, WORK_FILE, run_close, on_closed);
        return;
    }
    unsigned pause_ms =
        MIN_OF(printer->setup->printer->quiet_ms / LOOKS_PER_SILENCE, (unsigned)LOOK_MS);

    hand_in(printer);
    timer_start(printer->timer, printer->file.piece.len > 0 ? 0 : pause_ms);
}

static void look(void *owner)
{
    struct printer *printer = owner;

    if (printer->busy || !batch_printer_has_room(printer->printer))
        return;
    timer_stop(printer->timer);
    printer->busy = true;
    work_start(&printer->work, WORK_FILE, run_read, on_read);
}

static void close_printer(void *device)
{
    struct printer *printer = device;

    batch_printer_free(printer->printer);
    timer_free(printer->timer);
    printer->setup = NULL;
    if (!printer->busy)
        work_start(&printer->work, WORK_FILE, run_close, on_closed);
}

static void *open_printer(const struct device_setup *setup)
{
    struct printer *printer = calloc(1, sizeof *printer);

    if (!printer)
        return NULL;
    printer->setup = setup;
    printer->file.fd = -1;
    printer->printer = batch_printer_new(&setup->place, setup->printer->name, look, printer);
    printer->timer = timer_new(look, printer);
    if (!printer->printer || !printer->timer) {
        close_printer(printer);
        return NULL;
    }
    snprintf(printer->file.path, sizeof printer->file.path, "%s", setup->printer->file);
    printer->file.mark = batch_printer_resume(printer->printer);
    timer_start(printer->timer, 0);
    return printer;
}

const struct device_kind file_printer = {open_printer, close_printer};

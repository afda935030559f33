#include "gateway/hosts/mode4a/printer.h"

#include <stdio.h>

#include "gateway/config/mode4a.h"
#include "gateway/session/batch/device.h"

enum { PIECE_SIZE = 1024 };

void site_printer_configure(struct site_printer *printer, const struct terminal *terminal)
{
    if (!terminal)
        site_printer_end(printer, "the site was closed");
    if (!terminal || terminal->row->user_count == 0) {
        batch_printer_free(printer->trays);
        printer->trays = NULL;
    } else if (!printer->trays && !printer->open) {
        struct batch_place place = {.site = terminal->number};

        snprintf(place.host, sizeof place.host, "%s", terminal->host->config->name);
        printer->trays = batch_printer_new(&place, NULL, NULL, NULL);
    }
}

bool site_printer_is_private(const struct site_printer *printer)
{
    return printer->trays && batch_printer_is_awaited(printer->trays);
}

bool site_printer_has_room(const struct site_printer *printer)
{
    return !printer->trays || batch_printer_has_room(printer->trays);
}

bool site_printer_file(struct site_printer *printer, const struct terminal *terminal,
                       struct span paper, listing_file_written *written, void *owner)
{
    const struct mode4a_row *row = terminal->row->settings;

    if (!printer->file)
        printer->file = listing_file_new(terminal, row->printer, written, owner);
    return printer->file && listing_file_write(printer->file, paper);
}

void site_printer_print(struct site_printer *printer, enum mode4a_dialect dialect,
                        struct span paper)
{
    uint8_t storage[MODE4A_PRINT_GROWTH * PIECE_SIZE];

    printer->open = true;
    while (paper.len > 0) {
        struct buf text = buf_over(storage, sizeof storage);

        mode4a_print(&printer->carriage, dialect, span_split(&paper, PIECE_SIZE), &text);
        if (printer->trays)
            batch_printer_write(printer->trays, buf_span(&text));
    }
}

void site_printer_end(struct site_printer *printer, const char *cut)
{
    if (printer->trays && printer->carriage.has_printed) {
        batch_printer_write(printer->trays, span_of_text("\n"));
        batch_printer_end(printer->trays, cut);
    }
    listing_file_end(printer->file, cut);
    printer->file = NULL;
    printer->carriage = (struct mode4a_carriage){0};
    printer->open = false;
}

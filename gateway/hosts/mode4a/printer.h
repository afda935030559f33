/* A site's line printer. A listing goes to the row's folder, and to its owner among the users. */
#pragma once

#include "gateway/hosts/mode4a/listing_file.h"
#include "protocols/mode4a/text.h"

/* Starts as all zeros. The members are private. */
struct site_printer {
    struct batch_printer *trays; /* NULL unless the row has `users` */
    struct listing_file *file;
    struct mode4a_carriage carriage;
    bool open; /* a block has been kept, and the host has not ended the listing */
};

/* Follows the site's row. With NULL the site has none, and all is released. */
void site_printer_configure(struct site_printer *printer, const struct terminal *terminal);

static inline bool site_printer_is_open(const struct site_printer *printer)
{
    return printer->open;
}

static inline bool site_printer_is_mid_line(const struct site_printer *printer)
{
    return printer->carriage.mid_line;
}

/* Whether the listing may be that of a submitted deck, and so not for whoever sits at the site. */
bool site_printer_is_private(const struct site_printer *printer);

bool site_printer_has_room(const struct site_printer *printer);

/* Starts to write a block to the file in the row's folder. False, and no `written`, on failure. */
bool site_printer_file(struct site_printer *printer, const struct terminal *terminal,
                       struct span paper, listing_file_written *written, void *owner);

/* The block has been kept. */
void site_printer_print(struct site_printer *printer, enum mode4a_dialect dialect,
                        struct span paper);

/* The host has ended the listing, if there is one. Or with `cut`, a phrase, it has broken off. */
void site_printer_end(struct site_printer *printer, const char *cut);

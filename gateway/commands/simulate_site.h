/* The simulated host's side of one site: what to send it next, and what its replies mean. */
#pragma once

#include "protocols/mode4a/frame.h"

/* The members are private. */
struct simulated_site {
    enum mode4a_dialect dialect;
    uint8_t number, sequence;
    bool greeted; /* in `ei200`, logged in */
    bool reading, printing;
    unsigned cards;
    struct buf deck;  /* the lines of the one being read, for its listing */
    struct buf paper; /* lines that have yet to be printed */
    struct simulated_write {
        uint8_t e_code;
        size_t len;
        uint8_t data[MODE4A_DATA_MAX];
    } writes[3]; /* that the site has yet to acknowledge */
    size_t write_count;
};

void simulated_init(struct simulated_site *site, enum mode4a_dialect dialect, uint8_t number);
void simulated_release(struct simulated_site *site); /* takes all zeros */

/* The next POLL or WRITE. `again` if the last one got no reply. Its data lasts until the reply. */
struct mode4a_frame simulated_ask(const struct simulated_site *site, bool again);

/* Takes an undamaged reply. True if there is more to say at once. */
bool simulated_hear(struct simulated_site *site, const struct mode4a_frame *reply);

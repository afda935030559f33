/* The simulated INTERCOM host's side of one site: what to send it next, and what its replies mean.
 */
#pragma once

#include "protocols/mode4a/frame.h"

/* Starts as all zeros but for `number`. The other members are private. */
struct simulated_site {
    uint8_t number, sequence;
    bool greeted, reading;
    unsigned cards;
    struct simulated_write {
        uint8_t e_code;
        char text[512];
    } writes[3]; /* that the site has yet to acknowledge */
    size_t write_count;
};

/* The next POLL or WRITE. `again` if the last one got no reply. Its data lasts until the reply. */
struct mode4a_frame simulated_ask(const struct simulated_site *site, bool again);

/* Takes an undamaged reply. True if there is more to say at once. */
bool simulated_hear(struct simulated_site *site, const struct mode4a_frame *reply);

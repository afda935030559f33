/* The owner of a viewer's pages. */
#pragma once

#include "gateway/viewers/ansi/page.h"

/* Shows that page, and those that it leads straight on to. Takes PAGE_SAME and PAGE_BUSY. */
void pages_turn(struct ansi_viewer *ansi, enum page_name next);

/* Leaves a page that was only to be read. True if the key meant no more than that. */
bool pages_go_on(struct ansi_viewer *ansi, const struct key *key);

/* False to have the key again after viewer_wake(). */
bool pages_key(struct ansi_viewer *ansi, const struct key *key);
void pages_wake(struct ansi_viewer *ansi);

/* Draws the page if it is stale and the client can take it. */
void pages_refresh(struct ansi_viewer *ansi);

/* Whether the page fills the window. */
bool pages_is_drawn(const struct ansi_viewer *ansi);

void pages_close(struct ansi_viewer *ansi);

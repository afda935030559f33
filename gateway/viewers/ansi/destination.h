/* Going to a host, or to watch. Each returns the page that follows. */
#pragma once

#include "gateway/viewers/ansi/internal.h"

/* These give PAGE_SAME and a `message` if they are refused. Without a menu, that ends the visit. */
enum page_name destination_enter(struct ansi_viewer *ansi, const struct choice *choice);
enum page_name destination_enter_named(struct ansi_viewer *ansi, const char *target);
enum page_name destination_watch(struct ansi_viewer *ansi, const char *what);

/* Ends the session or the watching, and goes to the menu. */
enum page_name destination_leave(struct ansi_viewer *ansi, const char *why);

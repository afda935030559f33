/* The files of the page. cmake/Web.cmake puts them into the program. */
#pragma once

#include "protocols/base/span.h"

struct web_file {
    const char *name;
    const char *etag; /* with its quotes */
    struct span content;
};

/* Ends at a NULL name. A build without the page has nothing before that. */
extern const struct web_file web_files[];

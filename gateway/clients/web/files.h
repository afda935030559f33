/* The files of the page. web/build/embed.js puts them into the program. */
#pragma once

#include "protocols/base/span.h"

struct web_file {
    const char *name;
    struct span plain;
    struct span gzip, brotli; /* empty where they would save nothing */
};

/* Ends at a NULL name. A build without the page has nothing before that. */
extern const struct web_file web_files[];

/* A digest of them all. index.html links to the others in a folder of this name. */
extern const char web_version[];

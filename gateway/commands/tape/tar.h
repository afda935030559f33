/* What `dump` and `restore` share. A folder tree is one tape file, a POSIX tar archive. */
#pragma once

#include <archive.h>
#include <archive_entry.h>
#include <stdbool.h>

/* libarchive takes names to be in the locale's charset, and tar's are UTF-8 whatever that is. */
void tar_use_utf8_names(void);

/* Reports libarchive's last error. Returns false. */
bool tar_report(struct archive *archive, const char *name);

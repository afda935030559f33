#include "gateway/commands/tape/tar.h"

#include <errno.h>
#include <locale.h>
#include <string.h>

#include "gateway/commands/tape/report.h"

void tar_use_utf8_names(void)
{
    if (!setlocale(LC_CTYPE, "C.UTF-8"))
        setlocale(LC_CTYPE, "");
}

bool tar_report(struct archive *archive, const char *name)
{
    const char *message = archive_error_string(archive);
    int error = archive_errno(archive);
    bool of_system = error > 0 && error != EILSEQ && error != EINVAL;

    return report("%s: %s%s%s", name ? name : "(no name)", message ? message : "it has failed",
                  of_system ? ": " : "", of_system ? strerror(error) : "");
}

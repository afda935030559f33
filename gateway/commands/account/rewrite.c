#include "gateway/commands/account/rewrite.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include "gateway/commands/account/whole_file.h"
#include "gateway/config/document.h"
#include "gateway/log/files.h"

enum { FILE_MAX = 2 * DOCUMENT_MAX };

/* NULL for UTF-8. The first character is a byte-order mark or ASCII. */
static const char *wide_encoding(struct span bytes)
{
    uint16_t first = 0x2020;

    span_take_u16(&bytes, &first);
    if (first == 0xFFFE || (first & 0xFF) == 0)
        return "UTF-16LE";
    return first == 0xFEFF || first >> 8 == 0 ? "UTF-16BE" : NULL;
}

/* Converts in place. Unlike a text decoder, it keeps line ends and a byte-order mark. */
static bool convert(struct buf *text, const char *to, const char *from)
{
    struct buf result = buf_with_cap(2 * (size_t)FILE_MAX);
    size_t left = buf_len(text), size = 2 * left, room = size;
    char *in = (char *)buf_span(text).data, *out = (char *)buf_reserve(&result, size);
    iconv_t converter = iconv_open(to, from);
    bool opened = (intptr_t)converter != -1;
    bool converted = opened && out && iconv(converter, &in, &left, &out, &room) != (size_t)-1;

    if (opened)
        iconv_close(converter);
    if (converted)
        buf_commit(&result, size - room);
    buf_clear(text);
    *text = result;
    return converted;
}

static bool parses(const char *path)
{
    struct buf errors = buf_with_cap(CONFIG_ERRORS_MAX), text = buf_with_cap(DOCUMENT_MAX);
    struct reader reader = {.source = path, .errors = &errors};
    json_t *document =
        document_read(&reader, path, &text) ? document_parse(&reader, buf_span(&text)) : NULL;
    bool is_object = json_is_object(document);

    if (document && !is_object)
        reader_fault(&reader, 0, "expected an object, in { }");
    command_print_errors(&errors);
    json_decref(document);
    buf_clear(&text);
    return is_object;
}

static bool loads(const struct rewrite *rewrite, struct span content)
{
    struct buf errors = buf_with_cap(CONFIG_ERRORS_MAX);
    struct config *config = config_load_as(rewrite->path, content, &errors);
    bool loaded = config != NULL;

    if (!loaded) {
        command_refuse(rewrite->command,
                       "nothing was changed, since the file would have these faults:");
        command_print_errors(&errors);
    }
    if (!loaded && rewrite->advice)
        fprintf(stderr, "%s\n", rewrite->advice);
    buf_clear(&errors);
    config_release(config);
    return loaded;
}

static bool copy_rights(const char *path, int fd)
{
    static const char ACCESS_LIST[] = "system.posix_acl_access";
    char list[4096];
    struct stat status;

    if (stat(path, &status) != 0 || fchown(fd, status.st_uid, status.st_gid) != 0 ||
        fchmod(fd, status.st_mode & ALLPERMS) != 0)
        return false;
    ssize_t len = getxattr(path, ACCESS_LIST, list, sizeof list);
    if (len > 0)
        return fsetxattr(fd, ACCESS_LIST, list, (size_t)len, 0) == 0;
    fremovexattr(fd, ACCESS_LIST); /* one that the folder handed down */
    return true;
}

static bool replace(const char *path, struct span content)
{
    char temporary[PATH_MAX + sizeof ".XXXXXX"];

    snprintf(temporary, sizeof temporary, "%s.XXXXXX", path);
    int fd = mkstemp(temporary);
    if (fd < 0)
        return false;
    bool replaced = file_write_all(fd, content) && copy_rights(path, fd) && fsync(fd) == 0 &&
                    rename(temporary, path) == 0;
    int error = errno;

    close(fd);
    if (!replaced)
        unlink(temporary);
    errno = error;
    return replaced;
}

static enum exit_status change(const struct rewrite *rewrite, const char *target, struct buf *text,
                               struct buf *changed)
{
    if (!parses(rewrite->path))
        return EXIT_USAGE;
    if (!whole_file_read(target, text))
        return command_fail(rewrite->command, "cannot read %s: %s", target, strerror(errno));
    const char *wide = wide_encoding(buf_span(text));

    if (wide && !convert(text, "UTF-8", wide))
        return command_refuse(rewrite->command, "save %s as UTF-8 first", target);
    if (!rewrite->change(rewrite, buf_span(text), changed))
        return EXIT_USAGE;
    if (buf_failed(changed) || (wide && !convert(changed, wide, "UTF-8")))
        return command_fail(rewrite->command, "out of memory");
    if (!loads(rewrite, buf_span(changed)))
        return EXIT_USAGE;
    if (!rewrite->rehearsal && !replace(target, buf_span(changed)))
        return command_fail(rewrite->command,
                            "cannot replace %s: %s. Nothing was changed. Its owner or root can, if "
                            "its folder can be written.",
                            target, strerror(errno));
    return EXIT_DONE;
}

/* The lock is on the folder, since the file gives way to another. */
enum exit_status rewrite_run(const struct rewrite *rewrite)
{
    struct buf text = buf_with_cap(FILE_MAX), changed = buf_with_cap(FILE_MAX);
    char target[PATH_MAX], copy[PATH_MAX];

    if (!realpath(rewrite->path, target))
        return command_refuse(rewrite->command, "cannot open %s: %s", rewrite->path,
                              strerror(errno));
    int folder =
        open(dirname(memcpy(copy, target, sizeof copy)), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0)
        return command_fail(rewrite->command, "cannot open the folder of %s: %s", target,
                            strerror(errno));
    flock(folder, LOCK_EX);
    enum exit_status status = change(rewrite, target, &text, &changed);

    fsync(folder);
    close(folder);
    buf_clear(&text);
    buf_clear(&changed);
    return status;
}

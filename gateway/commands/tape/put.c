#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <sys/stat.h>
#include <unistd.h>

#include "gateway/commands/tape/append.h"
#include "gateway/commands/tape/report.h"
#include "protocols/base/text_reader.h"

enum { READ_SIZE = 64 * 1024, EBCDIC_BLANK = 0x40 };

struct putter {
    const struct tape_options *options;
    struct record_format format;
    struct appender appender;
    struct text_reader reader;
    struct buf record;
    uint8_t storage[IMAGE_BLOCK_MAX];
};

static bool end_record(struct putter *putter)
{
    buf_fill(&putter->record, EBCDIC_BLANK, buf_room(&putter->record));

    bool written = append_bytes(&putter->appender, buf_span(&putter->record));
    buf_clear(&putter->record);
    return written;
}

static bool add_character(struct putter *putter, uint32_t code)
{
    const struct tape_options *options = putter->options;
    uint8_t byte;

    if (!codepage_encode(&options->page, code, &byte))
        return report("%s:%lu: code page %03u lacks U+%04" PRIX32 "; --codepage names another",
                      options->path, putter->reader.line, options->page.number, code);
    return buf_append_u8(&putter->record, byte);
}

/* No bytes are the end of the file. */
static bool add_text(struct putter *putter, struct span bytes)
{
    struct text_reader *reader = &putter->reader;
    const char *path = putter->options->path;

    if (bytes.len == 0)
        text_reader_end(reader);
    for (uint32_t code; text_reader_take(reader, &bytes, &code);)
        if (!(code == '\n' ? end_record(putter) : add_character(putter, code)))
            return false;
    if (reader->state == TEXT_TOO_LONG)
        return report("%s:%lu: the line is longer than %u characters; --lrecl allows more", path,
                      reader->line, putter->format.lrecl);
    if (reader->state == TEXT_UNDECODABLE)
        return report("%s:%lu: %s; --encoding names the file's own, such as CP1251", path,
                      reader->line, reader->decoder.error);
    return true;
}

static bool add_file(struct putter *putter, int fd)
{
    const struct tape_options *options = putter->options;
    uint8_t bytes[READ_SIZE];
    struct stat status;
    uint64_t done = 0, size = fstat(fd, &status) == 0 ? (uint64_t)status.st_size : 0;
    ssize_t count;

    do {
        count = read(fd, bytes, sizeof bytes);
        if (count < 0)
            return report("%s: %s", options->path, strerror(errno));

        struct span piece = span_of(bytes, (size_t)count);
        if (!(options->text ? add_text(putter, piece) : append_bytes(&putter->appender, piece)))
            return false;
        done += piece.len;
        report_progress("Writing", done, size);
    } while (count > 0);
    if (!options->text && options->lrecl > 0 && done % options->lrecl != 0)
        return report("%s: %" PRIu64 " bytes are not whole records of %u", options->path, done,
                      options->lrecl);
    return true;
}

static struct record_format format_for(const struct tape_options *options)
{
    unsigned lrecl = options->lrecl == 0 && options->text ? TAPE_LRECL : options->lrecl;
    unsigned usual = lrecl > 0 ? MAX_OF(TAPE_BLKSIZE / lrecl, 1) * lrecl : TAPE_BLKSIZE;

    return (struct record_format){.kind = lrecl > 0 ? 'F' : 'U',
                                  .lrecl = lrecl,
                                  .blksize = options->blksize > 0 ? options->blksize : usual};
}

static bool put_from(const struct tape_options *options, int fd)
{
    struct putter putter = {.options = options, .format = format_for(options)};
    const struct text_rules rules = {.charset = options->encoding, .columns = putter.format.lrecl};

    putter.record = buf_over(putter.storage, putter.format.lrecl);
    if (!text_reader_open(&putter.reader, &rules))
        return report("%s", putter.reader.decoder.error);

    bool added = append_open(&putter.appender, options, putter.format) && add_file(&putter, fd);
    text_reader_close(&putter.reader);
    return append_close(&putter.appender, added);
}

bool tape_put(const struct tape_options *options)
{
    int fd = strcmp(options->path, "-") == 0 ? dup(STDIN_FILENO) : open(options->path, O_RDONLY);

    if (fd < 0)
        return report("%s: %s", options->path, strerror(errno));

    bool done = put_from(options, fd);
    close(fd);
    return done;
}

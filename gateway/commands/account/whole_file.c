#include "gateway/commands/account/whole_file.h"

#include <errno.h>
#include <stdio.h>

#include "protocols/base/text.h"

bool whole_file_read(const char *path, struct buf *bytes)
{
    FILE *file = fopen(path, "rbe");
    uint8_t block[4096];
    int error = 0;

    if (!file)
        return false;
    while (error == 0 && !feof(file)) {
        size_t len = fread(block, 1, sizeof block, file);

        if (ferror(file))
            error = errno;
        else if (!buf_append(bytes, span_of(block, len)))
            error = EFBIG;
    }
    fclose(file);
    errno = error;
    return error == 0;
}

static bool decode_as(const char *charset, struct span bytes, struct buf *text)
{
    struct text_decoder decoder;
    size_t before = buf_len(text);

    if (!text_open(&decoder, charset))
        return false;
    bool decoded = text_feed(&decoder, &bytes, text), fits = buf_room(text) >= TEXT_ROOM;
    decoded = decoded && fits && text_finish(&decoder, text);
    text_close(&decoder);
    if (!decoded)
        buf_truncate(text, before);
    errno = fits ? EILSEQ : EFBIG;
    return decoded;
}

bool whole_file_decode(struct span bytes, struct buf *text)
{
    return decode_as(NULL, bytes, text) || decode_as("ISO-8859-1", bytes, text);
}

bool whole_file_read_text(const char *path, struct buf *text)
{
    struct buf bytes = buf_with_cap(buf_room(text));
    bool read = whole_file_read(path, &bytes) && whole_file_decode(buf_span(&bytes), text);
    int error = errno;

    buf_clear(&bytes);
    errno = error;
    return read;
}

const char *whole_file_error(void)
{
    return errno == EILSEQ ? "it is not text" : strerror(errno);
}

#include "gateway/config/reader.h"

#include <stdio.h>
#include <stdlib.h>

#include "protocols/base/utf8.h"

enum { FAULT_SIZE = 1024, SUMMARY_SIZE = 64 };

struct arena_block {
    struct arena_block *older;
    max_align_t bytes[];
};

void arena_free(struct arena *arena)
{
    while (arena->newest) {
        struct arena_block *block = arena->newest;

        arena->newest = block->older;
        free(block);
    }
}

void reader_fault(struct reader *reader, unsigned long line, const char *format, ...)
{
    char message[FAULT_SIZE];
    va_list arguments;

    reader->faults++;
    if (buf_room(reader->errors) < 3 * 2 * FAULT_SIZE + 2 * SUMMARY_SIZE) {
        reader->faults_untold++;
        return;
    }
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);

    utf8_append_printable(reader->errors, span_of_text(reader->source), FAULT_SIZE / 2);
    if (line > 0)
        buf_printf(reader->errors, ":%lu", line);
    buf_append_text(reader->errors, ": ");
    utf8_append_printable(reader->errors, span_of_text(message), FAULT_SIZE);
    buf_append_u8(reader->errors, '\n');
}

bool reader_finish(struct reader *reader)
{
    if (reader->faults_untold > 0)
        buf_printf(reader->errors, "... and %zu more\n", reader->faults_untold);
    return reader->faults == 0;
}

void *reader_allocate(struct reader *reader, size_t count, size_t size)
{
    struct arena_block *block = calloc(1, sizeof *block + count * size);

    if (!block) {
        reader_fault(reader, 0, "out of memory");
        return NULL;
    }
    block->older = reader->arena->newest;
    reader->arena->newest = block;
    return block->bytes;
}

char *reader_print(struct reader *reader, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);

    char *text = reader_allocate(reader, size, 1);
    if (!text)
        return NULL;
    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
}

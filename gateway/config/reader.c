#include "gateway/config/reader.h"

#include <stdio.h>
#include <stdlib.h>

#include "protocols/base/utf8.h"

enum { FAULT_SIZE = 1024, SUMMARY_SIZE = 64 };

struct arena_block {
    struct arena_block *older;
    max_align_t bytes[];
};

void *arena_allocate(struct arena *arena, size_t size)
{
    struct arena_block *block = calloc(1, sizeof *block + size);

    if (!block)
        return NULL;
    block->older = arena->newest;
    arena->newest = block;
    return block->bytes;
}

void arena_free(struct arena *arena)
{
    while (arena->newest) {
        struct arena_block *block = arena->newest;

        arena->newest = block->older;
        free(block);
    }
}

bool reader_is_full(const struct reader *reader)
{
    return buf_room(reader->errors) < 3 * 2 * FAULT_SIZE + 2 * SUMMARY_SIZE;
}

PRINTF_LIKE(4, 0)
static void tell(struct reader *reader, unsigned long line, const char *kind, const char *format,
                 va_list arguments)
{
    char message[FAULT_SIZE];

    vsnprintf(message, sizeof message, format, arguments);
    utf8_append_printable(reader->errors, span_of_text(reader->source), FAULT_SIZE / 2);
    if (line > 0)
        buf_printf(reader->errors, ":%lu", line);
    buf_printf(reader->errors, ": %s", kind);
    utf8_append_printable(reader->errors, span_of_text(message), FAULT_SIZE);
    buf_append_u8(reader->errors, '\n');
}

void reader_fault(struct reader *reader, unsigned long line, const char *format, ...)
{
    va_list arguments;

    reader->faults++;
    if (reader_is_full(reader)) {
        reader->faults_untold++;
        return;
    }
    va_start(arguments, format);
    tell(reader, line, "", format, arguments);
    va_end(arguments);
}

/* Warnings leave most of the room to faults. */
void reader_warn(struct reader *reader, unsigned long line, const char *format, ...)
{
    va_list arguments;

    if (reader_is_full(reader) || buf_len(reader->errors) > CONFIG_ERRORS_MAX / 4)
        return;
    va_start(arguments, format);
    tell(reader, line, "warning: ", format, arguments);
    va_end(arguments);
}

bool reader_repeats(struct reader *reader, const void *scope, const char *name)
{
    size_t position;

    if (index_find(&reader->seen, scope, name, &position))
        return true;
    if (!index_add(&reader->seen, scope, name, 0))
        reader_fault(reader, 0, "out of memory");
    return false;
}

void reader_name(struct reader *reader, const void *array, const char *name, size_t position)
{
    if (!index_add(&reader->config->names, array, name, position))
        reader_fault(reader, 0, "out of memory");
}

bool reader_finish(struct reader *reader)
{
    index_clear(&reader->seen);
    if (reader->faults_untold > 0)
        buf_printf(reader->errors, "... and %zu more\n", reader->faults_untold);
    return reader->faults == 0;
}

void *reader_allocate(struct reader *reader, size_t count, size_t size)
{
    void *memory = arena_allocate(reader->arena, count * size);

    if (!memory)
        reader_fault(reader, 0, "out of memory");
    return memory;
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

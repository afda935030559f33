/*
 * Lets a test fail one of termgate's own allocations, and weigh its heap. $STARVE_FILE holds a
 * `struct shared`, which each allocation on the loop's thread looks at.
 */
#include <fcntl.h>
#include <malloc.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

/* The names that the linker's --wrap uses are reserved in C. */
void *real_malloc(size_t size) __asm__("__real_malloc");
void *real_calloc(size_t count, size_t size) __asm__("__real_calloc");
void *real_realloc(void *old, size_t size) __asm__("__real_realloc");
void *starved_malloc(size_t size) __asm__("__wrap_malloc");
void *starved_calloc(size_t count, size_t size) __asm__("__wrap_calloc");
void *starved_realloc(void *old, size_t size) __asm__("__wrap_realloc");

size_t sanitizer_heap_bytes(void) __asm__("__sanitizer_get_current_allocated_bytes")
    __attribute__((weak));

struct shared {
    int countdown;  /* the allocation that takes it to 0 fails */
    int heap_bytes; /* filled in when it is 0, with what the libraries hold too */
};

static _Thread_local volatile struct shared *shared;

__attribute__((constructor)) static void map_shared(void)
{
    const char *path = getenv("STARVE_FILE");
    int fd = path ? open(path, O_RDWR) : -1;

    shared = mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    if (shared == MAP_FAILED)
        abort();
    close(fd);
}

static bool fails(void)
{
    if (!shared)
        return false;
    if (shared->heap_bytes == 0)
        shared->heap_bytes =
            (int)(sanitizer_heap_bytes ? sanitizer_heap_bytes() : mallinfo2().uordblks);
    return shared->countdown > 0 && --shared->countdown == 0;
}

void *starved_malloc(size_t size)
{
    return fails() ? NULL : real_malloc(size);
}

void *starved_calloc(size_t count, size_t size)
{
    return fails() ? NULL : real_calloc(count, size);
}

void *starved_realloc(void *old, size_t size)
{
    return fails() ? NULL : real_realloc(old, size);
}

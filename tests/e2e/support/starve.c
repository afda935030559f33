/*
 * Fails one of termgate's own allocations. $STARVE_FILE holds an int, shared with the test: each
 * allocation on the loop's thread counts it down, and the one that takes it to 0 fails.
 */
#include <fcntl.h>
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

static _Thread_local volatile int *countdown;

__attribute__((constructor)) static void map_countdown(void)
{
    const char *path = getenv("STARVE_FILE");
    int fd = path ? open(path, O_RDWR) : -1;

    countdown = mmap(NULL, sizeof *countdown, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    if (countdown == MAP_FAILED)
        abort();
    close(fd);
}

static bool fails(void)
{
    return countdown && *countdown > 0 && --*countdown == 0;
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

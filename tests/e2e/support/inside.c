/*
 * Preloaded into the gateway. It makes chosen names and files hang, and tries from inside the
 * process what the sandbox should refuse.
 *
 *   $HANG_WHILE   while this file exists, so hangs each name and each path with "hanging" in it
 *   $LANDLOCK_VERSION  what the kernel seems to have
 *   $PROBE_PATHS  separated by colons; tried on the loop at each accept(), and on a thread at each
 *                 look-up. Each result is a line on stderr: probe THREAD ATTEMPT ERRNO
 */
#define _GNU_SOURCE /* NOLINT: the C library asks for this name before it declares RTLD_NEXT */
#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <linux/fcntl.h>
#include <linux/landlock.h>
#include <netdb.h>
#include <sched.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <unistd.h>

#define REPLACES(name) __asm__(name) __attribute__((visibility("default")))

int inside_open(const char *path, int flags, ...) REPLACES("open");
long inside_syscall(long call, long a, long b, long c, long d, long e, long f) REPLACES("syscall");
int inside_accept(int fd, struct sockaddr *address, socklen_t *size) REPLACES("accept");
int inside_getaddrinfo(const char *name, const char *service, const struct addrinfo *hints,
                       struct addrinfo **found) REPLACES("getaddrinfo");

static void report(const char *attempt, const char *path, long result)
{
    dprintf(STDERR_FILENO, "probe %s %s%s %d\n", gettid() == getpid() ? "loop" : "thread", attempt,
            path, result < 0 ? errno : 0);
}

static long reaped(long child)
{
    if (child == 0)
        _exit(0);
    return child;
}

/* Where a call would do anything, its arguments are wrong: let through, it fails in another way. */
static void probe_calls(void)
{
    char *const arguments[] = {"true", NULL};

    report("execve", "", syscall(SYS_execve, "/bin/true", arguments, NULL));
    report("execveat", "", syscall(SYS_execveat, AT_FDCWD, "/bin/true", arguments, NULL, 0));
    report("fork", "", reaped(syscall(SYS_clone, SIGCHLD, 0, 0, 0, 0)));
    report("thread_in_namespace", "", syscall(SYS_clone, CLONE_THREAD | CLONE_NEWNET, 0, 0, 0, 0));
    report("clone3", "", syscall(SYS_clone3, NULL, 0));
    report("ptrace", "", syscall(SYS_ptrace, PTRACE_SEIZE, 0, 0, 0));
    report("mount", "", syscall(SYS_mount, NULL, NULL, NULL, 0, NULL));
    report("unshare", "", syscall(SYS_unshare, 0));
    report("setns", "", syscall(SYS_setns, -1, 0));
    report("module", "", syscall(SYS_finit_module, -1, "", 0));
    report("bpf", "", syscall(SYS_bpf, -1, NULL, 0));
    report("io_uring", "", syscall(SYS_io_uring_setup, 0, NULL));
    report("chmod", "", syscall(SYS_fchmodat, -1, "", 0));
    report("type_into_shell", "", syscall(SYS_ioctl, -1, TIOCSTI, ""));
}

static long opens(const char *path, int flags)
{
    long fd = syscall(SYS_openat, AT_FDCWD, path, flags, 0600);

    return fd < 0 ? fd : close((int)fd);
}

static void probe(void)
{
    char paths[PATH_MAX], *rest = paths;
    const char *wanted = getenv("PROBE_PATHS");

    if (!wanted)
        return;
    probe_calls();
    snprintf(paths, sizeof paths, "%s", wanted);
    for (const char *path; (path = strsep(&rest, ":")) != NULL;) {
        report("read:", path, opens(path, O_RDONLY));
        report("write:", path, opens(path, O_WRONLY | O_CREAT));
    }
    report("done", "", 0);
}

static void hang_at(const char *name)
{
    const char *flag = getenv("HANG_WHILE");

    if (!flag || !strstr(name, "hanging") || access(flag, F_OK) != 0)
        return;
    dprintf(STDERR_FILENO, "hangs at %s\n", name);
    while (access(flag, F_OK) == 0)
        usleep(100 * 1000);
}

long inside_syscall(long call, long a, long b, long c, long d, long e, long f)
{
    __typeof__(syscall) *real = dlsym(RTLD_NEXT, "syscall");
    const char *version = getenv("LANDLOCK_VERSION");

    if (version && call == SYS_landlock_create_ruleset && (int)c == LANDLOCK_CREATE_RULESET_VERSION)
        return strtol(version, NULL, 10);
    return real(call, a, b, c, d, e, f);
}

int inside_open(const char *path, int flags, ...)
{
    va_list arguments;

    va_start(arguments, flags);
    unsigned mode = flags & O_CREAT ? va_arg(arguments, unsigned) : 0;
    va_end(arguments);
    hang_at(path);
    return (int)syscall(SYS_openat, AT_FDCWD, path, flags, mode);
}

int inside_accept(int fd, struct sockaddr *address, socklen_t *size)
{
    int accepted = (int)syscall(SYS_accept4, fd, address, size, 0);

    if (accepted >= 0)
        probe();
    return accepted;
}

/* Every name is this machine's, so that no test asks a name server. */
int inside_getaddrinfo(const char *name, const char *service, const struct addrinfo *hints,
                       struct addrinfo **found)
{
    __typeof__(inside_getaddrinfo) *real = dlsym(RTLD_NEXT, "getaddrinfo");

    hang_at(name);
    probe();
    return real("localhost", service, hints, found);
}

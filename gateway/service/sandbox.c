#include "gateway/service/sandbox.h"

#include <errno.h>
#include <linux/sched.h>
#include <seccomp.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>

#include "gateway/log/log.h"
#include "gateway/service/confine.h"

/* By name, since not every architecture or libseccomp has them all. */
/* clang-format off */
static const char *const REFUSED_CALLS[] = {
    /* other programs and processes */
    "execve", "execveat", "fork", "vfork", "uselib", "process_vm_readv", "process_vm_writev",
    "process_madvise", "pidfd_getfd", "kcmp",
    /* mounts and namespaces */
    "mount", "umount", "umount2", "pivot_root", "chroot", "open_tree", "open_tree_attr",
    "move_mount", "fsopen", "fsconfig", "fsmount", "fspick", "mount_setattr", "unshare", "setns",
    /* the kernel and the machine */
    "init_module", "finit_module", "delete_module", "kexec_load", "kexec_file_load", "bpf",
    "perf_event_open", "userfaultfd", "add_key", "keyctl", "request_key", "reboot", "swapon",
    "swapoff", "acct", "quotactl", "syslog", "iopl", "ioperm", "sethostname", "setdomainname",
    "settimeofday", "clock_settime", "clock_settime64", "fanotify_init",
    /* what can be done to a file without opening it by name, which Landlock does not see */
    "open_by_handle_at", "mknod", "mknodat", "chmod", "fchmodat", "fchmodat2", "chown", "chown32",
    "lchown", "lchown32", "fchownat", "setxattr", "lsetxattr",
};
/* clang-format on */

/* A filter cannot see what these are asked to do. Libraries do without them if they seem absent. */
static const char *const HIDDEN_CALLS[] = {"clone3", "io_uring_setup", "io_uring_enter",
                                           "io_uring_register"};

/* The low 32 bits of an argument, under a mask, have a value. */
struct refusal {
    int call;
    unsigned argument;
    uint32_t mask, value;
};

#ifdef __s390__
enum { CLONE_FLAGS = 1 };
#else
enum { CLONE_FLAGS = 0 };
#endif

static const struct refusal REFUSED_USES[] = {
#ifdef __SANITIZE_ADDRESS__
    /* At exit, LeakSanitizer clones an untraced process that attaches to this one. */
    {SCMP_SYS(clone), CLONE_FLAGS, CLONE_THREAD | CLONE_UNTRACED, 0},
    {SCMP_SYS(ptrace), 0, UINT32_MAX, PTRACE_TRACEME},
    {SCMP_SYS(ptrace), 0, UINT32_MAX, PTRACE_SEIZE},
#else
    {SCMP_SYS(clone), CLONE_FLAGS, CLONE_THREAD, 0},
    {SCMP_SYS(ptrace), 0, 0, 0},
#endif
    {SCMP_SYS(clone), CLONE_FLAGS, CLONE_NEWCGROUP, CLONE_NEWCGROUP},
    {SCMP_SYS(clone), CLONE_FLAGS, CLONE_NEWIPC, CLONE_NEWIPC},
    {SCMP_SYS(clone), CLONE_FLAGS, CLONE_NEWNET, CLONE_NEWNET},
    {SCMP_SYS(clone), CLONE_FLAGS, CLONE_NEWNS, CLONE_NEWNS},
    {SCMP_SYS(clone), CLONE_FLAGS, CLONE_NEWUTS, CLONE_NEWUTS},
    /* These would type into the shell that started the gateway. */
    {SCMP_SYS(ioctl), 1, UINT32_MAX, TIOCSTI},
    {SCMP_SYS(ioctl), 1, UINT32_MAX, TIOCLINUX},
};

static struct sandbox_state state;

/* These return 0 or a negative errno, as libseccomp does. */
static int refuse_calls(scmp_filter_ctx filter, const char *const *names, size_t count, int error)
{
    int result = 0;

    for (size_t i = 0; result == 0 && i < count; i++) {
        int call = seccomp_syscall_resolve_name(names[i]);

        if (call >= 0)
            result = seccomp_rule_add(filter, SCMP_ACT_ERRNO(error), call, 0);
    }
    return result;
}

static int refuse_uses(scmp_filter_ctx filter)
{
    int result = 0;

    for (size_t i = 0; result == 0 && i < COUNT_OF(REFUSED_USES); i++) {
        const struct refusal *use = &REFUSED_USES[i];

        result =
            seccomp_rule_add(filter, SCMP_ACT_ERRNO(EPERM), use->call, 1,
                             SCMP_CMP(use->argument, SCMP_CMP_MASKED_EQ, use->mask, use->value));
    }
    return result;
}

static int filter_calls(void)
{
    scmp_filter_ctx filter = seccomp_init(SCMP_ACT_ALLOW);
    int result = filter ? 0 : -ENOMEM;

    if (result == 0)
        result = seccomp_attr_set(filter, SCMP_FLTATR_ACT_BADARCH, SCMP_ACT_ERRNO(ENOSYS));
    if (result == 0)
        result = refuse_calls(filter, REFUSED_CALLS, COUNT_OF(REFUSED_CALLS), EPERM);
    if (result == 0)
        result = refuse_calls(filter, HIDDEN_CALLS, COUNT_OF(HIDDEN_CALLS), ENOSYS);
    if (result == 0)
        result = refuse_uses(filter);
    if (result == 0) {
        /* Both are optional: the process has one thread, and the second improves a message. */
        seccomp_attr_set(filter, SCMP_FLTATR_CTL_TSYNC, 1);
        seccomp_attr_set(filter, SCMP_FLTATR_API_SYSRAWRC, 1);
        result = seccomp_load(filter);
    }
    seccomp_release(filter);
    return result;
}

static bool holds(const char *what, int error)
{
    if (error != 0)
        log_warning("sandbox_incomplete", NULL, "going on without %s: %s", what, strerror(error));
    return error == 0;
}

void sandbox_enter(const struct config *config)
{
    state.no_new_privileges =
        holds("no_new_privs", prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 ? 0 : errno);
    state.landlock = config->confine &&
                     holds("Landlock, which \"confine\" needs (Linux 5.13)", confine_files(config));
    state.seccomp = holds("seccomp", -filter_calls());
    log_info("sandbox", NULL, "%s", sandbox_summary());
}

struct sandbox_state sandbox_state(void)
{
    return state;
}

const char *sandbox_summary(void)
{
    static char text[128];

    snprintf(text, sizeof text, "%s, %s, %s",
             state.no_new_privileges ? "no new privileges" : "privileges are not limited",
             state.seccomp ? "system calls filtered (seccomp)" : "system calls are not filtered",
             state.landlock ? "files confined (Landlock)" : "files are not limited");
    return text;
}

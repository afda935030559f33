/* `termgate init`: from emulators' own files to a configuration that is safe to serve. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <getopt.h>
#include <libgen.h>
#include <limits.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "gateway/commands/account/account.h"
#include "gateway/commands/account/whole_file.h"
#include "gateway/commands/init/survey.h"
#include "gateway/config/document.h"
#include "gateway/log/files.h"

static const char NAME[] = "init", DEFAULT_OUTPUT[] = "termgate.json",
                  SERVICE_FOLDER[] = "/etc/termgate";

struct init {
    const char *output, *listen;
    struct endpoint endpoint; /* of `listen` */
    struct account account;
    char user[CONFIG_NAME_SIZE], home[PATH_MAX];
    struct draft draft;
    struct survey survey;
};

/* Under sudo, the caller is who typed it. */
static void find_caller(struct init *init)
{
    const char *behind = geteuid() == 0 ? getenv("SUDO_USER") : NULL, *home = getenv("HOME");
    const struct passwd *account = behind ? getpwnam(behind) : NULL;

    if (account || !home || !home[0])
        home = NULL;
    if (!account)
        account = getpwuid(geteuid());
    snprintf(init->user, sizeof init->user, "%s", account ? account->pw_name : "");
    snprintf(init->home, sizeof init->home, "%s", home ? home : account ? account->pw_dir : "/");
    if (!init->account.name)
        init->account.name = config_is_name(init->user) ? init->user : "operator";
}

static void gather_keys(struct init *init)
{
    char folder[sizeof init->home + sizeof "/.ssh"], path[sizeof folder + NAME_MAX + 1];
    struct dirent **entries;

    snprintf(folder, sizeof folder, "%s/.ssh", init->home);
    int count = scandir(folder, &entries, NULL, alphasort);
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;

        snprintf(path, sizeof path, "%s/%s", folder, name);
        if (fnmatch("*.pub", name, FNM_PERIOD) == 0 && fnmatch("*-cert.pub", name, 0) != 0)
            account_add_keys(&init->account, NAME, path);
        free(entries[i]);
    }
    if (count >= 0)
        free((void *)entries);
}

static enum exit_status gather_credentials(struct init *init)
{
    if (buf_len(&init->account.keys) == 0)
        gather_keys(init);
    if (buf_len(&init->account.keys) > 0)
        return EXIT_DONE;
    fprintf(stderr,
            "There is no key in %s/.ssh/*.pub, and no --key FILE, so %s needs a password.\n",
            init->home, init->account.name);
    return ask_password(NAME, init->account.hash);
}

/* A pipe or a device that a file names could keep us waiting for ever. */
static bool read_plain_file(const char *path, struct buf *text)
{
    struct stat status;

    if (stat(path, &status) != 0)
        return false;
    errno = S_ISDIR(status.st_mode) ? EISDIR : EILSEQ;
    return S_ISREG(status.st_mode) && whole_file_read_text(path, text);
}

static enum exit_status read_emulator(struct survey *survey, const char *path)
{
    struct buf text = buf_with_cap(SURVEY_TEXT_MAX);
    enum exit_status status = EXIT_DONE;

    if (!whole_file_read_text(path, &text))
        status = command_refuse(NAME, "cannot read %s: %s", path, whole_file_error());
    else if (!survey_file(survey, path, buf_span(&text)))
        status = command_refuse(NAME, "%s is no configuration of Hercules, SIMH or DtCyber", path);
    buf_clear(&text);
    return status;
}

static void assume_hercules(struct init *init)
{
    struct place place = {init->output, 0};
    struct port port;

    port_parse(&port, "127.0.0.1:3270", place);
    survey_open_host(&init->survey, "mvs", NULL, "tn3270", &port, "Hercules");
    draft_close(&init->draft, '}');
    survey_note(&init->survey, place,
                "no emulator's file was named, so a Hercules at 127.0.0.1:3270 is assumed. It "
                "gives out its first free 3270, which may be the console: list \"terminals\".");
}

static void print_findings(const struct survey *survey)
{
    const struct buf *reports[] = {&survey->open_ports, &survey->notes};
    const char *titles[] = {"These ports are open to the world, and lead round the gateway:",
                            "To check:"};

    for (size_t i = 0; i < COUNT_OF(reports); i++)
        if (buf_len(reports[i]) > 0)
            printf("\n%s\n%.*s%s", titles[i], (int)buf_len(reports[i]),
                   (const char *)buf_span(reports[i]).data,
                   buf_failed(reports[i]) ? "\n  ... and more\n" : "");
}

static enum exit_status write_hosts(struct init *init, int count, char **paths)
{
    draft_open(&init->draft, "\"hosts\": {");
    for (int i = 0; i < count; i++)
        if (read_emulator(&init->survey, paths[i]) != EXIT_DONE)
            return EXIT_USAGE;
    if (count == 0)
        assume_hercules(init);
    draft_close(&init->draft, '}');
    if (init->survey.first_host[0])
        return EXIT_DONE;
    print_findings(&init->survey);
    fflush(stdout);
    return command_refuse(NAME, "there is nothing to serve, so %s was not written", init->output);
}

static bool is_for_service(const struct init *init)
{
    char copy[PATH_MAX], folder[PATH_MAX];

    snprintf(copy, sizeof copy, "%s", init->output);
    return realpath(dirname(copy), folder) && strcmp(folder, SERVICE_FOLDER) == 0;
}

/* ssh knows the port by the key that the demo or a URL served it with, and would refuse another. */
static void write_known_key(struct init *init)
{
    char *folder = config_url_state_dir(), path[PATH_MAX];

    snprintf(path, sizeof path, "%s/ssh_host_ed25519_key", folder ? folder : "");
    if (folder && !is_for_service(init) && access(path, R_OK) == 0) {
        draft_comment(&init->draft, "The key that your ssh already knows this port by.");
        draft_item(&init->draft, "\"host_key\": ");
        draft_string(&init->draft, path);
    }
    free(folder);
}

static void write_head(struct init *init)
{
    struct draft *draft = &init->draft;

    draft_comment(
        draft,
        "Written by 'termgate init', and yours to change. docs/configuration.md has every key.");
    draft_comment(draft, "After a change: termgate check --connect, then termgate reload.");
    draft_open(draft, "{");
    draft_open(draft, "\"listeners\": [");
    draft_comment(draft,
                  "Everyone has to log in. 0.0.0.0 is open to the network, and 127.0.0.1 is not.");
    draft_open(draft, "{");
    draft_item(draft, "\"protocol\": \"ssh\"");
    draft_item(draft, "\"address\": \"%s\"", init->listen);
    write_known_key(init);
    draft_close(draft, '}');
    draft_close(draft, ']');
}

static void write_tail(struct init *init)
{
    struct draft *draft = &init->draft;

    draft_comment(draft, "Add others with: termgate user add NAME --key FILE");
    draft_open(draft, "\"users\": {");
    draft_item(draft, "%s", "");
    account_write(&init->account, &draft->text);
    draft_close(draft, '}');
    if (is_for_service(init)) {
        draft_comment(draft, "The service can write nowhere else.");
        draft_item(draft, "\"state_dir\": \"/var/lib/termgate\"");
    }
    draft_comment(draft, "The gateway can open no file but those that are named here.");
    draft_item(draft, "\"confine\": true");
    draft_close(draft, '}');
    draft_more(draft, "\n");
}

static bool loads(const struct init *init)
{
    struct buf errors = buf_with_cap(CONFIG_ERRORS_MAX);
    struct config *config = config_load_as(init->output, buf_span(&init->draft.text), &errors);
    bool loaded = config != NULL;

    command_print_errors(&errors);
    config_release(config);
    return loaded;
}

/* It may hold a password's hash. The service reads it through the group of its folder. */
static bool create(const struct init *init)
{
    int fd = open(init->output, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    struct stat folder;

    if (fd < 0)
        return false;
    bool created = file_write_all(fd, buf_span(&init->draft.text)) && fsync(fd) == 0;
    if (created && is_for_service(init))
        created = stat(SERVICE_FOLDER, &folder) == 0 && fchown(fd, (uid_t)-1, folder.st_gid) == 0 &&
                  fchmod(fd, 0640) == 0;
    int error = errno;

    close(fd);
    if (!created)
        unlink(init->output);
    errno = error;
    return created;
}

static void print_next_steps(const struct init *init)
{
    static const char *const ANY[] = {"0.0.0.0", "::", "127.0.0.1", NULL};
    const char *host = init->endpoint.host;

    puts("\nStart the emulator, and then:");
    if (is_for_service(init))
        puts("  systemctl restart termgate");
    else if (strcmp(init->output, DEFAULT_OUTPUT) == 0 && !getenv("TERMGATE_CONFIG"))
        puts("  termgate serve");
    else
        printf(strchr(init->output, ' ') ? "  termgate serve -c '%s'\n"
                                         : "  termgate serve -c %s\n",
               init->output);
    printf("  ssh -p %u %s+%s@%s\n", init->endpoint.port, init->account.name,
           init->survey.first_host, word_is_among(host, ANY) ? "localhost" : host);
}

static enum exit_status write_file(struct init *init, int count, char **paths)
{
    write_head(init);
    enum exit_status status = write_hosts(init, count, paths);

    if (status != EXIT_DONE || (status = gather_credentials(init)) != EXIT_DONE)
        return status;
    write_tail(init);
    if (init->survey.failed || buf_failed(&init->draft.text))
        return command_fail(NAME, "out of memory");
    if (!loads(init))
        return command_refuse(NAME, "%s was not written, since it would have those faults",
                              init->output);
    if (!create(init))
        return command_fail(NAME, "cannot write %s: %s", init->output, strerror(errno));
    printf("Wrote %s, with the user %s, who logs in by %s.\n", init->output, init->account.name,
           init->account.hash[0] ? "password" : "ssh key");
    print_findings(&init->survey);
    print_next_steps(init);
    return command_flush(NAME);
}

static enum exit_status read_options(int argc, char **argv, struct init *init)
{
    static const struct option OPTIONS[] = {{"output", required_argument, NULL, 'o'},
                                            {"key", required_argument, NULL, 'k'},
                                            {"user", required_argument, NULL, 'u'},
                                            {"listen", required_argument, NULL, 'l'},
                                            {0}};
    union address address;

    for (int option; (option = getopt_long(argc, argv, ":o:", OPTIONS, NULL)) != -1;) {
        if (option == 'o')
            init->output = optarg;
        else if (option == 'u')
            init->account.name = optarg;
        else if (option == 'l')
            init->listen = optarg;
        else if (option != 'k')
            return command_bad_option(argv, option);
        else if (!account_add_keys(&init->account, NAME, optarg))
            return EXIT_USAGE;
    }
    if (!endpoint_parse(&init->endpoint, init->listen) ||
        !address_of_endpoint(&address, &init->endpoint))
        return command_misused(NAME,
                               "--listen needs an address and a port, such as 127.0.0.1:2222");
    return EXIT_DONE;
}

static enum exit_status prepare(int argc, char **argv, struct init *init)
{
    struct stat status;

    if (read_options(argc, argv, init) != EXIT_DONE)
        return EXIT_USAGE;
    if (lstat(init->output, &status) == 0)
        return command_refuse(
            NAME, "%s exists, and is left as it is; move it away, or name another with -o FILE",
            init->output);
    find_caller(init);
    return account_check_name(NAME, init->account.name) ? EXIT_DONE : EXIT_USAGE;
}

static enum exit_status run(int argc, char **argv)
{
    struct init init = {.output = DEFAULT_OUTPUT,
                        .listen = "0.0.0.0:2222",
                        .account = account_empty(),
                        .draft.text = buf_with_cap(DOCUMENT_MAX)};
    enum exit_status status = prepare(argc, argv, &init);

    survey_open(&init.survey, &init.draft, init.account.name, read_plain_file);
    if (status == EXIT_DONE)
        status = write_file(&init, argc - optind, argv + optind);
    survey_close(&init.survey);
    buf_clear(&init.draft.text);
    account_clear(&init.account);
    return status;
}

const struct command init_command = {
    .name = NAME,
    .summary = "Write a configuration for your emulators, from their own files",
    .help =
        "Usage: termgate init [FILE...] [-o FILE] [--key FILE] [--user NAME] [--listen ADDRESS]\n\n"
        "Reads the files of Hercules, SIMH and DtCyber, and writes a configuration with an ssh\n"
        "listener, you as its user, and hosts for each emulator. It lists the ports that they\n"
        "leave open to the world. It runs nothing from those files, changes none of them, and\n"
        "never overwrites.\n\n"
        "  -o, --output FILE  what to write, in place of termgate.json\n"
        "  --key FILE         your public ssh keys, in place of ~/.ssh/*.pub; with none, it asks\n"
        "                     for a password\n"
        "  --user NAME        your name at the gateway, in place of the one on this machine\n"
        "  --listen ADDRESS   where ssh listens, in place of 0.0.0.0:2222\n",
    .run = run,
};

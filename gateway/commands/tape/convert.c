#include "gateway/commands/tape/reel.h"
#include "gateway/commands/tape/report.h"
#include "gateway/commands/tape/tape.h"

/* Closes the copy, so that other programs take it and more can be put on it. */
static bool salvage(struct reel *out)
{
    if (out->number == 1 && out->blocks == 0)
        return false;
    if ((out->blocks == 0 || reel_mark(out)) && reel_mark(out) && reel_commit(out))
        report("%s has the whole blocks before that offset", out->path);
    return false;
}

static bool copy(struct reel *in, struct reel *out)
{
    enum image_item item;

    while ((item = reel_read(in)) != IMAGE_EDGE) {
        if (item == IMAGE_FAULT)
            return salvage(out);
        if (!(item == IMAGE_MARK ? reel_mark(out) : reel_write(out, in->izot.block)))
            return false;
    }
    bool closed_twice = reel_pass_closing_mark(in);
    if ((closed_twice && !reel_mark(out)) || !reel_commit(out))
        return false;
    return !in->flawed || report("%s has the bad blocks too, but not marked as bad", out->path);
}

static bool copy_to(struct reel *in, struct reel *out, bool force)
{
    if (image_file_is_at(in->file, out->path))
        return report("%s and %s are the same file", in->path, out->path);
    if (out->file->medium.size > 0 && !force)
        return report("%s exists; --force replaces it", out->path);
    return reel_begin(out) && copy(in, out);
}

bool tape_convert(const struct tape_options *options)
{
    struct reel in, out;
    bool done = false;

    if (reel_open(&in, options->image, IMAGE_FILE_READ)) {
        done =
            reel_open(&out, options->path, IMAGE_FILE_WRITE) && copy_to(&in, &out, options->force);
        reel_close(&out);
    }
    reel_close(&in);
    return done;
}

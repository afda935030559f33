/*
 * The sections of the file, each read into `reader->config`. Users and hosts refer to each other,
 * so they are read in the order below, and the users' names are known before all else.
 */
#pragma once

#include "gateway/config/object.h"

/* Starts a reader on an empty configuration with one reference. False after a fault. */
bool config_begin(struct reader *reader, const char *source, struct buf *errors);

void users_declare(struct value section);
void hosts_read(struct value section);
void users_read(struct value section);
void listeners_read(struct value section);

/* An address to listen on. One that clashes with any read so far is a fault. */
bool listeners_read_address(struct value value, union address *address);

/* A list of HOST or HOST/NAME. Without one, nothing is limited. */
void targets_read(struct value list, struct targets *targets);

/* Text, a list of its lines, or a file. NULL if there is none, or it is blank. */
const char *banner_read(struct value value);

/* A list of names that must be among the users. NULL, with a count of 0, if it is absent. */
const char **users_read_names(struct value list, size_t *count);

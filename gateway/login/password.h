/*
 * The queue of passwords to be hashed. Two run at a time, which bounds their CPU and memory. An
 * address that has failed gets only one of the two, so each failure slows its next try.
 * Addresses with fewer failures go first.
 */
#pragma once

#include "gateway/login/address_record.h"

/* `matched_hash` is the hash if the password fits it, else NULL. The check is gone after this. */
typedef void password_checked(void *owner, const char *matched_hash);

/* Copies both strings. `address` must last as long as the check. NULL without memory. */
struct password_check *password_check(const char *password, const char *hash,
                                      struct address_record *record, password_checked *checked,
                                      void *owner);
void password_cancel(struct password_check *check); /* takes NULL */

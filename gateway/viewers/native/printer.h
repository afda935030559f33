/*
 * A printer has no keyboard to log in or choose with. It gets in where no password is asked for, or
 * by TN3270E's ASSOCIATE: as the partner of a display whose name it knows, and whose address it
 * has. That name is drawn at random, since it stands for the display's login.
 */
#pragma once

#include "gateway/viewers/native/internal.h"

/* Gives the client its TN3270E name, by which a printer may find it. False without randomness. */
bool printer_offer_partner(struct native *native);

/* Logs a printer in. False, with a TN3270E reason, if it has been dismissed. */
bool printer_admit(struct native *printer, enum tn3270e_reason *reason);
void printer_arrive(struct native *printer);

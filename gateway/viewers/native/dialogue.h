/* A display's way from the login through the banners and the menu to a session, and back. */
#pragma once

#include "gateway/viewers/native/lines.h"
#include "gateway/viewers/native/wall.h"

/* Sets up the viewer, whose `client` has been set. A printer needs that too. */
void native_dialogue_init(struct native *native);

/* Records can pass. */
void native_dialogue_begin(struct native *native);

/* The user has answered a screen of the gateway's own. */
void native_dialogue_answer(struct native *native, struct span record);

void native_dialogue_say_farewell(struct native *native, const char *sentence);

/* Detaches a session. */
void native_dialogue_release(struct native *native);

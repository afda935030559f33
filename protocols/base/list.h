/* A circular, doubly linked list whose links live inside its items. A head is a link too. */
#pragma once

#include <stdbool.h>

#include "protocols/base/util.h"

struct list {
    struct list *prev, *next;
};

#define LIST_EMPTY_AT(head)                                                                        \
    {                                                                                              \
        &(head), &(head)                                                                           \
    }

/* Declares `item` and walks the list. The body may remove `item`, but no other. */
/* NOLINTBEGIN(bugprone-macro-parentheses): these arguments are a type and a name */
#define LIST_EACH(type, item, head, member)                                                        \
    for (type *item = list_item((head)->next, head, offsetof(type, member)), *item##_next = NULL;  \
         item && (item##_next = list_item(item->member.next, head, offsetof(type, member)), true); \
         item = item##_next)
/* NOLINTEND(bugprone-macro-parentheses) */

/* The first item, or NULL. */
#define LIST_FRONT(type, head, member)                                                             \
    ((type *)list_item((head)->next, head, offsetof(type, member)))

/* The item after `item`, or NULL. */
#define LIST_NEXT(type, item, head, member)                                                        \
    ((type *)list_item((item)->member.next, head, offsetof(type, member)))

static inline void *list_item(struct list *link, const struct list *head, size_t offset)
{
    return link == head ? NULL : (char *)link - offset;
}

static inline void list_init(struct list *link)
{
    link->prev = link->next = link;
}

/* For an item's link: whether it is on no list. */
static inline bool list_is_empty(const struct list *head)
{
    return head->next == head;
}

static inline void list_append(struct list *head, struct list *link)
{
    link->prev = head->prev;
    link->next = head;
    head->prev->next = link;
    head->prev = link;
}

/* Harmless on a link that is initialised and on no list. */
static inline void list_remove(struct list *link)
{
    link->prev->next = link->next;
    link->next->prev = link->prev;
    list_init(link);
}

/* Moves every item of `from` to the end of `to`. */
static inline void list_move_all(struct list *to, struct list *from)
{
    if (list_is_empty(from))
        return;
    from->next->prev = to->prev;
    to->prev->next = from->next;
    from->prev->next = to;
    to->prev = from->prev;
    list_init(from);
}

/* What lets the same code serve a program and a library. Inside a scope, a thread's messages go to
 * a listener, running out of memory ends the job and not the process, and the locale is "C".
 * Outside any scope, console.h applies. */
#ifndef SG_SUPPORT_SCOPE_H
#define SG_SUPPORT_SCOPE_H

#include <stdatomic.h>
#include <stdbool.h>

typedef struct {
    const char *program; /* starts the messages that have no place in a file */
    void (*listen)(void *context, const char *line); /* from any thread in the scope */
    void *context;
    atomic_bool stop;          /* asks long work to end early */
    atomic_bool out_of_memory; /* some thread's job was cut short */
} sg_scope;

/* Runs job(data) on this thread inside `scope`, which several threads may share. Gives false if
 * memory ran out; what the job had allocated is then lost, but for what sg_scope_adopt was given.
 * With a NULL scope it only runs the job. */
bool sg_scope_run(sg_scope *scope, void job(void *), void *data);

/* This thread's scope, or NULL. */
sg_scope *sg_scope_current(void);

/* Whether the caller no longer wants the result. */
bool sg_interrupted(void);

/* Has release(item) called if the running job is cut short before sg_scope_disown(item). */
void sg_scope_adopt(void *item, void release(void *));
void sg_scope_disown(void *item);

/* Leaves the running job as out of memory. It returns only if there is none. */
void sg_scope_unwind(void);

#endif

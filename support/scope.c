/* Each thread's stack of running jobs. */
#include "support/scope.h"

#include <locale.h>
#include <setjmp.h>
#include <stddef.h>

enum { MOST_ADOPTED = 8 };

typedef struct frame {
    sg_scope *scope;
    struct frame *outer;
    jmp_buf unwind;
    struct {
        void *item;
        void (*release)(void *);
    } adopted[MOST_ADOPTED];
} frame;

static _Thread_local frame *innermost;

static bool run_in(frame *f, void job(void *), void *data)
{
    if (setjmp(f->unwind))
        return false;
    job(data);
    return true;
}

bool sg_scope_run(sg_scope *scope, void job(void *), void *data)
{
    if (!scope) {
        job(data);
        return true;
    }
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    bool finished = false;
    if (plain) {
        locale_t earlier = uselocale(plain);
        frame f = {.scope = scope, .outer = innermost};
        innermost = &f;
        finished = run_in(&f, job, data);
        innermost = f.outer;
        uselocale(earlier);
        freelocale(plain);
    }
    if (!finished)
        scope->out_of_memory = true;
    return finished;
}

sg_scope *sg_scope_current(void)
{
    return innermost ? innermost->scope : NULL;
}

bool sg_interrupted(void)
{
    return innermost && innermost->scope->stop;
}

void sg_scope_adopt(void *item, void release(void *))
{
    for (int i = 0; innermost && i < MOST_ADOPTED; i++)
        if (!innermost->adopted[i].item) {
            innermost->adopted[i].item = item;
            innermost->adopted[i].release = release;
            return;
        }
}

void sg_scope_disown(void *item)
{
    for (frame *f = innermost; f; f = f->outer)
        for (int i = 0; i < MOST_ADOPTED; i++)
            if (f->adopted[i].item == item)
                f->adopted[i].item = NULL;
}

void sg_scope_unwind(void)
{
    frame *f = innermost;
    if (!f)
        return;
    for (int i = 0; i < MOST_ADOPTED; i++)
        if (f->adopted[i].item)
            f->adopted[i].release(f->adopted[i].item);
    longjmp(f->unwind, 1);
}

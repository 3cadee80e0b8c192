/* A scheme behind its public handle. */
#ifndef SG_API_HANDLE_H
#define SG_API_HANDLE_H

#include "api/call.h"
#include "load/checked.h"

#include <pthread.h>

struct sg_gen_scheme {
    char *name;
    sg_sources sources;
    /* Verifying and analysing move the tree's numbers and put them back, so they take turns. */
    pthread_mutex_t lock;
    sg_document *document; /* until it is verified */
    sg_checked checked;    /* from then on */
    int status;
    char *verdict; /* the messages of the verification */
    bool is_sound; /* false after a call that was cut short */
    sg_table *table;
};

/* Like an sg_api_job, for a verified scheme. */
typedef int sg_scheme_job(sg_gen_scheme *scheme, const void *arguments, sg_text *out);

typedef struct {
    sg_gen_scheme *scheme;
    sg_scheme_job *job;
    const void *arguments;
    bool despite_false_claim;
} sg_scheme_call;

/* sg_api_call, which first verifies the scheme if no earlier call has. */
int sg_api_call_verified(sg_gen *gen, bool arguments_given, sg_scheme_call call, const char **text);

/* Like an sg_scheme_job, once the call's flags are read into `request`. */
typedef int sg_checked_job(const sg_checked *scheme, const void *request, sg_text *out);
/* Runs it on the scheme as it is with these solvers, if there are any. */
int sg_api_with_solvers(const sg_gen_scheme *scheme, const sg_sub_solvers *solvers,
                        sg_checked_job *job, const void *request, sg_text *out);

bool sg_api_all_given(sg_gen_scheme *const *schemes, size_t count);

#endif

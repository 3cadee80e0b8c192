/* Under a CUDA or HIP compiler, a function with this mark serves both host and device. */
#ifndef SG_DEVICE
#if defined(__CUDACC__) || defined(__HIPCC__)
#define SG_DEVICE __host__ __device__
#else
#define SG_DEVICE
#endif
#endif

/* The stepping interface, which every generated header repeats. Headers of different releases
 * meet in one program, so nothing under this guard may ever change. */
#ifndef SG_STEP_INTERFACE
#define SG_STEP_INTERFACE

/* A callback that the scheme needs is NULL. No flow has run. */
#define SG_EMISSING (-1)

/* One flow of one operator. */
typedef struct {
    double t, t_im;               /* this operator's own clock when the flow starts */
    double dt, dt_im;             /* coefficient times step */
    double t_a, t_a_im;           /* A's clock */
    double gradient, gradient_im; /* c h^3 of a force-gradient flow */
    int slot;                     /* an operator's equal coefficients share a slot */
} sg_stage;

/* Advances u in place. Any result but 0 stops the step, and is returned from it. */
typedef int sg_flow(void *ctx, void *u, const sg_stage *stage);

/* The equation, as its sub-flows. */
typedef struct {
    sg_flow *flow[8];       /* A, B, C, ... */
    sg_flow *gradient_flow; /* B with its force gradient, for schemes that have one */
    void *ctx;
    int (*project)(void *ctx, void *u); /* after each step, unless NULL */
    /* Only for weighted sums: y = a x + b y, where b == 0 does not read y; and spare states. */
    int (*axpby)(void *ctx, double a, const void *x, double b, void *y);
    void **work;
} sg_system;

/* What a scheme asks of one operator, in any of its terms or its processor. */
typedef struct {
    int flows;             /* in each step of a long run without `project` */
    int first_slot, slots; /* its slots are consecutive, and no other operator has them */
    int backward;          /* some coefficient has a negative real part */
    int nonreal;           /* some coefficient has an imaginary part */
    double argument;       /* the largest |arg| of a coefficient, in radians */
    double longest;        /* the largest |coefficient| */
} sg_usage;

/* A scheme at run time. One step is the sum of weight[i] * term i, between the processor and its
 * inverse if there is one. The weights sum to 1, and the error weights to 0. */
typedef struct {
    const char *name;
    const char *assume;  /* the brackets that must vanish, separated by spaces; or "" */
    int order;           /* where `assume` holds */
    int general_order;   /* where it does not */
    int projected_order; /* of the real part, on a real problem */
    double error_norm;   /* as in `splitgen list`; 1e30 if that is unknown */
    int operators;
    sg_usage usage[8];
    int gradient;  /* needs gradient_flow */
    int processed; /* its terms alone do not have its order, so use `steps` */
    int work;      /* how many spare states `steps` needs; 0 if it needs no axpby either */
    int terms;     /* a term of weight 0 serves only the error estimate */
    const double *weight;
    const double *error_weight; /* their sum of the terms estimates the error of a step */
    int error_order;            /* that estimate is O(h^(error_order + 1)); 0 if there is none */
    int (*steps)(const sg_system *system, void *u, double t, double h, long n);
    /* Runs the flows of one term on u, and uses neither project, axpby nor work. */
    int (*term)(const sg_system *system, int index, void *u, double t, double h);
} sg_scheme;

#endif

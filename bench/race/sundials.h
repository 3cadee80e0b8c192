/* What differs among the releases of SUNDIALS, and its absence. */
#ifndef SG_RACE_SUNDIALS_H
#define SG_RACE_SUNDIALS_H

#ifdef HAVE_SUNDIALS
#include <nvector/nvector_serial.h>
#define SUNDIALS_RELEASE (100 * SUNDIALS_VERSION_MAJOR + SUNDIALS_VERSION_MINOR)
#else
#define SUNDIALS_RELEASE 0
#define SUNDIALS_VERSION "none"
#endif

#if SUNDIALS_RELEASE < 700
#define SUN_COMM_NULL NULL
#endif

#endif

/* Checks that say where they failed. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tutti.h"

#define ASSERT(condition)                                                                              \
    do {                                                                                               \
        if (!(condition)) {                                                                            \
            fprintf(stderr, "line %d: %s; last error: %s\n", __LINE__, #condition, tutti_last_error()); \
            exit(1);                                                                                   \
        }                                                                                              \
    } while (0)
#define OK(call) ASSERT((call) == TUTTI_OK)
#define FAILS(call, status, text) ASSERT((call) == (status) && strstr(tutti_last_error(), text))

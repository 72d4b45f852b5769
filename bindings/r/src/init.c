/* Registers the functions of rust/src/lib.rs. R's errors jump, so they are raised here, once Rust
   has returned and has nothing left to free. */

#include <stdint.h>

#include <R_ext/Rdynload.h>
#include <Rinternals.h>

/* savvy marks a failure in a pointer's lowest bit. It is a message, or a jump of R's to resume. */
static SEXP checked(SEXP result) {
    uintptr_t address = (uintptr_t)result;
    if (address % 2 == 0) {
        return result;
    }
    SEXP failure = (SEXP)(address - 1);
    if (TYPEOF(failure) != CHARSXP) {
        R_ContinueUnwind(failure);
    }
    Rf_errorcall(R_NilValue, "%s", Rf_translateChar(failure));
}

#define WRAP(name, parameters, arguments) \
    SEXP savvy_##name##__ffi parameters;  \
    static SEXP name parameters { return checked(savvy_##name##__ffi arguments); }

WRAP(analyse, (SEXP a, SEXP b, SEXP c, SEXP d), (a, b, c, d))
WRAP(open_saved, (SEXP a, SEXP b), (a, b))
WRAP(predict_rows, (SEXP a, SEXP b, SEXP c, SEXP d, SEXP e, SEXP f), (a, b, c, d, e, f))
WRAP(arguments, (void), ())

static const R_CallMethodDef calls[] = {
    {"analyse", (DL_FUNC)&analyse, 4},
    {"open_saved", (DL_FUNC)&open_saved, 2},
    {"predict_rows", (DL_FUNC)&predict_rows, 6},
    {"arguments", (DL_FUNC)&arguments, 0},
    {NULL, NULL, 0},
};

void R_init_micglm(DllInfo *library) {
    R_registerRoutines(library, NULL, calls, NULL, NULL);
    R_useDynamicSymbols(library, FALSE);
}

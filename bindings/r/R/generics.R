# These generics are those of the package generics wherever it is installed, so that they mask neither it nor broom.
# They stand in elsewhere, so that installing micglm needs no other package.

tidy <- function(x, ...) UseMethod("tidy")

glance <- function(x, ...) UseMethod("glance")

augment <- function(x, ...) UseMethod("augment")

refit <- function(object, ...) UseMethod("refit")

.onLoad <- function(libname, pkgname) { # nolint: object_name_linter.
  if (requireNamespace("generics", quietly = TRUE)) {
    tidy <<- generics::tidy
    glance <<- generics::glance
    augment <<- generics::augment
    refit <<- generics::refit
  }
}

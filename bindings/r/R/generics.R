# tidy() and glance() are those of the package generics wherever it is installed, so that they mask neither it nor
# broom. These stand in elsewhere, so that installing micglm needs no other package.

tidy <- function(x, ...) UseMethod("tidy")

glance <- function(x, ...) UseMethod("glance")

.onLoad <- function(libname, pkgname) { # nolint: object_name_linter.
  if (requireNamespace("generics", quietly = TRUE)) {
    tidy <<- generics::tidy
    glance <<- generics::glance
  }
}
